import type { TaskFacts } from '../../../app/fault-report';
import { NO_BYTES } from '../../binary/source';
import type { Datum } from '../../values/datum';
import { FrameNames } from '../../values/frame-names';
import { pathToMember } from '../../values/members';
import type { Program } from '../../values/program';
import { bareTypeOf, sizeOf, type Type } from '../../values/types';

/** A member's or a variable's place, and its size in bytes. */
export interface Field {
  offset: bigint;
  size: number;
}

export interface TaskList {
  name: string;
  address: bigint;
  state: TaskFacts['state'];
}

/** Where this build of FreeRTOS keeps things. Its configuration moves nearly all of them. */
export interface KernelLayout {
  /** One word for each core. */
  current: Field;
  taskCount?: Field;
  isRunning?: Field;
  lists: TaskList[];
  list: Record<'count' | 'end' | 'first', Field>;
  item: Record<'next' | 'owner', Field>;
  task: Record<'topOfStack' | 'stateItem' | 'priority' | 'stack' | 'name', Field> &
    Partial<Record<'endOfStack' | 'eventList' | 'notifications' | 'context', Field>>;
}

const MAX_PRIORITIES = 1024;
/** A task that is about to be made ready is still in its old list too, so the first counts. */
const OTHER_LISTS: [string, TaskFacts['state']][] = [
  ['xDelayedTaskList1', 'blocked'],
  ['xDelayedTaskList2', 'blocked'],
  ['xSuspendedTaskList', 'suspended'],
  ['xTasksWaitingTermination', 'deleted'],
];

function fieldOf(type: Type | undefined, ...names: string[]): (Field & { type: Type }) | undefined {
  let offset = 0;
  for (const wanted of names) {
    const path = type && pathToMember(type, ({ name }) => name === wanted);
    for (const member of path ?? []) offset += member.offset ?? 0;
    type = path?.at(-1)?.type;
  }
  return type && { offset: BigInt(offset), size: sizeOf(type), type };
}

function placeOf(variable: Datum | undefined): Field | undefined {
  const offset = variable?.storage.address;
  return variable && offset ? { offset, size: variable.size } : undefined;
}

/** What an array holds, or a pointer points at, however many of those there are. */
function innermost(type: Type | undefined): Type | undefined {
  const bare = type && bareTypeOf(type);
  if (bare?.kind === 'array') return innermost(bare.element);
  return bare?.kind === 'pointer' ? innermost(bare.target) : bare;
}

function allOf<Name extends string>(fields: Record<Name, Field | undefined>) {
  return Object.values(fields).every(Boolean) ? (fields as Record<Name, Field>) : undefined;
}

/** Undefined for firmware with no FreeRTOS, and `undescribed` if DWARF does not cover it. */
export function kernelLayout(program: Program): KernelLayout | 'undescribed' | undefined {
  // Link-time optimisation renames the variables, and may inline any function but this one.
  const symbols = ['pxCurrentTCB', 'pxCurrentTCBs', 'vTaskSwitchContext'];
  if (!symbols.some((name) => program.addressOfSymbol(name) !== undefined)) return undefined;
  const machine = { memory: { read: () => NO_BYTES }, registers: { get: () => undefined } };
  const frame = { program, machine, lookupAddress: -1n, cfa: undefined, caller: () => undefined };
  const names = new FrameNames(frame, 0);
  const current = names.value('pxCurrentTCB') ?? names.value('pxCurrentTCBs');
  const ready = names.value('pxReadyTasksLists');
  const [taskType, listType] = [innermost(current?.type), innermost(ready?.type)];
  const itemType = fieldOf(taskType, 'xStateListItem')?.type;

  const places = allOf({ current: placeOf(current), ready: placeOf(ready) });
  const list = allOf({
    count: fieldOf(listType, 'uxNumberOfItems'),
    end: fieldOf(listType, 'xListEnd'),
    first: fieldOf(listType, 'xListEnd', 'pxNext'),
  });
  const item = allOf({ next: fieldOf(itemType, 'pxNext'), owner: fieldOf(itemType, 'pvOwner') });
  const task = allOf({
    topOfStack: fieldOf(taskType, 'pxTopOfStack'),
    stateItem: fieldOf(taskType, 'xStateListItem'),
    priority: fieldOf(taskType, 'uxPriority'),
    stack: fieldOf(taskType, 'pxStack'),
    name: fieldOf(taskType, 'pcTaskName'),
  });
  if (!places || !list || !item || !task || !listType) return 'undescribed';

  const listSize = sizeOf(listType);
  const priorities = Math.min(places.ready.size / listSize, MAX_PRIORITIES);
  const named = ([name, state]: (typeof OTHER_LISTS)[number]): TaskList[] => {
    const place = placeOf(names.value(name));
    return place ? [{ name, state, address: place.offset }] : [];
  };
  return {
    current: places.current,
    taskCount: placeOf(names.value('uxCurrentNumberOfTasks')),
    isRunning: placeOf(names.value('xSchedulerRunning')),
    lists: [
      ...Array.from({ length: priorities }, (_, priority) => ({
        name: `pxReadyTasksLists[${priority}]`,
        address: places.ready.offset + BigInt(priority * listSize),
        state: 'ready' as const,
      })),
      ...named(['xPendingReadyList', 'ready']),
      ...OTHER_LISTS.flatMap(named),
    ],
    list,
    item,
    task: {
      ...task,
      endOfStack: fieldOf(taskType, 'pxEndOfStack'),
      eventList:
        fieldOf(taskType, 'xEventListItem', 'pxContainer') ??
        fieldOf(taskType, 'xEventListItem', 'pvContainer'),
      notifications: fieldOf(taskType, 'ucNotifyState'),
      context: fieldOf(taskType, 'xMPUSettings', 'ulContext'),
    },
  };
}
