import { lazy } from '../../binary/lazy';
import type { Program } from '../../values/program';
import { sizeOf } from '../../values/types';
import { allOf, fieldOf, globalNames, innermost, placeOf, type Field } from './fields';
import { HandleVariables } from './handle-variables';

type Fields<Name extends string> = Record<Name, Field>;

/** What tasks wait for. Each part is absent where the firmware does not use it. */
export interface ObjectLayout {
  /** Semaphores and mutexes are queues too. */
  queue?: Fields<'head' | 'senders' | 'receivers' | 'length' | 'itemSize'> &
    Partial<Fields<'holder' | 'depth'>>;
  registry?: Fields<'table' | 'name' | 'handle'> & { entrySize: number };
  eventWaiters?: Field;
  variables(): HandleVariables;
}

export function objectLayout(program: Program): ObjectLayout {
  const names = globalNames(program);
  // Link-time optimisation drops the typedefs that no variable has.
  const typeOf = (alias: string, tag: string) => names.type(alias) ?? names.type(tag, 'struct');
  const queueType = typeOf('Queue_t', 'QueueDefinition');
  const queue = allOf({
    head: fieldOf(queueType, 'pcHead'),
    senders: fieldOf(queueType, 'xTasksWaitingToSend'),
    receivers: fieldOf(queueType, 'xTasksWaitingToReceive'),
    length: fieldOf(queueType, 'uxLength'),
    itemSize: fieldOf(queueType, 'uxItemSize'),
  });
  const table = names.value('xQueueRegistry');
  const entryType = innermost(table?.type);
  const registry = allOf({
    table: placeOf(table),
    name: fieldOf(entryType, 'pcQueueName'),
    handle: fieldOf(entryType, 'xHandle'),
  });
  return {
    queue: queue && {
      ...queue,
      // The second spellings are those before 10.1.
      holder: fieldOf(queueType, 'u', 'xSemaphore', 'xMutexHolder') ?? fieldOf(queueType, 'pcTail'),
      depth:
        fieldOf(queueType, 'u', 'xSemaphore', 'uxRecursiveCallCount') ??
        fieldOf(queueType, 'u', 'uxRecursiveCallCount'),
    },
    registry: registry && entryType && { ...registry, entrySize: sizeOf(entryType) },
    eventWaiters: fieldOf(typeOf('EventGroup_t', 'EventGroupDef_t'), 'xTasksWaitingForBits'),
    variables: lazy(() => new HandleVariables(names)),
  };
}
