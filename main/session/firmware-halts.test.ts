import { dirname, join } from 'node:path';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { Target } from '../../app/model/target';
import { lineOf, scratchFolder } from '../../e2e/support/compile';
import { startAdapter } from '../../e2e/support/dap-test';
import { Board } from '../../e2e/support/firmware';
import {
  DEATHS,
  FOLDED_WITH_NO_SOURCE,
  WAITS,
  buildHalting,
  runToLoop,
} from '../../e2e/support/halts';
import { openLive } from '../../e2e/support/live-session';

let board: Board;
beforeAll(async () => void (board = await Board.start('m3', buildHalting(DEATHS, '-Os'))));
afterAll(() => board.stop());

async function open(target: Target) {
  const opened = await openLive(target);
  return { ...opened, state: await opened.until(({ phase }) => phase === 'stopped') };
}

const attach = ({ address, elf }: Board) => open({ kind: 'remote', address, program: elf });

test('a live target and its snapshot open on the assertion that failed', async () => {
  await runToLoop(board, DEATHS, 'ASSERT_THIRD');
  const core = join(scratchFolder(), 'snapshot');
  await board.inspect(core);
  const line = lineOf(DEATHS, 'mode != 7');
  for (const { state, ask } of [await attach(board), await open({ kind: 'core', core })]) {
    const summary = `mode != 7, at deaths.c:${line}`;
    expect(state.stop?.reason).toEqual({ kind: 'fault', exception: 'Assertion failed', summary });
    expect(state.selection?.frame).toMatchObject({ function: 'check', line });
    const { generation } = state;
    const { frames } = await ask.frames({ generation, threadId: 1, from: 0, count: 9 });
    expect(frames[state.selection!.frame!.level]).toMatchObject({ function: 'check', line });
  }
});

test('an assertion that was compiled elsewhere is quoted once its path is mapped', async () => {
  const moved = await Board.start('m3', buildHalting(DEATHS, '-O1', 'm3', FOLDED_WITH_NO_SOURCE));
  onTestFinished(() => moved.stop());
  await runToLoop(moved, DEATHS, 'OWN_MACRO');
  const core = join(scratchFolder(), 'snapshot');
  await moved.inspect(core);
  const summary = `which != OWN_MACRO, at deaths.c:${lineOf(DEATHS, 'which != OWN_MACRO')}`;
  for (const { state, session } of [await attach(moved), await open({ kind: 'core', core })]) {
    expect(state.faultReport?.halt).toBeUndefined();
    await session.current.setPathMappings([{ from: '/gone', to: dirname(DEATHS) }]);
    expect(session.store.state.faultReport?.halt?.text).toContain(summary);
    expect(session.current.run.stop?.reason).toMatchObject({ kind: 'fault', summary });
  }
});

test('a task that has died is selected, though another runs', async () => {
  await runToLoop(board, DEATHS, 'OTHER_TASK');
  const { state } = await attach(board);
  const worker = state.faultReport!.tasks.find(({ name }) => name === 'worker')!;
  expect(worker.state).toBe('suspended');
  expect(state.selection).toMatchObject({
    threadId: worker.threadId,
    frame: { function: 'worker', line: lineOf(DEATHS, 'case OTHER_TASK') },
  });
});

test('an idle loop opens no report, and a breakpoint in a hook keeps its own stop', async () => {
  await runToLoop(board, DEATHS, 'CRITICAL');
  const { state, session, stopAfter, ask } = await attach(board);
  expect(state).toMatchObject({ faultReport: null, stop: { reason: { kind: 'attach' } } });
  const { commands } = session.live.engine;
  await stopAfter(() => ask.resetTarget({ thenRun: false }));
  await commands.run('set var choice = OVERFLOW');
  await commands.run('break vApplicationStackOverflowHook');
  expect(await stopAfter(() => ask.resume({ allThreads: true }))).toMatchObject({
    stop: { reason: { kind: 'breakpoint' }, frame: { level: 0 } },
    faultReport: { halt: { text: 'Stack overflow: task worker' } },
  });
});

test('an editor is told of an assertion as of an exception', async () => {
  await runToLoop(board, DEATHS, 'FILE_LINE');
  const configuration = { target: board.address, program: board.elf, gdb: undefined };
  const client = await startAdapter().open('attach', configuration);
  expect(await client.run()).toMatchObject({ reason: 'exception', text: 'Assertion failed' });
  const line = lineOf(DEATHS, 'which != FILE_LINE');
  const own = (await client.frames()).find(({ presentationHint }) => !presentationHint);
  expect(own).toMatchObject({ name: 'macros', line });
  const { threadId } = client;
  expect(await client.ask<Dap.ExceptionInfoResponse>('exceptionInfo', { threadId })).toMatchObject({
    exceptionId: 'Assertion failed',
    description: `Assertion failed: which != FILE_LINE, at deaths.c:${line}`,
  });
  await client.finish('disconnect');
});

test("an editor stops in a deadlock's task, and its threads say what they wait for", async () => {
  const stuck = await Board.start('m3', buildHalting(WAITS));
  onTestFinished(() => stuck.stop());
  await runToLoop(stuck, WAITS, 'DEADLOCK');
  const configuration = { target: stuck.address, program: stuck.elf, gdb: undefined };
  const client = await startAdapter().open('attach', configuration);
  const stop = await client.run();
  expect(stop).toMatchObject({ reason: 'exception', text: 'Deadlock' });
  const threads = await client.namedThreads();
  expect(threads.find(({ id }) => id === stop.threadId)?.name).toBe(
    'left (deadlocked, priority 2) waits for mutex i2c, held by right',
  );
  expect(threads.map(({ name }) => name)).toContain(
    'receiver (blocked, priority 2) waits to receive from queue Commands\\x1b[2J',
  );
  await client.finish('disconnect');
});
