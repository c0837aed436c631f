import { stripVTControlCharacters } from 'node:util';
import type { TerminalDevice } from '../../app/engine';

const QUIET_MS = 20;
/** With no spaces, since readline may have wrapped it anywhere. */
const QUESTION = /\(\[?y\]?or\[?n\]?\)$/;
const TAIL = 80;

/**
 * Calls back after the console has run a command. gdb announces only some of what a command can
 * change, and nothing marks a command's end, so this goes by Enter and then a pause in the output.
 * A command that `isAsking` a question is half done, and the call comes again after the answer.
 */
export function watchConsole(
  device: TerminalDevice,
  afterCommand: (isAsking: () => boolean) => Promise<void>,
): TerminalDevice {
  let entered = false;
  let syncing = false;
  let tail = '';
  let timer: NodeJS.Timeout | undefined;

  const isAsking = () => QUESTION.test(stripVTControlCharacters(tail).replace(/\s/g, ''));
  const sync = async () => {
    if (isAsking()) return;
    if (syncing) return schedule();
    entered = false;
    syncing = true;
    // It fails only when gdb is gone, which is reported in its own way.
    await afterCommand(isAsking).catch(() => {});
    syncing = false;
  };
  const schedule = () => {
    clearTimeout(timer);
    timer = setTimeout(() => void sync(), QUIET_MS);
  };
  device.onData((data) => {
    tail = (tail + Buffer.from(data.subarray(-TAIL)).toString()).slice(-TAIL);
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
