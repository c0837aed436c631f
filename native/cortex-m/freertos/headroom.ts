import type { TaskFacts } from '../../../app/fault-report';
import type { Memory } from '../../machine';
import { BLOCK_SIZE } from '../target-cache';
import type { Task } from './tasks';

/** What the kernel fills a new stack with, in most configurations. */
const FILL = 0xa5;
/** As in the kernel's own check. */
const CANARY_SIZE = 16;
/** Counting further would cost round trips, to tell the user nothing. */
const MOST_COUNTED = 4096;

function unusedBytes(memory: Memory, { bottom }: Task): number | undefined {
  for (let counted = 0; counted < MOST_COUNTED;) {
    const at = bottom + BigInt(counted);
    // Most stacks are used within their first block. For the others, one read is cheaper than many.
    const toBlockEnd = BLOCK_SIZE - Number(at % BigInt(BLOCK_SIZE));
    const bytes = memory.read(at, counted ? MOST_COUNTED - counted : toBlockEnd);
    const used = bytes.findIndex((byte) => byte !== FILL);
    if (bytes.length === 0) return counted || undefined;
    if (used >= 0) return (counted + used) & ~3;
    counted += bytes.length;
  }
  return MOST_COUNTED;
}

/** Whether this kernel fills stacks, going by any task that still has its fill. */
export const fillsStacks = (memory: Memory, tasks: Task[]) =>
  tasks.some((task) => (unusedBytes(memory, task) ?? 0) >= CANARY_SIZE);

export function stackUse(
  memory: Memory,
  task: Task,
  sp: bigint | undefined,
  isFilled: boolean,
): Pick<TaskFacts, 'headroom' | 'moreHeadroom' | 'overflowed'> {
  const free = sp === undefined ? undefined : Number(sp - task.bottom);
  const unused = isFilled ? unusedBytes(memory, task) : undefined;
  if ((free ?? 0) < 0) return { headroom: 0, overflowed: true };
  if (unused === undefined) return { headroom: free, overflowed: false };
  const headroom = Math.min(unused, MOST_COUNTED, free ?? Infinity);
  const moreHeadroom = headroom === MOST_COUNTED || undefined;
  return { headroom, moreHeadroom, overflowed: unused < CANARY_SIZE };
}
