import { spawn } from 'node:child_process';
import { expect, it, onTestFinished } from 'vitest';
import { breakAt } from '../../app/breakpoint-rules';
import type { StepKind } from '../../app/model/execution';
import type { Target } from '../../app/model/target';
import { line, printed, program, source } from '../../e2e/support/live';
import { openLive } from '../../e2e/support/live-session';
import { consoleOf } from '../../e2e/support/session';

async function open(target: string | Target) {
  const opened = await openLive(target);
  const { ask, stopAfter } = opened;
  const step = (kind: StepKind) => stopAfter(() => ask.step({ kind, repeat: false }));
  return { ...opened, step };
}

it('steps the line on screen in a thread that is deep in the C library', async () => {
  const child = spawn(program('threads.cpp'));
  onTestFinished(() => void child.kill('SIGKILL'));
  await printed(child, /started/);
  const { ask, until, step } = await open({ kind: 'attach', pid: child.pid! });
  const { generation, selection } = await until(({ phase }) => phase === 'stopped');
  expect(selection?.frame?.function).toBe('main');
  const quit = await ask.evaluate({
    generation,
    frame: null,
    expression: 'quit',
    allowCalls: false,
  });
  await ask.assign({ generation, ref: quit.ref, value: 'true' });

  // Wherever it was when it was stopped, main comes to the first join.
  const join = line('threads.cpp', '// join');
  let at = selection!.frame!;
  while (at.line! <= join) {
    const { stop, selection } = await step('over');
    expect(stop?.reason.kind).toBe('step');
    expect(selection?.frame).toMatchObject({ level: 0, function: 'main', line: at.line! + 1 });
    at = selection!.frame!;
  }
});

it('steps an outer frame to its next line, unless a breakpoint comes first', async () => {
  const { ask, run, step, store } = await open(program('steps.c'));
  await ask.addBreakpoint(breakAt({ spec: 'square' }));
  const { generation } = await run();
  const caller = (await ask.frames({ generation, threadId: 1, from: 1, count: 1 })).frames[0]!;
  await ask.select({ threadId: 1, level: 1 });
  const { selection, stop } = await step('over');
  expect(stop?.reason.kind).toBe('step');
  expect(selection?.frame).toMatchObject({ level: 0, function: caller.function });
  expect(selection?.frame?.line).not.toBe(caller.line);

  await run();
  const inner = { file: source('steps.c'), line: line('steps.c', 'return product') };
  await ask.addBreakpoint(breakAt(inner));
  await ask.select({ threadId: 1, level: 1 });
  const { id } = store.snapshot().breakpoints[1]!;
  expect((await step('into')).stop?.reason).toEqual({ kind: 'breakpoint', breakpointId: id });
  expect(store.state.notices).toEqual([]);
});

it.each(['child', 'both'] as const)(
  'does not hang up on a child when its parent exits, following %s',
  async (followFork) => {
    const { ask, run, resume, store, session } = await open(program('orphan.c'));
    /** When both are followed, the parent's exit stops the child. */
    const pastExit = async (go: typeof run) => {
      const { stop } = await go();
      return stop?.reason.kind === 'exit' && store.state.phase === 'stopped' ? resume() : { stop };
    };
    await ask.setSettings({ followFork });
    await ask.addBreakpoint(
      breakAt({ file: source('orphan.c'), line: line('orphan.c', '// alone') }),
    );
    expect((await pastExit(run)).stop?.reason.kind).toBe('breakpoint');
    expect(store.snapshot().breakpoints).toHaveLength(1);
    expect(await session.live.engine.execution.signals()).toContainEqual(
      expect.objectContaining({ name: 'SIGHUP', stop: true, pass: true }),
    );

    expect((await pastExit(resume)).stop?.reason).toMatchObject({ kind: 'signal', name: 'SIGHUP' });
    expect((await pastExit(resume)).stop?.reason).toEqual({ kind: 'exit', signal: 'SIGHUP' });
  },
);

it("finishes a step in a child across its parent's exit", async () => {
  const { ask, run, step } = await open(program('orphan.c'));
  await ask.setSettings({ followFork: 'child' });
  const place = { file: source('orphan.c'), line: line('orphan.c', '// wait') };
  await ask.addBreakpoint(breakAt(place, { temporary: true }));
  await run();
  const { stop, selection } = await step('over');
  expect([stop?.reason.kind, selection?.frame?.line]).toEqual(['step', place.line + 1]);
});

it.each([
  ['over', 2, 1],
  ['out', 1, 0],
] as const)('steps %s from an outer frame across an inlined call', async (kind, level, linesOn) => {
  const { ask, run, step } = await open(program('steps.c'));
  await ask.addBreakpoint(breakAt({ spec: 'square' }, { condition: 'n == 5' }));
  await run();
  await ask.select({ threadId: 1, level });
  const { selection } = await step(kind);
  const at = line('steps.c', '// fifth') + linesOn;
  expect(selection?.frame).toMatchObject({ level: 0, function: 'main', line: at });
});

it('selects the thread that stopped at a silent breakpoint', async () => {
  const opened = await open(program('threads.cpp'));
  await consoleOf(opened).type('break tick if worker == 1\rcommands\rsilent\rend');
  const { selection } = await opened.run();
  expect(selection).toMatchObject({ threadId: 3, frame: { level: 0, function: 'tick' } });
});

it('selects the frame that was asked for, whatever the radix', async () => {
  const opened = await open(program('steps.c'));
  await consoleOf(opened).type('break descend if depth == 0\rset radix 16');
  await opened.run();
  await opened.ask.select({ threadId: 1, level: 12 });
  expect(opened.store.state.selection?.frame?.level).toBe(12);
});

it.each(['parent', 'child'] as const)(
  'keeps a breakpoint for the next run when the %s becomes another program',
  async (followFork) => {
    const { ask, run, resume, store } = await open(program('becomes.c'));
    await ask.setSettings({ followFork });
    await ask.addBreakpoint(
      breakAt({ file: source('becomes.c'), line: line('becomes.c', 'execl') }),
    );
    for (let turn = 0; turn < 2; turn++) {
      expect((await run()).stop?.reason).toEqual({ kind: 'breakpoint', breakpointId: 1 });
      expect((await resume()).stop?.reason).toEqual({ kind: 'exit', code: 0 });
      expect(store.snapshot().breakpoints).toMatchObject([{ definition: { enabled: true } }]);
    }
  },
);

it('guards a child that the console runs, and counts ignored hits in tens', async () => {
  const opened = await open(program('orphan.c'));
  const { type } = consoleOf(opened);
  await type('set follow-fork-mode child\rset radix 16');
  await opened.until(({ settings }) => settings?.followFork === 'child');
  const place = { file: source('orphan.c'), line: line('orphan.c', '// alone') };
  await opened.ask.addBreakpoint(breakAt(place));
  await opened.ask.addBreakpoint(breakAt({ spec: 'main' }, { ignoreCount: 12 }));
  const { stop } = await opened.stopAfter(() => type('run'));
  const [alone, ignored] = opened.breakpoints();
  expect(stop?.reason).toEqual({ kind: 'breakpoint', breakpointId: alone?.id });
  expect(ignored?.ignoreRemaining).toBe(11);
});
