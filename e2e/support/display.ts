import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { printed } from './live';

export const hasDisplay = () =>
  process.platform !== 'linux' || !!(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);

/** Each worker gets its own, since one window would take the pointer and the focus from another. */
export async function withDisplay(work: () => Promise<void>): Promise<void> {
  if (hasDisplay()) return work();
  const screen = ['-screen', '0', '1920x1200x24'];
  const xvfb = spawn('Xvfb', ['-displayfd', '1', ...screen, '-nolisten', 'tcp', '-noreset']);
  process.env.DISPLAY = `:${(await printed(xvfb, /^(\d+)\n/m))[1]}`;
  await work();
  xvfb.kill();
  await once(xvfb, 'exit');
}
