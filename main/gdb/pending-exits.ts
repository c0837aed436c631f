import { messageOf } from '../../app/errors';
import type { GdbStack } from './stack';
import type { StopMonitor } from './stop-monitor';
import type { ThreadTable } from './thread-table';

/**
 * When one process exits, another can end too before gdb has stopped it. gdb then lists a thread
 * that has no registers, and tells of its exit only when it is resumed.
 */
export function collectPendingExits(
  monitor: StopMonitor,
  table: ThreadTable,
  stack: GdbStack,
): void {
  const isGone = (threadId: number) =>
    stack.frames(threadId, 0, 1).then(
      () => false,
      (error: unknown) => messageOf(error).includes('No such process'),
    );
  monitor.addFilter((stop) => {
    const [next] = table.threads;
    if (stop.reason.kind !== 'exit' || !next || next.running) return undefined;
    return isGone(next.id).then((gone) => {
      if (gone) stop.threadId = next.id;
      return gone ? 'resume' : 'show';
    });
  });
}
