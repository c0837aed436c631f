import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { app } from 'electron';
import { opensWindow, splitArguments } from '../cli/window-arguments';
import { LAUNCHER_PID, userEnvironment } from '../targets/user-environment';

const LAUNCHER_POLL_MS = 500;

/** With no launcher, as on macOS, the app is its own command line. Anything but the window runs under plain Node. */
export function relaySubcommand(root: string, words: string[]): void {
  if (opensWindow(words)) return;
  const script = join(root, 'dist/faultline.cjs');
  const { status } = spawnSync(process.execPath, [script, ...splitArguments(words).own], {
    stdio: 'inherit',
    env: { ...userEnvironment(), ELECTRON_RUN_AS_NODE: '1' },
  });
  app.exit(status ?? 1);
}

/** A launcher that is killed outright cannot pass that on. */
export function quitWithLauncher(): void {
  const launcher = Number(process.env[LAUNCHER_PID]);
  delete process.env[LAUNCHER_PID];
  if (!launcher) return;
  const timer = setInterval(() => {
    if (process.ppid === launcher) return;
    clearInterval(timer);
    app.quit();
  }, LAUNCHER_POLL_MS);
}
