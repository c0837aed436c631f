import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { breakAt } from '../../../app/breakpoint-rules';
import { type SessionState, unsavedFrames } from '../../../app/model/session-state';
import { WHOLE_TRACE } from '../../../app/model/tracing';
import { compile, scratchFolder } from '../../../e2e/support/compile';
import { childNamed } from '../../../e2e/support/live';
import { consoleOf } from '../../../e2e/support/session';
import { sampleLine, samples } from '../../../e2e/support/traces';
import { openTracing } from '../../../e2e/support/tracing-session';

const summed = { places: [sampleLine('// summed')], actions: ['collect round'] };
const hasFrames = (frames: number) => (state: SessionState) =>
  state.experiment?.status?.frames === frames;

test('fast tracepoints count their hits, and looking at a line after them leaves nothing', async () => {
  const { ask, run, save, tracepoints, store, until, notices } = await openTracing(samples());
  const hits = () => tracepoints().map((each) => `${each.type} ${each.hits}`);
  await save({ ...summed, places: [sampleLine('a long instruction')], fast: true });
  await save({ ...summed, condition: 'round > 0' });
  await run('3');
  expect(hits()).toEqual(['fast tracepoint 3', 'tracepoint 2']);

  await ask.traceScope([sampleLine('// measured')]);
  await save({ places: [sampleLine('history[round & 3]')], fast: false });
  await save({ places: [sampleLine('for (int round = 0')], fast: true });
  await run('4');
  await until(() => tracepoints()[3]!.hits > 0);
  expect(store.state.stop?.reason).toEqual({ kind: 'exit', code: 0 });
  expect([hits(), notices()]).toEqual([
    ['fast tracepoint 4', 'tracepoint 3', 'tracepoint 4', 'fast tracepoint 1'],
    [],
  ]);
});

test("a run does not show the last run's frames, which can still be asked for", async () => {
  const opened = await openTracing(samples());
  const { ask, run, save, store, stopAfter, tracepoints, traceAfter } = opened;
  await save(summed);
  await run('2');
  expect(unsavedFrames(store.state)).toBe(2);
  await ask.setSettings({ args: ['0'] });
  expect(await stopAfter(() => ask.start({ stopAtMain: false }))).toMatchObject({
    trace: null,
    earlierTrace: { frames: 2 },
    unsavedTrace: { frames: 2 },
    experiment: { status: { frames: 0 } },
  });
  expect(await traceAfter(() => ask.showEarlierTrace(true))).toEqual({ round: ['0', '1'] });

  await run('3');
  const path = join(scratchFolder(), 'run.csv');
  await ask.saveTrace({
    serial: store.state.trace!.serial,
    path,
    format: 'csv',
    view: WHOLE_TRACE,
  });
  expect(store.state).toMatchObject({ earlierTrace: { frames: 2 }, unsavedTrace: null });

  // The server is still there, with the last buffer, and this process is not traced.
  const { type } = consoleOf(opened);
  await ask.addBreakpoint(breakAt(sampleLine('// done')));
  await stopAfter(() => type('run 5'));
  await opened.session.live.engine.tracing.refresh();
  expect(store.state).toMatchObject({ trace: null, earlierTrace: { frames: 3 } });
  expect([store.state.experiment?.status, tracepoints()[0]!.hits]).toEqual([undefined, 0]);
});

test('another program at the console puts the trace aside, and does not lose it', async () => {
  const opened = await openTracing(samples());
  const { type } = consoleOf(opened);
  await opened.save(summed);
  await opened.run('2');
  await type('set confirm off');
  await type(`file ${compile('tracing/optimised.c')}`);
  const state = await opened.until(({ program }) => !!program?.endsWith('optimised'));
  expect(state).toMatchObject({ trace: null, unsavedTrace: { frames: 2 } });
  expect(state.experiment?.status).toBeUndefined();
});

test('Pause is never lost among the signals that gdbserver sends at each hit', async () => {
  const { session, ask, save, until, stopAfter } = await openTracing(samples());
  await save({ ...summed, condition: 'round == 0' });
  await ask.setSettings({ args: ['2000000000', '4'] });
  await ask.start({ stopAtMain: false });
  await until(hasFrames(4));
  for (let round = 0; round < 8; round++) {
    expect((await stopAfter(() => ask.pause(undefined))).stop?.reason).toEqual({ kind: 'pause' });
    await ask.resume({ allThreads: true });
    await session.live.engine.tracing.refresh();
  }
});

