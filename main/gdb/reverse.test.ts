import { type Opened, openTarget, runTo } from '../../e2e/support/machine';
import { expect, onTestFinished, test } from 'vitest';
import { define } from '../../app/breakpoint-rules';
import type { StepKind } from '../../app/model/execution';
import { RECORDABLE_LIBC } from '../../app/model/recording';
import { CoreStub } from '../../e2e/support/core-stub';
import { line, program } from '../../e2e/support/live';
import { branchesOf, violationCore } from '../../e2e/support/mpx';

const lineWith = (text: string) => line('machine.c', text);

function controls({ session, ask, stopAfter }: Opened) {
  onTestFinished(() => session.close());
  const stop = async (action: () => unknown) => {
    const { reason, frame } = (await stopAfter(action)).stop!;
    return { ...reason, line: frame?.line, function: frame?.function };
  };
  return {
    stop,
    step: () => stop(() => ask.step({ kind: 'over', repeat: false })),
    resume: () => stop(() => ask.resume({ allThreads: false })),
    stepBack: (kind: StepKind) => stop(() => ask.stepBack({ kind, repeat: false })),
    resumeBack: () => stop(() => ask.resumeBack(undefined)),
  };
}

test('steps and continues backwards, to a watchpoint and to the start', async () => {
  const opened = await runTo('machine.c', '// all set');
  const { ask, at, evaluate, session } = opened;
  const { stop, step, resume, stepBack, resumeBack } = controls(opened);
  await expect(ask.resumeBack(undefined)).rejects.toThrow('Start recording first');
  await ask.removeBreakpoints([1]);
  // As on a machine whose debug registers work: gdb would miss this kind as it replays.
  await session.live.engine.commands.run('with can-use-hw-watchpoints 1 -- watch total');
  await ask.startRecording('full');
  expect(await resume()).toMatchObject({ kind: 'watchpoint', value: '1' });
  expect(await resume()).toMatchObject({ kind: 'watchpoint', value: '21' });
  expect(await resumeBack()).toMatchObject({ kind: 'watchpoint', old: '1', value: '21' });
  expect(await evaluate('total')).toBe('1');
  await ask.removeBreakpoints([2]);

  expect(await stepBack('out')).toMatchObject({ function: 'main', line: lineWith('add(20)') });
  await stepBack('over');
  expect(await stepBack('into')).toMatchObject({ function: 'add' });
  await ask.addBreakpoint(
    define({ kind: 'watch', expression: 'total', access: 'write', byLocation: true }),
  );
  const type = (command: string) => stop(() => session.live.engine.commands.run(command));
  expect(await type('reverse-continue')).toMatchObject({ old: '0', value: '1', isAhead: true });
  const forwards = await type('continue');
  expect(forwards).toMatchObject({ old: '0', value: '1' });
  expect(forwards).not.toHaveProperty('isAhead');
  expect(await resumeBack()).toMatchObject({ kind: 'watchpoint', old: '0', value: '1' });
  expect(await resumeBack()).toMatchObject({ kind: 'history-start', line: lineWith('all set') });
  await ask.removeBreakpoints([3]);

  const { last, position } = await ask.recordingExtent(at());
  expect(position).toBe(0);
  expect(await resume()).toMatchObject({ kind: 'history-end' });
  expect(await stop(() => ask.goToInstruction(2))).toMatchObject({ kind: 'replay' });
  expect(await evaluate('total')).toBe('0');
  await stop(() => ask.goToInstruction(last));
  expect(await evaluate('total')).toBe('21');
  expect(await step()).toMatchObject({ kind: 'step' });
});

