import { setTimeout as delay } from 'node:timers/promises';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { ThreadDetails } from '../../app/model/execution';
import type { Parts } from './adapter';
import { type Body, type Handlers, handle } from './handler';

/** How many names each stop asks for again, as a thread can rename itself. */
const RENEWED = 8;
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
  const names = new Map<number, { name: string; stopCount: number; isTask: boolean }>();
  let process: number | undefined;

  async function nameSome(deadline: number): Promise<void> {
    const { generation, stopCount, threads, selection } = store.state;
    const unnamed = threads.map(({ id }) => id).filter((id) => !names.has(id));
    // A task's name holds its state, which the session has at hand.
    const stale = [...names]
      .filter(([, known]) => known.stopCount < stopCount)
      .filter(([id, { isTask }], at) => isTask || at < RENEWED || id === selection?.threadId);
    const wanted = [...unnamed, ...stale.map(([id]) => id)];
    for (const id of new Set([...wanted.filter((id) => id === selection?.threadId), ...wanted])) {
      if (performance.now() > deadline) return;
      const [details] = await ask.threadDetails({ generation, threadIds: [id] });
      names.delete(id);
      if (details) names.set(id, { name: nameOf(details), stopCount, isTask: !!details.task });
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
