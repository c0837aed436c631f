import { messageOf } from '../../app/errors';
import type { StopReason } from '../../app/model/execution';
import type { MiConnection } from './mi/connection';
import type { GdbStack } from './stack';
import type { StopMonitor } from './stop-monitor';
import { type ThreadTable, groupId } from './thread-table';

/**
 * When one process exits, another can end too before gdb has stopped it. gdb then lists a thread
 * that has no registers, and tells of its exit only when it is resumed. It takes the two in either
 * order, and the exit that is shown is the elder's.
 */
export function collectPendingExits(
  gdb: MiConnection,
  monitor: StopMonitor,
  table: ThreadTable,
  stack: GdbStack,
): void {
  let exitedId = 0;
  /** The eldest's among the exits that have been passed over. */
  let unseen: { inferiorId: number; reason: StopReason } | undefined;
  gdb.on('async', (name, data) => {
    if (name === 'thread-group-exited') exitedId = groupId(data, 'id');
  });

  const isGone = (threadId: number) =>
    stack.frames(threadId, 0, 1).then(
      () => false,
      (error: unknown) => messageOf(error).includes('No such process'),
    );
  monitor.addFilter((stop) => {
    const last = { inferiorId: exitedId, reason: stop.reason };
    const eldest = unseen && unseen.inferiorId < exitedId ? unseen : last;
    unseen = undefined;
    if (stop.reason.kind !== 'exit') return undefined;
    stop.reason = eldest.reason;
    const [next] = table.threads;
    if (!next || next.running) return undefined;
    return isGone(next.id).then((gone) => {
      if (!gone) return 'show';
      stop.threadId = next.id;
      unseen = eldest;
      return 'resume';
    });
  });
}
