import { setTimeout as delay } from 'node:timers/promises';
import { z } from 'zod';
import type { Parts } from './adapter';
import { type Handlers, handle } from './handler';

/** Pause is answered after this long, even if gdb or the server has yet to take it. */
const PAUSE_DEADLINE_MS = 500;

/** Pause and cancel, which are answered whatever the engine is stuck in. */
export function interruptionHandlers({ session, server, events }: Parts): Handlers {
  const { store } = session;

  /** The engine can be interrupted only once it counts as busy, which may be some time away. */
  function interruptUntil(done: Promise<unknown>): void {
    const interrupt = () => store.state.busy && session.cancel();
    const unsubscribe = store.subscribe(({ state }) => state.busy && interrupt());
    void done.finally(unsubscribe);
    interrupt();
  }

  async function pause(): Promise<void> {
    const queries = [...server.pending].filter(({ timing }) => timing === 'query');
    if (queries.length > 0) interruptUntil(Promise.all(queries.map(({ done }) => done)));
    await server.turn;
    await session.live.engine.execution.pause();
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
        const cancellable = [...server.pending].filter(({ timing }) => timing !== 'urgent');
        const request = cancellable.find(({ seq }) => seq === requestId);
        request?.cancel();
        const isServed = request !== undefined && request === cancellable[0];
        const isOpening = store.state.phase === 'loading' || store.state.opening !== null;
        // The engine serves one request at a time, and must not be interrupted in another.
        if ((isServed && isOpening) || progressId !== undefined) session.cancel();
        else if (isServed) interruptUntil(request.done);
      },
    ),
  };
}
