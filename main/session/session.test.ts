import { execFileSync, spawn } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { breakAt, define } from '../../app/breakpoint-rules';
import { StaleError } from '../../app/errors';
import type { Target } from '../../app/model/target';
import { compileTo, scratchFolder } from '../../e2e/support/compile';
import { line, printed, privateCopy, program, source } from '../../e2e/support/live';
import { openSession } from '../../e2e/support/session';

async function open(target: string | Target, userData?: string) {
  const opened = await openSession(target, userData);
  onTestFinished(() => opened.session.close());
  const breakpoints = () => opened.store.snapshot().breakpoints;
  const run = () => opened.stopAfter(() => opened.ask.start({ stopAtMain: false }));
  const resume = () => opened.stopAfter(() => opened.ask.resume({ allThreads: false }));
  return { ...opened, breakpoints, run, resume };
}

const at = (file: string, text: string) => ({ file: source(file), line: line(file, text) });
const top = { threadId: 1, level: 0 };

it('passes arguments, environment and directory on literally', async () => {
  const cwd = join(scratchFolder(), `d'un "côté" $HOME `);
  mkdirSync(cwd);
  const report = join(scratchFolder(), 'report');
  const texts = [
    '~root',
    '$HOME',
    '*',
    'two  words',
    `'"`,
    '',
    ' padded ',
    'a\nshell touch ran',
    '`id` $(id) ; > x &',
    '\\',
    'é😀',
    '=x',
    '-- -x',
  ];
  const env = [
    ...texts.map((value, index) => ({ name: `V${index}`, value })),
    { name: 'a.b', value: '1' },
  ];
  const { ask, run } = await open(program('echo.c'));
  await ask.setSettings({ args: texts, cwd, env: [...env, { name: 'REPORT', value: report }] });
  await run();

  const seen = readFileSync(report, 'utf8').split('\0');
  expect(seen.slice(0, texts.length + 1)).toEqual([
    `cwd=${cwd}`,
    ...texts.map((text) => `arg=${text}`),
  ]);
  expect(seen).toEqual(
    expect.arrayContaining(env.map(({ name, value }) => `env=${name}=${value}`)),
  );
  expect(seen.filter((entry) => /^env=(LINES|COLUMNS)=/.test(entry))).toEqual([]);

  await ask.setSettings({ cwd: join(cwd, 'absent') });
  await expect(ask.start({ stopAtMain: false })).rejects.toThrow('does not exist');
});

it('lets no text start a second command', async () => {
  const marker = join(scratchFolder(), 'ran');
  const { ask, run, store, breakpoints } = await open(program('steps.c'));
  await ask.addBreakpoint(breakAt({ spec: 'square' }));
  const { generation } = await run();
  for (const text of [
    `n\nshell touch ${marker}`,
    `n"\n-interpreter-exec console "shell touch ${marker}`,
    `n\\nshell touch ${marker}`,
    `n'); import os; os.system('touch ${marker}`,
  ]) {
    const attempts = [
      ask.evaluate({ generation, frame: top, expression: text, allowCalls: true }),
      ask.changeBreakpoints({ ids: [1], changes: { condition: text } }),
      ask.addBreakpoint(
        define({ kind: 'watch', expression: text, access: 'write', byLocation: false }),
      ),
      ask.locate({ spec: text }),
      ask.locate({ file: text, line: 1 }),
      ask.completeLocation(text),
      ask.matchFunctions(text),
      ask.returnNow(text),
    ];
    await Promise.allSettled(attempts.map((attempt) => Promise.resolve(attempt)));
  }
  expect(existsSync(marker)).toBe(false);
  expect(store.state.selection?.frame?.function).toBe('square');
  expect(breakpoints()).toMatchObject([{ definition: { condition: '' } }]);
});

it('drops requests from an earlier stop, and steps from a held key', async () => {
  const { ask, run, stopAfter } = await open(program('steps.c'));
  await ask.addBreakpoint(breakAt(at('steps.c', '// first')));
  const { generation } = await run();
  const held = await stopAfter(() =>
    Promise.all(
      Array.from({ length: 20 }, async (_, index) => ask.step({ kind: 'over', repeat: index > 0 })),
    ),
  );
  expect(held.selection?.frame?.line).toBe(line('steps.c', '// second'));
  await expect(ask.locals({ generation, frame: top })).rejects.toThrow(StaleError);
});

it('lists no variables where the pc is in no function', async () => {
  const { ask, session, stopAfter } = await open(program('steps.c'));
  const { generation, selection } = await stopAfter(() => session.start('first-instruction'));
  expect(selection?.frame?.function).toBe('_start');
  expect(await ask.locals({ generation, frame: top })).toEqual([]);
});

