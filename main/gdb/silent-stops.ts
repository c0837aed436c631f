import type { TerminalDevice } from '../../app/engine';
import type { MiConnection } from './mi/connection';
import { tupleOf } from './mi/fields';
import { mi } from './mi/quoting';
import type { StopMonitor } from './stop-monitor';
import type { ThreadTable } from './thread-table';

const QUIET_MS = 100;
const TAIL = 1000;

/**
 * An error while gdb handles an event, as in a dprintf or in the recorder, leaves the program
 * stopped with no *stopped. Its message goes to whichever terminal gdb last read from.
 */
export function noticeSilentStops(
  gdb: MiConnection,
  console: TerminalDevice,
  table: ThreadTable,
  monitor: StopMonitor,
): void {
  let asking: { logged?: string; shown?: string } | undefined;
  let lateErrors = 0;
  let tail = '';
  let timer: NodeJS.Timeout | undefined;

  const check = async (heard: NonNullable<typeof asking>) => {
    const thread = table.firstRunning;
    const isAsking = asking !== undefined;
    if (!thread || !monitor.expectsStopRecord) return;
    asking = { ...asking, ...heard };
    if (isAsking) return;
    const errorsBefore = lateErrors;
    // The table makes a new entry whenever it hears of a change.
    const isUnheardOf = () => table.firstRunning === thread && lateErrors === errorsBefore;
    // Most warnings are part of an ordinary stop, after which asking would fetch a server's threads.
    await gdb.send(mi`-list-features`);
    const reply = isUnheardOf() ? await gdb.attempt(mi`-thread-info ${thread.id}`) : undefined;
    const { logged, shown = '' } = asking;
    asking = undefined;
    if (tupleOf(reply?.data ?? {}, 'threads')?.state !== 'stopped' || !isUnheardOf()) return;
    // At the console, the error is mixed up with the prompt and with what is being typed.
    const cause = logged ? `: ${logged.trim()}` : ' at an error. The console has its message.';
    await monitor.afterFailure(logged ?? shown, `gdb stopped the program${cause}`);
  };

  gdb.on('lateError', () => lateErrors++);
  gdb.on('log', (text) => monitor.inBackground(check({ logged: text })));
  console.onData((data) => {
    clearTimeout(timer);
    // A server is not asked on the mere chance, as it may not answer while its program runs.
    if (!monitor.isLocal) return;
    tail = (tail + Buffer.from(data.subarray(-TAIL)).toString()).slice(-TAIL);
    timer = setTimeout(() => {
      if (tail.includes('\n')) monitor.inBackground(check({ shown: tail }));
      tail = '';
    }, QUIET_MS);
  });
}
