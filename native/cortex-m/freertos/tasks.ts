import type { TaskFacts } from '../../../app/fault-report';
import { countOf } from '../../../app/wording';
import { hex } from '../../binary/hex';
import { readString, readWords } from '../../binary/words';
import type { Memory } from '../../machine';
import { cortexM, isPlainMemory } from '../architecture';
import { readField, type Field } from './fields';
import type { KernelLayout, TaskList } from './layout';

export interface Task extends Pick<TaskFacts, 'name' | 'state' | 'priority' | 'basePriority'> {
  /** Of its control block. */
  address: bigint;
  /** Where its context was last saved. */
  savedAt: bigint;
  /** The ends of its stack. Unless the kernel records the top, it is only an upper bound. */
  bottom: bigint;
  top: bigint | undefined;
  /** It is in a delayed list, so it wakes by itself. */
  isDelayed: boolean;
}

export interface Tasks {
  /** By address. */
  all: Task[];
  warnings: string[];
}

export const NO_TASKS: Tasks = { all: [], warnings: [] };

const MAX_TASKS = 1000;
const MAX_NAME = 256;
const WAITING_FOR_NOTIFICATION = 1;

/** Whether the task at the address waits for a notification. */
export function awaitsNotice(memory: Memory, layout: KernelLayout, address: bigint): boolean {
  const states = layout.task.notifications;
  const bytes = states && memory.read(address + states.offset, states.size);
  return !!bytes?.includes(WAITING_FOR_NOTIFICATION);
}

/** Reads the kernel's lists. Whatever is in them, it ends, and keeps the tasks that are sound. */
class TaskReader {
  readonly found = new Map<bigint, Task>();
  readonly warnings: string[] = [];

  constructor(
    private readonly memory: Memory,
    private readonly layout: KernelLayout,
  ) {}

  read(base: bigint, field: Field | undefined): bigint | undefined {
    return readField(this.memory, base, field);
  }

  add(address: bigint, state: Task['state']): boolean {
    if (this.found.has(address)) return true;
    const { task } = this.layout;
    if (!address || address % 4n || this.found.size >= MAX_TASKS) return false;
    const [savedAt, priority, bottom, end, base] = [
      task.topOfStack,
      task.priority,
      task.stack,
      task.endOfStack,
      task.basePriority,
    ].map((field) => this.read(address, field));
    if (savedAt === undefined || priority === undefined || bottom === undefined) return false;
    const nameSize = Math.min(task.name.size, MAX_NAME);
    this.found.set(address, {
      address,
      name: readString(this.memory, address + task.name.offset, nameSize) || hex(address),
      state: state === 'suspended' && this.waitsForever(address) ? 'blocked' : state,
      priority: Number(priority),
      basePriority: base !== undefined && base < priority ? Number(base) : undefined,
      isDelayed: state === 'blocked',
      savedAt,
      bottom,
      top: end && end > bottom ? end + 4n : undefined,
    });
    return true;
  }

  walk({ name, address, state }: TaskList): void {
    const { list, item, task } = this.layout;
    const end = address + list.end.offset;
    const seen = new Set<bigint>();
    const warn = (what: string) =>
      void this.warnings.push(`FreeRTOS's ${name} ${what}. Tasks may be missing.`);
    const damaged = (what: string) => warn(`is corrupt: ${what}`);
    let at = this.read(address, list.first);
    for (; at !== end; at = this.read(at, item.next)) {
      if (at === undefined) return warn('cannot be read');
      if (seen.has(at)) return damaged(`it loops back to ${hex(at)}`);
      seen.add(at);
      const owner = at % 4n ? undefined : this.read(at, item.owner);
      // The item is part of its owner: this one, or the one for events that follows it.
      const distance = owner === undefined ? -1n : at - owner - task.stateItem.offset;
      const isOwned = distance === 0n || distance === BigInt(task.stateItem.size);
      if (!isOwned || !this.add(owner!, state)) return warn(this.whyNoTask(at));
    }
    const count = this.read(address, list.count);
    if (count !== BigInt(seen.size))
      damaged(`it links ${countOf(seen.size, 'task')} and counts ${count}`);
  }

  /** A dump may simply have been taken without that memory. */
  whyNoTask(address: bigint): string {
    const { name } = this.layout.task;
    const mayBeTask = address > 0n && address % 4n === 0n && isPlainMemory(address);
    const size = Number(name.offset);
    return mayBeTask && this.memory.read(address, size).length < size
      ? `leads to ${hex(address)}, which cannot be read: it is corrupt, or the server lacks that memory`
      : `is corrupt: it leads to ${hex(address)}, which is no task`;
  }

  /** The kernel keeps tasks that block with no time limit among the suspended ones. */
  private waitsForever(address: bigint): boolean {
    const { memory, layout } = this;
    return !!this.read(address, layout.task.eventList) || awaitsNotice(memory, layout, address);
  }
}

/** A stack ends, at the latest, where the next stack or control block begins. */
function boundStacks(tasks: Task[]): void {
  const starts = tasks.flatMap(({ address, bottom }) => [address, bottom]);
  starts.sort((a, b) => Number(a - b));
  for (const task of tasks) task.top ??= starts.find((start) => start > task.bottom);
}

export function readTasks(memory: Memory, layout: KernelLayout): Tasks {
  const reader = new TaskReader(memory, layout);
  const [count, isRunning = 1n] = [layout.taskCount, layout.isRunning].map((field) =>
    reader.read(0n, field),
  );
  const current = readWords(memory, cortexM, layout.current.offset, layout.current.size / 4);
  if (count === 0n || !current.some(Boolean)) return NO_TASKS;

  for (const address of isRunning ? current : []) {
    if (address && !reader.add(address, 'running'))
      reader.warnings.push(`FreeRTOS's pxCurrentTCB ${reader.whyNoTask(address)}.`);
  }
  for (const list of layout.lists) reader.walk(list);
  const all = [...reader.found.values()].sort((a, b) => Number(a.address - b.address));
  boundStacks(all);
  if (count !== undefined && count !== BigInt(all.length) && reader.warnings.length === 0) {
    reader.warnings.push(
      `FreeRTOS counts ${countOf(Number(count), 'task')} and lists ${all.length}. It may have been halted while it moved one.`,
    );
  }
  const [first, ...others] = reader.warnings;
  const more = `${countOf(others.length, 'more list')} of FreeRTOS's cannot be followed either.`;
  return { all, warnings: others.length > 2 ? [first!, more] : reader.warnings };
}