test('says what gdb cannot record, however it is run into, and goes on', async () => {
  const opened = await runTo('machine.c', '// after adding');
  const { ask, store, evaluate, session } = opened;
  const { stop, step, resume, stepBack } = controls(opened);
  const obstacle = {
    kind: 'unrecordable',
    instruction: expect.stringMatching(/^xsave \S+$/) as string,
  };
  session.terminalInput('console', 'record\r');
  await opened.until(({ recording }) => recording === 'full');

  expect(await resume()).toMatchObject(obstacle);
  expect(await step()).toMatchObject(obstacle);
  expect(await stop(() => session.terminalInput('console', 'next\r'))).toMatchObject(obstacle);
  await stepBack('over');
  await stepBack('over');
  // The console's command may yet begin a new generation, after which the window too asks again.
  await expect.poll(() => evaluate('squares[0]')).toBe('0');
  await ask.stopRecording(undefined);
  expect(await resume()).toMatchObject({ kind: 'exit', code: 0 });
  expect([store.state.recording, store.state.notices]).toEqual([null, []]);
});

test.each(['', 'x', 'continue\r'])(
  'stops where gdb gives up with a watchpoint, as %j is typed',
  async (typed) => {
    const opened = await runTo('machine.c', '// after adding');
    const { ask, session, store } = opened;
    await ask.startRecording('full');
    await session.live.engine.commands.run('watch total');
    const stop = await controls(opened).stop(async () => {
      if (!typed.endsWith('\r')) await ask.resume({ allThreads: false });
      session.terminalInput('console', typed);
    });
    expect(stop).toMatchObject({ kind: 'unrecordable', line: lineWith('beyond gdb') });
    expect(store.state.notices.filter(({ severity }) => severity === 'error')).toEqual([]);
  },
);

test('records through glibc once it is tuned, up to the exit', async () => {
  const opened = await openTarget(program('steps.c'));
  const { stop, resume } = controls(opened);
  await opened.ask.setSettings({ env: [RECORDABLE_LIBC] });
  await stop(() => opened.ask.start({ stopAtMain: true }));
  await opened.ask.startRecording('full');
  expect(await resume()).toMatchObject({ kind: 'before-exit' });
  await stop(() => opened.ask.start({ stopAtMain: true }));
  expect(opened.store.state.recording).toBeNull();
});

async function connect(prepare: (stub: CoreStub) => void) {
  const stub = new CoreStub(traced);
  prepare(stub);
  onTestFinished(() => stub.close());
  const opened = await openTarget({
    kind: 'remote',
    address: await stub.listen(),
    program: traced.program,
  });
  await opened.until(({ phase }) => phase === 'stopped');
  return { stub, ...opened, ...controls(opened) };
}
const traced = violationCore(64);

test('lists the calls and instructions of a branch trace, and goes to them', async () => {
  const { ask, at, stop, stepBack } = await connect((stub) => (stub.branches = branchesOf(traced)));
  await ask.startRecording('btrace');
  const { last, calls } = await ask.recordingExtent(at());
  const history = await ask.history({ ...at(), kind: 'calls', from: 1, count: calls! });
  expect(history.slice(0, 2)).toMatchObject([
    { number: 1, text: 'main', depth: 0, instruction: 1 },
    {
      text: 'make_bounds',
      depth: 1,
      place: expect.stringMatching(/mpx-model.h:\d+,\d+$/) as string,
    },
  ]);
  expect(history.filter(({ text }) => text === 'read_sample')).toHaveLength(1);
  expect(await ask.history({ ...at(), kind: 'instructions', from: 1, count: 1 })).toMatchObject([
    {
      text: expect.stringMatching(/^push +%rbp/) as string,
      place: expect.stringMatching(/^0x4\w+ <main\+0>$/) as string,
    },
  ]);
  expect(
    await ask.history({ ...at(), kind: 'instructions', from: last - 9, count: 10 }),
  ).toHaveLength(10);

  const going = () => ask.goToInstruction(history[1]!.instruction!);
  expect(await stop(going)).toMatchObject({ function: 'make_bounds' });
  expect(await stepBack('instruction')).toMatchObject({ function: 'main' });
  expect(await stop(() => ask.stopRecording(undefined))).toMatchObject({ function: 'read_sample' });
});

test('goes backwards with a server that replays by itself', async () => {
  const { ask, until, resumeBack } = await connect((stub) => (stub.replays = true));
  await until(({ recording }) => recording === 'server');
  await expect(ask.startRecording('btrace')).rejects.toThrow('no branch tracing');
  expect(await resumeBack()).toMatchObject({ kind: 'history-start' });
});