it('attaches to a program that has been rebuilt since it started, with the old symbols', async () => {
  const { path } = privateCopy(program('threads.cpp'));
  const child = spawn(path);
  onTestFinished(() => void child.kill('SIGKILL'));
  await printed(child, /started/);
  rmSync(path);
  copyFileSync(program('steps.c'), path);

  const { ask, resume, until, store } = await open({ kind: 'attach', pid: child.pid! });
  await until(({ phase }) => phase === 'stopped');
  await ask.addBreakpoint(breakAt(at('threads.cpp', '// tick')));
  expect(store.snapshot().breakpoints).toMatchObject([{ pending: false }]);
  expect((await resume()).selection?.frame?.function).toBe('tick');
  expect(store.state.notices).toEqual([]);
});

it('reads another thread without changing the selection', async () => {
  const { ask, run, session } = await open(program('threads.cpp'));
  await ask.addBreakpoint(breakAt({ spec: 'tick' }));
  const { generation, selection } = await run();
  await ask.select({ threadId: selection!.threadId, level: 1 });
  await ask.frames({ generation, threadId: 1, from: 0, count: 5 });
  await ask.locals({ generation, frame: { threadId: selection!.threadId, level: 0 } });
  expect(await session.live.engine.stack.readSelection()).toMatchObject({
    threadId: selection!.threadId,
    frame: { level: 1, function: 'work' },
  });
});

it('pauses a program that waits for SIGINT, and the program never notices', async () => {
  const folder = scratchFolder();
  writeFileSync(
    join(folder, 'wait.c'),
    '#include <signal.h>\nint main() { sigset_t s; int n; sigemptyset(&s); sigaddset(&s, SIGINT); sigprocmask(SIG_BLOCK, &s, 0);\nsigwait(&s, &n); return 7; }',
  );
  const { ask, run, until, stopAfter } = await open(
    compileTo(join(folder, 'wait'), join(folder, 'wait.c')),
  );
  await ask.toggleBreakpoint({ file: join(folder, 'wait.c'), line: 3 });
  const { inferiors } = await run();
  await ask.resume({ allThreads: false });
  await until(({ phase }) => phase === 'running');
  expect((await stopAfter(() => ask.pause(undefined))).stop?.reason.kind).toBe('pause');
  const ended = await stopAfter(async () => {
    await ask.resume({ allThreads: false });
    process.kill(inferiors[0]!.pid!, 'SIGINT');
  });
  expect(ended.stop?.reason).toEqual({ kind: 'exit', code: 7 });
});

it.each(['ignored', 'caught'])('pauses a program whose signals are %s', async (how) => {
  const { ask, run, until, stopAfter } = await open(program('threads.cpp'));
  if (how === 'ignored')
    await ask.setSignal({ name: 'SIGSTOP', stop: false, print: false, pass: true });
  else await ask.addBreakpoint(define({ kind: 'catch', event: 'signal', argument: '' }));
  await ask.addBreakpoint(breakAt({ spec: 'tick' }, { temporary: true }));
  await run();
  for (let round = 0; round < 3; round++) {
    await ask.resume({ allThreads: false });
    await until(({ phase }) => phase === 'running');
    expect((await stopAfter(() => ask.pause(undefined))).stop?.reason.kind).toBe('pause');
  }
});

it("ends with the parent's code when it exits straight after its child", async () => {
  const { ask, run, resume, store } = await open(program('forks.c'));
  await ask.setSettings({ followFork: 'both' });
  await ask.setSignal({ name: 'SIGUSR1', stop: false, print: false, pass: true });
  await ask.toggleBreakpoint(at('forks.c', '// in the child'));
  // Whether gdb stops the parent in time, and whose exit it takes first, are matters of chance.
  for (let round = 0; round < 5; round++) {
    await run();
    if ((await resume()).phase === 'stopped') await resume();
    expect(store.state).toMatchObject({ phase: 'exited', notices: [] });
    expect(store.state.stop?.reason).toEqual({ kind: 'exit', code: 5 });
  }
});

it('tells of an end once, and with its true reason', async () => {
  const { ask, run, stopAfter, store } = await open(program('steps.c'));
  await ask.addBreakpoint(breakAt({ spec: 'square' }));
  const { inferiors, stopCount } = await run();
  await ask.setSignal({ name: 'SIGTERM', stop: false, print: false, pass: true });
  process.kill(inferiors[0]!.pid!, 'SIGTERM');
  const changes = vi.spyOn(store, 'set');
  await stopAfter(() => ask.resume({ allThreads: false }));
  await ask.signals(undefined);
  const ends = changes.mock.calls.flat().filter(({ threads }) => threads?.length === 0);
  const end = { phase: 'exited', stop: { reason: { kind: 'exit', signal: 'SIGTERM' } } };
  expect(ends.at(-1)).toMatchObject({ ...end, stopCount: stopCount + 1 });
  expect(ends.filter(({ stop }) => stop && stop.reason.kind !== 'exit')).toEqual([]);
});

