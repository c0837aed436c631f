import type { TaskFacts } from '../../../app/fault-report';
import { lazy } from '../../binary/lazy';
import type { Program } from '../../values/program';
import { sizeOf } from '../../values/types';
import { allOf, fieldOf, globalNames, innermost, placeOf, type Field } from './fields';
import { objectLayout, type ObjectLayout } from './object-layout';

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
  tickCount?: Field;
  lists: TaskList[];
  list: Record<'count' | 'end' | 'first', Field>;
  item: Record<'next' | 'owner', Field>;
  task: Record<'topOfStack' | 'stateItem' | 'priority' | 'stack' | 'name', Field> &
    Partial<Record<'endOfStack' | 'context' | 'basePriority', Field>> &
    Partial<Record<'wakeTime' | 'eventList' | 'eventValue' | 'notifications', Field>>;
  /** Worked out only once a task waits for one. */
  objects(): ObjectLayout;
}

const MAX_PRIORITIES = 1024;
/** A task that is about to be made ready is still in its old list too, so the first counts. */
const OTHER_LISTS: [string, TaskFacts['state']][] = [
  ['xDelayedTaskList1', 'blocked'],
  ['xDelayedTaskList2', 'blocked'],
  ['xSuspendedTaskList', 'suspended'],
  ['xTasksWaitingTermination', 'deleted'],
];

/** Undefined for firmware with no FreeRTOS, and `undescribed` if DWARF does not cover it. */
export function kernelLayout(program: Program): KernelLayout | 'undescribed' | undefined {
  // Link-time optimisation renames the variables, and may inline any function but this one.
  const symbols = ['pxCurrentTCB', 'pxCurrentTCBs', 'vTaskSwitchContext'];
  if (!symbols.some((name) => program.addressOfSymbol(name) !== undefined)) return undefined;
  const names = globalNames(program);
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
    tickCount: placeOf(names.value('xTickCount')),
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
      basePriority: fieldOf(taskType, 'uxBasePriority'),
      wakeTime: fieldOf(taskType, 'xStateListItem', 'xItemValue'),
      eventValue: fieldOf(taskType, 'xEventListItem', 'xItemValue'),
      eventList:
        fieldOf(taskType, 'xEventListItem', 'pxContainer') ??
        fieldOf(taskType, 'xEventListItem', 'pvContainer'),
      notifications: fieldOf(taskType, 'ucNotifyState'),
      context: fieldOf(taskType, 'xMPUSettings', 'ulContext'),
    },
    objects: lazy(() => objectLayout(program)),
  };
}
