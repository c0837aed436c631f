import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { UserError, messageOf } from '../../app/errors';
import { findElectron } from '../setup/electron-runtime.js';
import { LAUNCHER_PID } from '../targets/user-environment';
import { splitArguments } from './window-arguments';

/** Starts Electron on this package, and returns its exit status. */
export function openWindow(root: string, argv: string[]): Promise<number> {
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

  const electron = findElectron(root, (message) => console.error(`faultline: ${message}`));
  // Chromium stops reading switches at "--", so the program's own never reach it.
  const words = [...chromium, root, ...own, ...(programArgs ? ['--', ...programArgs] : [])];
  const child = spawn(electron, words, { stdio: 'inherit', env });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => child.kill(signal));
  }
  return new Promise((resolve, reject) => {
    child.on('error', (error) => reject(new UserError(`Electron failed: ${messageOf(error)}`)));
    child.on('exit', (code, signal) => resolve(signal ? 128 + constants.signals[signal] : code!));
  });
}
