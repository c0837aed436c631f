import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { printable } from '../../app/crash-report-text';
import { UserError, messageOf } from '../../app/errors';
import { examineSandbox } from '../doctor/sandbox';
import { findElectron } from '../setup/electron-runtime.js';
import { LAUNCHER_PID } from '../targets/user-environment';
import { packagedElectron } from './installation';
import { splitArguments } from './window-arguments';

const say = (message: string) => console.error(`faultline: ${printable(message)}`);

/** Starts Electron on this package, and returns its exit status. */
export async function openWindow(root: string, argv: string[]): Promise<number> {
  const { chromium, own, programArgs } = splitArguments(argv);
  const env: NodeJS.ProcessEnv = { ...process.env, [LAUNCHER_PID]: String(process.pid) };
  const hasDisplay = env.DISPLAY || env.WAYLAND_DISPLAY || chromium.join().includes('headless');
  if (process.platform === 'linux' && !hasDisplay) {
    throw new UserError(
      'There is no display to open the window on. Run this in a desktop session, or through ssh -X.',
    );
  }
  // Chromium refuses to start its sandbox as root.
  if (process.getuid?.() === 0) chromium.push('--no-sandbox');

  const electron = packagedElectron ?? findElectron(root, say);
  if (!chromium.includes('--no-sandbox') && env.ELECTRON_DISABLE_SANDBOX === undefined) {
    const { found, fix } = examineSandbox(electron);
    if (fix) {
      say(`the window cannot open, because ${found}.`);
      for (const line of fix.split('\n')) console.error(printable(line));
      return 1;
    }
  }
  const app = packagedElectron ? [] : [root];
  // Chromium stops reading switches at "--", so the program's own never reach it.
  const words = [...chromium, ...app, ...own, ...(programArgs ? ['--', ...programArgs] : [])];
  const child = spawn(electron, words, { stdio: 'inherit', env });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => child.kill(signal));
  }
  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(new UserError(`Electron failed: ${messageOf(error)}`)));
    child.on('exit', (code, signal) => resolve(signal ? 128 + constants.signals[signal] : code!));
  });
}
