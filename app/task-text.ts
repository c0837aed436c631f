import { grouped } from './crash-report-text';
import type { FaultReport, TaskFacts, Wait } from './fault-report';
import { listOf } from './wording';

export function headroomText({ headroom, moreHeadroom, overflowed }: TaskFacts): string {
  if (overflowed) return 'stack overflowed';
  return headroom === undefined ? '' : `${grouped(headroom)}${moreHeadroom ? '+' : ''} B free`;
}

export const priorityText = ({ priority, basePriority }: TaskFacts) =>
  `priority ${priority}${basePriority === undefined ? '' : ` (inherited; its own is ${basePriority})`}`;

export const describeTask = (task: TaskFacts) =>
  [task.state, priorityText(task), headroomText(task)].filter(Boolean).join(', ');

/** Such as `mutex spi`. */
export function objectText({ kind, name, address, recursive }: Wait): string {
  const noun = (recursive ? 'recursive ' : '') + kind.replace('-', ' ');
  return name || address ? `${noun} ${name ?? address}` : `a ${noun}`;
}

/** What follows a task's name in a sentence, such as `waits for mutex spi, held by left`. */
export function describeWait(wait: Wait): string {
  const { kind, operation, owner, bits, needs, ticks } = wait;
  const time = ticks === undefined ? '' : `${grouped(ticks)} more tick${ticks === 1 ? '' : 's'}`;
  if (kind === 'delay') return time ? `sleeps for ${time}` : 'sleeps';
  const action = { send: 'to send to', receive: 'to receive from', take: 'for' }[
    operation ?? 'take'
  ];
  const subject = `waits ${action} ${bits ? `${needs} of bits ${bits} in ` : ''}${objectText(wait)}`;
  return [subject, owner && `held by ${owner}`, time && `for up to ${time}`]
    .filter(Boolean)
    .join(', ');
}

export const describeDeadlock = (cycle: string[]) =>
  cycle.length > 1
    ? `${listOf(cycle)} wait for each other`
    : `${cycle[0]} waits for a mutex that it holds`;

/** A line for each task in a deadlock, in the order of its cycle. */
export function deadlockLines({ deadlocks, tasks }: FaultReport): string[] {
  const order = deadlocks.flat();
  return tasks
    .filter(({ deadlocked }) => deadlocked)
    .sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name))
    .map(({ name, waitsFor }) => `${name} ${describeWait(waitsFor!)}.`);
}
