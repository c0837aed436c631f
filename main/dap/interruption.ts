import { setTimeout as delay } from 'node:timers/promises';
import { z } from 'zod';
import type { Parts } from './adapter';
import { type Handlers, handle } from './handler';
import type { PendingRequest } from './server';

/** Pause is answered after this long, even if gdb or the server has yet to take it. */
const PAUSE_DEADLINE_MS = 500;

/** Pause and cancel, which are answered whatever the engine is stuck in. */
export function interruptionHandlers({ session, server, events }: Parts): Handlers {
  const { store } = session;
  const unwanted = new WeakSet<PendingRequest>();
  /** A second interrupt would be left over, and strike the next request. */
  let hasInterrupted = false;

  const waiting = () => [...server.pending].filter(({ timing }) => timing !== 'urgent');

  /** The engine serves the oldest request, and can be interrupted only once it counts as busy. */
  function interruptUnwanted(): void {
    const { busy, opening, phase } = store.state;
    const [served] = waiting();
    if (!busy && !opening && phase !== 'loading') hasInterrupted = false;
    else if (served && unwanted.has(served)) interrupt();
  }
  store.subscribe(interruptUnwanted);

  function interrupt(): void {
    if (!hasInterrupted) session.cancel();
    hasInterrupted = true;
  }

  async function pause(): Promise<void> {
    const queries = waiting().filter(({ timing }) => timing === 'query');
    for (const query of queries) unwanted.add(query);
    interruptUnwanted();
    await server.turn;
    if (session.current.run.phase === 'running') await session.live.engine.execution.pause();
  }

  return {
    pause: handle('urgent', { threadId: z.int().optional() }, (_, request) => {
      request.afterResponse(events.hold());
      return Promise.race([pause(), delay(PAUSE_DEADLINE_MS, undefined, { ref: false })]);
    }),

    cancel: handle(
      'urgent',
      { requestId: z.int().optional(), progressId: z.string().optional() },
      ({ requestId, progressId }) => {
        const request = waiting().find(({ seq }) => seq === requestId);
        if (request) unwanted.add(request);
        request?.cancel();
        if (progressId !== undefined && (store.state.busy ?? store.state.opening)) interrupt();
        interruptUnwanted();
      },
    ),
  };
}