test('a traced program gets its arguments and environment as an untraced one does', async () => {
  const { session, ask, save, traceAfter } = await openTracing(samples());
  let output = '';
  session.terminals.program.view((data) => (output += Buffer.from(data).toString()));
  const [input, written] = ['in.txt', 'out.txt'].map((name) => join(scratchFolder(), name));
  writeFileSync(input!, 'Ada\n');
  await save({ places: [sampleLine('// done')], actions: ['collect/s ending'] });
  const run = () => traceAfter(() => ask.start({ stopAtMain: false }));

  await ask.setSettings({ args: ['0', '0', "it's a\\b"] });
  expect(await run()).toEqual({ ending: ["it's a\\b"] });
  await ask.setSettings({ shellArgs: `0 0 ask < ${input} > ${written}` });
  await run();
  await expect.poll(() => readFileSync(written!, 'utf8')).toContain('hello Ada (null)');
  await ask.setSettings({
    shellArgs: undefined,
    args: ['0', '0', 'ask'],
    wrapper: 'env GREETING=hi',
  });
  session.terminalInput('program', 'Grace\n');
  await run();
  await expect.poll(() => output).toContain('hello Grace hi');
});

test.each(['running', 'stopped'])('our gdbserver dies while the program is %s', async (when) => {
  const { ask, run, save, until, stopAfter, store } = await openTracing(samples());
  await save(summed);
  if (when === 'stopped') await ask.addBreakpoint(breakAt(sampleLine('char name[64]')));
  await ask.setSettings({ args: ['2', '1', 'ask'] });
  await ask.start({ stopAtMain: false });
  await until((state) => hasFrames(2)(state) && (when === 'running' || !!state.trace));
  await stopAfter(() => process.kill(childNamed(process.pid, 'gdbserver'), 'SIGKILL'));
  const { stop, experiment } = await until(({ experiment }) => !!experiment?.problem);
  expect([stop?.reason, experiment?.status?.stop]).toEqual([
    { kind: 'disconnected' },
    { reason: 'unseen' },
  ]);
  expect(experiment?.problem).toContain(
    `gdbserver ended unexpectedly${when === 'running' ? ', and at least 2 frames went' : '.'}`,
  );
  expect(await run('1')).toEqual({ round: ['0'] });
  expect(store.state.experiment?.problem).toBeUndefined();
});

test.each(['running', 'resumed', 'probed', 'detached', 'killed'] as const)(
  "a user's gdbserver dies, and the program was or then is %s",
  async (how) => {
    // It is handed the connection, since it would listen on every interface.
    let server!: ChildProcess;
    const listener = createServer({ pauseOnConnect: true }, (socket) => {
      server = spawn('gdbserver', ['-', samples(), '2000000000'], {
        stdio: [socket, socket, 'ignore'],
      });
      socket.destroy();
    });
    await once(listener.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void [listener.close(), server.kill('SIGKILL')]);
    const address = `127.0.0.1:${(listener.address() as AddressInfo).port}`;
    const { session, ask, save, stopAfter, until } = await openTracing({
      kind: 'remote',
      address,
      program: samples(),
    });
    await until(({ phase }) => phase === 'stopped');
    if (how === 'running') {
      await save(summed);
      await ask.resume({ allThreads: false });
    }

    const { stop } = await stopAfter(async () => {
      server.kill('SIGKILL');
      await once(server, 'exit');
      // While the program is stopped, gdb does not look at the connection.
      if (how === 'resumed')
        await Promise.resolve(ask.resume({ allThreads: false })).catch(() => {});
      else if (how === 'probed') await ask.locate(sampleLine('// summed'));
      else if (how !== 'running') await ask.end(how === 'killed' ? 'kill' : 'detach');
    });
    expect(stop?.reason).toEqual({ kind: 'disconnected' });
    // This takes its turn behind the clearing up.
    await session.live.engine.tracing.refresh();
    expect(await session.live.engine.commands.run('maint info breakpoints')).not.toMatch(
      /^-\d+ +breakpoint/m,
    );
    if (how === 'running')
      await until(({ experiment }) => experiment?.status?.stop?.reason === 'unseen');
  },
);

test('with gdb killed nothing is recording, and a new gdb keeps the frames fetched', async () => {
  const { ask, save, until, store, traceAfter } = await openTracing(samples());
  await save(summed);
  await ask.setSettings({ args: ['2', '1', 'ask'] });
  await ask.start({ stopAtMain: false });
  await until(hasFrames(2));
  expect(unsavedFrames(store.state)).toBe(2);
  await ask.fetchTrace(undefined);
  process.kill(childNamed(process.pid, 'gdb'), 'SIGKILL');
  expect((await until(({ phase }) => phase === 'lost')).experiment).toMatchObject({
    ability: 'no-process',
    status: { running: false, stop: { reason: 'unseen' } },
  });
  expect(await traceAfter(() => ask.recover(undefined))).toEqual({ round: ['0', '1'] });
  expect(unsavedFrames(store.state)).toBe(2);
});
