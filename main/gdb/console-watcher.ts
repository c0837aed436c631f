import type { TerminalDevice } from '../../app/engine';

const QUIET_MS = 20;
const QUESTION = /\(\[?y\]? or \[?n\]?\) $/;

/**
 * Calls back after the console has run a command. gdb announces only some of what a command can
 * change, and nothing marks a command's end, so this goes by Enter and then a pause in the output.
 */
export function watchConsole(
  device: TerminalDevice,
  afterCommand: () => Promise<void>,
): TerminalDevice {
  let entered = false;
  let syncing = false;
  let tail = '';
  let timer: NodeJS.Timeout | undefined;

  const sync = async () => {
    // A command that is asking a question is half done.
    if (QUESTION.test(tail)) return;
    if (syncing) return schedule();
    entered = false;
    syncing = true;
    // It fails only when gdb is gone, which is reported in its own way.
    await afterCommand().catch(() => {});
    syncing = false;
  };
  const schedule = () => {
    clearTimeout(timer);
    timer = setTimeout(() => void sync(), QUIET_MS);
  };
  device.onData((data) => {
    tail = (tail + Buffer.from(data.subarray(-20)).toString()).slice(-20);
    // Output during a sync comes from a command that was slow, or from further pasted lines.
    entered ||= syncing;
    if (entered) schedule();
  });

  return {
    ...device,
    write(data) {
      entered ||= /[\r\n]/.test(data);
      device.write(data);
    },
  };
}
