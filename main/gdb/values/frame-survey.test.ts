import { expect, onTestFinished, test, vi } from 'vitest';
import { breakAt } from '../../../app/breakpoint-rules';
import { compile } from '../../../e2e/support/compile';
import { openSession } from '../../../e2e/support/session';
import { FrameSurveyor } from './frame-survey';

test.each([
  ['live/values.cpp', '_M_fill_initialize', '-O0'],
  ['live/optimised.c', 'main', '-O2'],
])('a second look at a scope, without MI, finds what MI does: %s', async (name, spec, level) => {
  const { session, ask, stopAfter } = await openSession(compile(name, { flags: [level] }));
  onTestFinished(() => session.close());
  await ask.addBreakpoint(breakAt({ spec }));
  await stopAfter(() => ask.start({ stopAtMain: false }));
  const { stack } = session.live.engine;
  const requests = vi.spyOn(stack, 'request');
  let shortCuts = 0;
  for (let step = 0; step < 2; step++) {
    for (const { level } of (await stack.frames(1, 0, 5)).frames) {
      const frame = { threadId: 1, level };
      const surveyor = new FrameSurveyor(stack, { takeDoubt: () => false });
      const fromMi = await surveyor.locals(frame);
      requests.mockClear();
      expect(await surveyor.locals(frame)).toEqual(fromMi);
      if (requests.mock.calls.length === 1 && fromMi.length > 0) shortCuts++;
    }
    await stopAfter(() => ask.step({ kind: 'instruction', repeat: false }));
  }
  expect(shortCuts).toBeGreaterThan(0);
});
