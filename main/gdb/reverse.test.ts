import { expect, it, onTestFinished } from 'vitest';
import { compile } from '../../e2e/support/compile';
import { openSession } from '../../e2e/support/session';

it('steps back', async () => {
  const { session, ask, stopAfter, store } = await openSession(compile('live/steps.c'));
  onTestFinished(() => session.close());
  await stopAfter(() => ask.start({ stopAtMain: true }));
  await session.live.engine.reverse.start('full');
  const line = store.state.stop?.frame?.line;
  await stopAfter(() => ask.step({ kind: 'over', repeat: false }));
  const { stop } = await stopAfter(() => session.live.controls.step('over', false, 'backward'));
  expect(stop).toMatchObject({ reason: { kind: 'history-start' }, frame: { line } });
});
