import type { DebugProtocol } from '@vscode/debugprotocol';
import { z } from 'zod';
import { UserError } from '../../app/errors';
import type { StepKind } from '../../app/model/execution';
import type { RunControls } from '../session/run-controls';
import type { Parts } from './adapter';
import { type Body, type Handlers, type RequestContext, handle } from './handler';

const resumption = z.object({ threadId: z.int(), singleThread: z.boolean().optional() });
const stepping = resumption.extend({
  granularity: z.enum(['statement', 'line', 'instruction']).optional(),
});

/** A step that ends within this is answered together with its stop. */
const QUICK_STEP_MS = 10;

function briefly(ended: Promise<void> | undefined): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, QUICK_STEP_MS);
    void Promise.resolve(ended).then(() => resolve(clearTimeout(timer)));
  });
}

/** The requests that make a stopped program move. */
export function executionHandlers(parts: Parts): Handlers {
  const { session, events, breakpoints, stop } = parts;
  /** What to go back to, while `singleThread` has the scheduler locked. */
  let unlocked: 'off' | 'step' | 'on' | undefined;

  async function lockScheduler(isWanted: boolean): Promise<void> {
    const { binding } = session.live;
    const now = binding.settings.schedulerLocking;
    const schedulerLocking = isWanted ? 'on' : (unlocked ?? now);
    unlocked = isWanted ? (unlocked ?? now) : undefined;
    if (schedulerLocking !== now) await binding.setSettings({ schedulerLocking });
  }

  async function move(
    { threadId, singleThread = false }: z.infer<typeof resumption>,
    request: RequestContext,
    go: (controls: RunControls) => Promise<void>,
  ): Promise<void> {
    stop.checkThread(threadId);
    request.afterResponse(events.hold());
    try {
      const { controls } = session.live;
      await stop.select({ threadId, level: 0 });
      await lockScheduler(singleThread);
      await breakpoints.beforeResume();
      await go(controls);
      events.noteResumed();
    } catch (error) {
      events.repeatStop();
      throw error;
    }
  }

  function checkRecording(): void {
    if (session.store.state.recording) return;
    throw new UserError(
      'Nothing is recorded, so there is no going back. Type "record" in the debug console, or launch with "record": true.',
    );
  }

  const step = (byLine: StepKind, byInstruction: StepKind, direction?: 'backward') =>
    handle('inTurn', stepping.shape, (args, request) =>
      move(args, request, async (controls) => {
        if (direction) checkRecording();
        const kind = args.granularity === 'instruction' ? byInstruction : byLine;
        await controls.step(kind, false, direction);
        await briefly(session.live.run.stepEnded);
      }),
    );

  return {
    continue: handle(
      'inTurn',
      resumption.shape,
      async (args, request): Promise<Body<DebugProtocol.ContinueResponse>> => {
        await move(args, request, async (controls) => {
          // A recording would stop the program at the same place for ever.
          const { stop: stopped, recording } = session.store.state;
          if (recording && stopped?.reason.kind === 'before-exit')
            await session.live.engine.reverse.stop();
          await controls.resume(!args.singleThread);
        });
        return { allThreadsContinued: session.live.binding.settings.schedulerLocking !== 'on' };
      },
    ),
    next: step('over', 'over-instruction'),
    stepIn: step('into', 'instruction'),
    stepOut: step('out', 'out'),
    stepBack: step('over', 'over-instruction', 'backward'),
    reverseContinue: handle('inTurn', resumption.shape, (args, request) =>
      move(args, request, (controls) => {
        checkRecording();
        return controls.resumeBackward();
      }),
    ),
  };
}
