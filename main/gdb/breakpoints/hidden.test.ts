import { expect, it } from 'vitest';
import { breakAt } from '../../../app/breakpoint-rules';
import { line, program, source } from '../../../e2e/support/live';
import { openLive } from '../../../e2e/support/live-session';

const at = (file: string, text: string) => ({ file: source(file), line: line(file, text) });

it("runs to main, to a line and by a jump, with none of the user's numbers", async () => {
  const { ask, run, stopAfter, breakpoints, consoleText } = await openLive(program('steps.c'));
  const [first, third, last] = ['first', 'third', 'last'].map((text) => at('steps.c', text));
  expect(await run(true)).toMatchObject({
    stop: { reason: { kind: 'entry' } },
    selection: { frame: { function: 'main', line: first!.line } },
  });
  expect(await stopAfter(() => ask.runTo(third!))).toMatchObject({
    stop: { reason: { kind: 'cursor' } },
    selection: { frame: { line: third!.line } },
  });
  expect((await stopAfter(() => ask.jumpTo(last!))).selection?.frame?.line).toBe(last!.line);
  await expect(ask.runTo({ ...last!, line: 999 })).rejects.toThrow(/line 999/);
  expect(await ask.locate({ spec: 'square' })).toHaveLength(1);
  expect(await ask.locate({ spec: 'nosuch' })).toEqual([]);

  await ask.addBreakpoint(breakAt({ spec: 'main' }));
  expect(breakpoints()).toMatchObject([{ id: 1 }]);
  expect((await run(true)).stop?.reason).toEqual({ kind: 'breakpoint', breakpointId: 1 });
  expect(consoleText()).toContain('total += 100; // third');
  expect(consoleText()).not.toMatch(/reakpoint -\d|nosuch|Python/);
});

it('runs to a line in an inlined call, and shows that call', async () => {
  const { ask, run, stopAfter } = await openLive(program('steps.c', '-Og'));
  await run(true);
  const { selection } = await stopAfter(() => ask.runTo(at('steps.c', 'in twice')));
  expect(selection?.frame).toMatchObject({ function: 'twice' });
});

it.each([false, true])('runs to a line in another thread, non-stop %s', async (nonStop) => {
  const { ask, run, stopAfter, until } = await openLive(program('threads.cpp'));
  await ask.setSettings({ nonStop });
  await run(true);
  const tick = at('threads.cpp', '// tick');
  await ask.runTo(tick);
  const { selection, threads } = await until(({ stop }) => stop?.reason.kind === 'cursor');
  expect(selection?.frame).toMatchObject({ function: 'tick', line: tick.line });
  expect(selection?.threadId).toBeGreaterThan(1);
  expect(threads.find(({ id }) => id === 1)?.running).toBe(nonStop);
  await stopAfter(() => ask.end('kill'));
});

it.each(['-pie', '-no-pie'])('finds main in a stripped program, %s', async (kind) => {
  const named = await openLive(program('steps.c', kind));
  await named.run(true);
  const main = /0x\w+/.exec(await named.command('output &main'))![0];
  const { run, consoleText } = await openLive(program('steps.c', kind, '-s'));
  for (let round = 0; round < 2; round++) {
    const { stop, selection } = await run(true);
    expect([stop?.reason.kind, BigInt(selection!.frame!.pc)]).toEqual(['entry', BigInt(main)]);
  }
  expect(consoleText()).not.toMatch(/not defined|libc_start/);
});

it('previews a place where breakpoints do not list their locations', async () => {
  const { ask, command, breakpoints } = await openLive(program('steps.c'));
  await command('python del gdb.BreakpointLocation');
  const third = at('steps.c', 'third');
  expect(await ask.locate(third)).toMatchObject([{ ...third, function: 'main' }]);
  expect(await ask.locate({ spec: '-qualified square' })).toMatchObject([{ function: 'square' }]);
  await ask.toggleBreakpoint(third);
  expect(breakpoints()).toMatchObject([{ id: 1 }]);
});
