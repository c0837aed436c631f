import { setTimeout as delay } from 'node:timers/promises';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { printable } from '../../app/crash-report-text';
import type { ThreadDetails } from '../../app/model/execution';
import { describeWait, priorityText } from '../../app/task-text';
import type { Parts } from './adapter';
import { type Body, type Handlers, handle } from './handler';

/** How many names each stop asks for again, as a thread can rename itself. */
const RENEWED = 8;
/** Threads that are not named by then go by their numbers, or by the names they last had. */
const NAMING_MS = 100;

/** Stops that come faster than this, as under a held key, do not ask again. */
const FRESH_MS = 200;

interface Named {
  name: string;
  isTask: boolean;
  stopCount: number;
  askedAt: number;
}

function nameOf({ id, name, systemId, task }: ThreadDetails): string {
  if (!task) return `${name ?? `Thread ${id}`} (${systemId})`;
  const { state, waitsFor, overflowed, deadlocked } = task;
  const facts = [
    deadlocked ? 'deadlocked' : state,
    priorityText(task),
    overflowed && 'stack overflowed',
  ].filter(Boolean);
  // A plain delay says no more than "blocked" does.
  const wait =
    waitsFor && waitsFor.kind !== 'delay'
      ? ` ${describeWait({ ...waitsFor, ticks: undefined })}`
      : '';
  return printable(`${task.name} (${facts.join(', ')})${wait}`);
}

/** Editors ask for every thread at every stop, and a name costs a round trip to the target. */
export function threadHandlers({ session, ask }: Parts): Handlers {
  const { store } = session;
  /** The stalest first. */
  const names = new Map<number, Named>();
  let process: number | undefined;

  function wanted(): number[] {
    const { stopCount, threads, selection } = store.state;
    const isStale = ({ isTask, askedAt, ...known }: Named) =>
      // A task's name holds its state, which the session has at hand.
      known.stopCount < stopCount && (isTask || askedAt < performance.now() - FRESH_MS);
    const stale = [...names]
      .filter(([, known]) => isStale(known))
      .filter(([id, { isTask }], at) => isTask || at < RENEWED || id === selection?.threadId);
    const unnamed = threads.map(({ id }) => id).filter((id) => !names.has(id));
    const ids = [...unnamed, ...stale.map(([id]) => id)];
    return [...new Set([...ids.filter((id) => id === selection?.threadId), ...ids])];
  }

  async function name(ids: number[]): Promise<void> {
    const { generation, stopCount } = store.state;
    const askedAt = performance.now();
    for (const id of ids) {
      if (performance.now() > askedAt + NAMING_MS) return;
      const [details] = await ask.threadDetails({ generation, threadIds: [id] });
      names.delete(id);
      if (details)
        names.set(id, { name: nameOf(details), isTask: !!details.task, stopCount, askedAt });
    }
  }

  return {
    threads: handle('urgent', {}, async (): Promise<Body<DebugProtocol.ThreadsResponse>> => {
      const { inferiors, threads, busy } = store.state;
      const alive = new Set(process === inferiors[0]?.pid ? threads.map(({ id }) => id) : []);
      process = inferiors[0]?.pid;
      for (const id of names.keys()) if (!alive.has(id)) names.delete(id);
      const ids = busy ? [] : wanted();
      if (ids.length > 0)
        await Promise.race([name(ids).catch(() => {}), delay(NAMING_MS, 0, { ref: false })]);
      return {
        threads: store.state.threads.map(({ id }) => ({
          id,
          name: names.get(id)?.name ?? `Thread ${id}`,
        })),
      };
    }),
  };
}
