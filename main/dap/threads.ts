import { setTimeout as delay } from 'node:timers/promises';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { ThreadDetails } from '../../app/model/execution';
import type { Parts } from './adapter';
import { type Body, type Handlers, handle } from './handler';

const BATCH = 8;
/** Threads that are not named by then go by their numbers, or by the names they last had. */
const NAMING_MS = 250;

function nameOf({ id, name, systemId, task }: ThreadDetails): string {
  if (!task) return `${name ?? `Thread ${id}`} (${systemId})`;
  const overflow = task.overflowed ? ', stack overflowed' : '';
  return `${task.name} (${task.state}, priority ${task.priority}${overflow})`;
}

/** Editors ask for every thread at every stop, and a name costs a round trip to the target. */
export function threadHandlers({ session, ask }: Parts): Handlers {
  const { store } = session;
  /** The stalest first. */
  const names = new Map<number, { name: string; stopCount: number }>();
  let process: number | undefined;

  async function nameSome(deadline: number): Promise<void> {
    const { generation, stopCount, threads, selection } = store.state;
    const unnamed = threads.map(({ id }) => id).filter((id) => !names.has(id));
    const stale = [...names].flatMap(([id, known]) => (known.stopCount < stopCount ? id : []));
    const wanted = [...unnamed, ...stale];
    const selected = wanted.filter((id) => id === selection?.threadId);
    const queue = [...new Set([...selected, ...wanted])];
    for (let batch = 0; queue.length > 0 && performance.now() < deadline; batch++) {
      // Each stop renews one batch, so that a step costs no more with many threads than with few.
      if (batch > 0 && names.has(queue[0]!)) return;
      const threadIds = queue.splice(0, BATCH);
      for (const details of await ask.threadDetails({ generation, threadIds })) {
        names.delete(details.id);
        names.set(details.id, { name: nameOf(details), stopCount });
      }
    }
  }

  return {
    threads: handle('urgent', {}, async (): Promise<Body<DebugProtocol.ThreadsResponse>> => {
      const { inferiors, threads, busy } = store.state;
      const alive = new Set(process === inferiors[0]?.pid ? threads.map(({ id }) => id) : []);
      process = inferiors[0]?.pid;
      for (const id of names.keys()) if (!alive.has(id)) names.delete(id);
      if (!busy) {
        const named = nameSome(performance.now() + NAMING_MS).catch(() => {});
        await Promise.race([named, delay(NAMING_MS, undefined, { ref: false })]);
      }
      return {
        threads: store.state.threads.map(({ id }) => ({
          id,
          name: names.get(id)?.name ?? `Thread ${id}`,
        })),
      };
    }),
  };
}