it("finds a Rust program's own main, and reads its values", async () => {
  const path = join(scratchFolder(), 'shapes');
  execFileSync('rustc', ['-g', source('shapes.rs'), '-o', path]);
  const { ask, run, store } = await open(path);
  expect(store.state.entry?.file).toBe(source('shapes.rs'));
  await ask.toggleBreakpoint(at('shapes.rs', '// all set'));
  const { generation } = await run();
  const locals = await ask.locals({ generation, frame: top });
  const point = locals.find(({ name }) => name === 'point')!;
  expect(locals.find(({ name }) => name === 'name')?.value).toBe('"corner"');
  const words = locals.find(({ name }) => name === 'words')!;
  expect(words.value).toBe('size=2 {Some("one"), None}');
  const page = await ask.children({ generation, ref: words.ref, from: 0, count: 10 });
  expect(page.variables.map(({ value }) => value)).toEqual(['Some("one")', 'None']);
  const { variables } = await ask.children({ generation, ref: point.ref, from: 0, count: 10 });
  expect(variables.map(({ name, value }) => `${name} ${value}`)).toEqual(['x 1', 'y 2']);
  expect(
    (
      await ask.evaluate({
        generation,
        frame: top,
        expression: 'point.x + sides[1]',
        allowCalls: true,
      })
    ).value,
  ).toBe('5');
});

it('evaluates an Ada expression that looks like a call', async () => {
  const cwd = scratchFolder();
  execFileSync('gnatmake', ['-q', '-g', '-gnatws', source('raises.adb')], { cwd });
  const { ask, run } = await open(join(cwd, 'raises'));
  await ask.toggleBreakpoint(at('raises.adb', 'the constraint'));
  const { generation } = await run();
  const sum = await ask.evaluate({
    generation,
    frame: top,
    expression: 'Sums (4)',
    allowCalls: true,
  });
  expect(sum.value).toBe('8');
});

it('keeps a location disabled across unloading and across sessions', async () => {
  const userData = scratchFolder();
  const first = await open(program('loader.c', '-ldl'), userData);
  await first.ask.setSettings({ args: [program('plugin.c', '-shared', '-fPIC')] });
  await first.ask.addBreakpoint(breakAt({ spec: 'plugin_run' }));
  await first.run();
  await first.ask.enableLocation({ id: first.breakpoints()[0]!.id, index: 1, enabled: false });
  expect((await first.resume()).phase).toBe('exited');
  await first.session.close();

  const second = await open(program('loader.c', '-ldl'), userData);
  expect((await second.run()).phase).toBe('exited');
});

it('leaves a breakpoint alone until an edit is built, and finds a function in its new file', async () => {
  const [folder, userData] = [scratchFolder(), scratchFolder()];
  const [main, other, path] = ['main.c', 'other.c', 'program'].map((name) =>
    join(folder, name),
  ) as [string, string, string];
  const helper = 'int helper(int n) {\n  n *= 2;\n  return n;\n}\n';
  const caller = 'int helper(int);\nint main() { return helper(1); }\n';
  writeFileSync(main, helper + caller);
  compileTo(path, main);
  const first = await open(path, userData);
  await first.ask.toggleBreakpoint({ file: main, line: 3 });
  await first.session.close();

  writeFileSync(main, `\n\n${helper}${caller}`);
  const { run, breakpoints } = await open(path, userData);
  expect((await run()).selection?.frame).toMatchObject({ file: main, line: 3 });

  writeFileSync(main, caller);
  writeFileSync(other, `\n${helper}`);
  compileTo(path, main, { flags: [other] });
  await run();
  expect(breakpoints()).toMatchObject([{ locations: [{ file: other, line: 4 }] }]);
});

it('saves no less after a target fails to open', async () => {
  const userData = scratchFolder();
  const { ask, session, breakpoints } = await open(program('steps.c'), userData);
  await ask.addBreakpoint(breakAt({ spec: 'square' }));
  await expect(ask.open({ kind: 'launch', program: source('steps.c') })).rejects.toThrow(
    'not an ELF',
  );
  expect(breakpoints()).toHaveLength(1);
  await expect(
    ask.open({ kind: 'launch', program: program('steps.c'), gdb: '/bin/false' }),
  ).rejects.toThrow('did not start as gdb');
  await session.close();
  expect((await open(program('steps.c'), userData)).breakpoints()).toHaveLength(1);
});
