import type { Wait } from '../../../app/fault-report';
import { hex } from '../../binary/hex';
import { readString } from '../../binary/words';
import type { Memory } from '../../machine';
import { readField } from './fields';
import type { KernelLayout } from './layout';
import type { Task } from './tasks';

const MAX_NAME = 64;
const MAX_REGISTRY = 1024;

/** A wait, before its object and the holder have been given names. */
export interface Awaited extends Omit<Wait, 'name' | 'address' | 'owner'> {
  object?: bigint;
  holder?: bigint;
}

/** Tells the kind from what is in it, since only a build with the trace facility records that. */
function queueAt(
  memory: Memory,
  kernel: KernelLayout,
  list: bigint,
  operation: 'send' | 'receive',
) {
  const { queue } = kernel.objects();
  if (!queue) return undefined;
  const object = list - (operation === 'send' ? queue.senders : queue.receivers).offset;
  const [head, length, itemSize, holder, depth] = [
    ...[queue.head, queue.length, queue.itemSize],
    ...[queue.holder, queue.depth],
  ].map((field) => readField(memory, object, field));
  // The two lists are neighbours, so a wrong guess at which this is has another thing for one.
  const isSound = [queue.senders, queue.receivers].every(({ offset }) =>
    isEventList(memory, kernel, object + offset),
  );
  if (!length || itemSize === undefined || !isSound) return undefined;
  if (itemSize > 0n) return head ? ({ kind: 'queue', object, operation } as const) : undefined;
  if (head !== 0n) return { kind: 'semaphore', object } as const;
  return { kind: 'mutex', object, holder, recursive: depth ? true : undefined } as const;
}

/** Whether a list is empty, or starts with a task that says that it waits there. */
function isEventList(memory: Memory, { list, item, task }: KernelLayout, address: bigint) {
  const first = readField(memory, address, list.first);
  if (first === address + list.end.offset) return true;
  const owner = first && readField(memory, first, item.owner);
  return !!owner && readField(memory, owner, task.eventList) === address;
}

/** The object that has a task among its waiters. Undefined if what is there is no such object. */
export function objectAwaited(
  memory: Memory,
  kernel: KernelLayout,
  task: Task,
  list: bigint,
): Awaited | undefined {
  const { eventValue } = kernel.task;
  const value = readField(memory, task.address, eventValue) ?? 0n;
  // An event group keeps its flags in the top byte of a tick, and the bits below them.
  const width = BigInt(8 * (eventValue?.size ?? 4) - 8);
  const flags = value >> width;
  if (!(flags & 0x80n))
    return queueAt(memory, kernel, list, 'receive') ?? queueAt(memory, kernel, list, 'send');
  const { eventWaiters } = kernel.objects();
  if (!eventWaiters || !isEventList(memory, kernel, list)) return undefined;
  const [bits, needs] = [hex(value - (flags << width)), flags & 4n ? 'all' : 'any'] as const;
  return { kind: 'event-group', object: list - eventWaiters.offset, bits, needs };
}

export function objectName(memory: Memory, kernel: KernelLayout, object: bigint) {
  const objects = kernel.objects();
  const { registry } = objects;
  const count = registry ? Math.min(registry.table.size / registry.entrySize, MAX_REGISTRY) : 0;
  for (let at = 0; registry && at < count; at++) {
    const entry = registry.table.offset + BigInt(at * registry.entrySize);
    if (readField(memory, entry, registry.handle) !== object) continue;
    const text = readField(memory, entry, registry.name);
    const name = text && readString(memory, text, MAX_NAME);
    if (name) return name;
  }
  return objects.variables().nameOf(memory, object);
}
