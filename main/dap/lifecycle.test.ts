import { spawn } from 'node:child_process';
import { copyFileSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { expect, onTestFinished, test } from 'vitest';
import { compile, compileTo, fixture, lineOf, scratchFolder } from '../../e2e/support/compile';
import { makeCore } from '../../e2e/support/cores';
import { FULL_EDITOR } from '../../e2e/support/dap';
import { schemaViolation } from '../../e2e/support/dap-schema';
import { startAdapter } from '../../e2e/support/dap-test';
import { childNamed, line, printed, program, source, stateOf } from '../../e2e/support/live';

test('the schema check refuses what the protocol does', () => {
  const stopped = (body: object) => ({ seq: 1, type: 'event', event: 'stopped', body });
  expect(schemaViolation(stopped({ reason: 'step', threadId: 1 }))).toBeUndefined();
  for (const body of [{}, { reason: 'step', threadId: '1' }, { reason: 'step', thread: 1 }])
    expect(schemaViolation(stopped(body))).toContain('StoppedEvent');
});

test('answers bad requests with errors, and then launches as configured and saves nothing', async () => {
  const [home, cwd] = [scratchFolder(), scratchFolder()];
  const client = startAdapter({ env: { HOME: home, XDG_CONFIG_HOME: home } });
  await client.initializeRequest(FULL_EDITOR);
  const echo = program('echo.c');
  const refusals: [string, unknown, RegExp][] = [
    ['initialize', FULL_EDITOR, /only once/],
    ['frobnicate', {}, /does not serve the request "frobnicate"/],
    ['constructor', {}, /does not serve/],
    ['launch', 'text', /arguments are wrong/],
    ['launch', {}, /Name the program/],
    ['launch', { program: echo, args: 'a b' }, /argument args is wrong.*expected array/],
    ['launch', { program: echo, env: { A: 1 } }, /argument env\.A is wrong/],
    ['launch', { program: echo, cwd: '/no/such' }, /\/no\/such does not exist/],
    ['launch', { program: '/no/{such}' }, /\/no\/\{such\}/],
    ['launch', { program: source('echo.c') }, /not an ELF/],
    ['attach', { pid: 1, target: ':1' }, /exactly one of/],
    ['attach', { target: '| touch owned' }, /not a server's address/],
    ['stackTrace', { threadId: 'one' }, /argument threadId is wrong/],
    ['next', { threadId: 1 }, /Nothing is open/],
    ['setBreakpoints', { source: {}, breakpoints: [] }, /source\.path/],
    ['restart', {}, /Nothing has been launched/],
  ];
  for (const [command, args, why] of refusals)
    await expect(client.send(command, args), command).rejects.toThrow(why);
  for (const junk of ['{"seq":', 'null', '{"type":"request","command":"threads"}'])
    client.process.stdin.write(`Content-Length: ${junk.length}\r\n\r\n${junk}`);
  expect((await client.threadsRequest()).body.threads).toEqual([]);
  expect(client.output.console!.match(/was ignored/g)).toHaveLength(3);
  // A length that is too short cuts a request in two.
  client.process.stdin.write('Content-Length: 31\r\n\r\n{"seq":900,"command":"threads","type":1}');
  await client.threadsRequest();
  expect(client.messages.at(-2)).toMatchObject({ request_seq: 900, success: false });

  const args = ['two words', '$HOME', '"; touch owned', '', 'é'];
  copyFileSync(echo, join(cwd, 'echo'));
  await client.send('launch', { program: 'echo', cwd, args, env: { REPORT: 'report', X: 'a b' } });
  expect(readdirSync(cwd)).toEqual(['echo']);
  await client.finish('configurationDone');
  const report = readFileSync(join(cwd, 'report'), 'utf8').split('\0');
  expect(report.slice(0, 6)).toEqual([`cwd=${cwd}`, ...args.map((word) => `arg=${word}`)]);
  expect(report).toContain('env=X=a b');
  expect(client.events('exited')).toEqual([{ exitCode: 0 }]);
  await client.disconnectRequest();
  await client.close();
  expect(client.events('terminated')).toHaveLength(1);
  expect(readdirSync(home)).toEqual([]);
});

test('takes breakpoints and configurationDone before launch, and carries input and output', async () => {
  const client = startAdapter();
  const traits = { linesStartAt1: false, columnsStartAt1: false, pathFormat: 'uri' };
  await client.initializeRequest({ adapterID: 'test', ...traits });
  const [path, at] = [pathToFileURL(source('echo.c')).href, line('echo.c', 'while (fgets') - 1];
  const [early] = await client.breakIn(path, [{ line: at }]);
  expect(early).toMatchObject({ verified: false, reason: 'pending', line: at });
  await client.configurationDoneRequest();
  // Lua writes an empty table so.
  const stop = await client.until('launch', { program: program('echo.c'), args: ['é'], env: [] });
  expect(stop).toMatchObject({ reason: 'breakpoint', hitBreakpointIds: [early!.id] });
  expect(client.events('breakpoint').at(-1)).toMatchObject({
    breakpoint: { id: early!.id, verified: true, line: at },
  });
  expect(await client.top()).toMatchObject({ line: at, column: 0, source: { path } });
  expect(client.output.stdout).toBe('[é]\n*stopped,reason="exited"\nred <b>tty=1</b>\n');

  await client.breakIn(path, []);
  for (const expression of ['< four', '<^D'])
    await client.evaluateRequest({ expression, context: 'repl' });
  await client.finish();
  expect(client.output.stdout).toMatch(/four\ngot 5\n$/);
  expect(client.output.console).toBe('');
});

test('restarts, after a rebuild and with other arguments, and ends on a signal', async () => {
  const folder = scratchFolder();
  const [file, built] = [join(folder, 'a b.c'), join(folder, 'a b')];
  const text = readFileSync(source('steps.c'), 'utf8');
  writeFileSync(file, text);
  const third = line('steps.c', '// third');
  const configuration = { program: compileTo(built, file), stopAtBeginningOfMainSubprogram: true };
  const client = await startAdapter().open('launch', configuration, { file, line: third });
  expect(await client.run()).toMatchObject({ reason: 'entry', allThreadsStopped: true });
  expect((await client.top()).line).toBe(line('steps.c', '// first'));

  writeFileSync(file, `\n\n${text}`);
  compileTo(built, file);
  const anew = (changes: object) => ({ arguments: { program: built, ...changes } });
  expect(await client.until('restart', anew({}))).toMatchObject({ hitBreakpointIds: [1] });
  expect((await client.top()).line).toBe(third + 2);
  expect(client.events('breakpoint').at(-1)).toMatchObject({ breakpoint: { line: third + 2 } });
  expect(await client.until('restart', anew({ stopOnEntry: true }))).toMatchObject({
    reason: 'entry',
  });
  expect((await client.top()).name).toBe('_start');
  expect(client.events('terminated')).toEqual([]);

  const crash = { program: compile('crashes/crash.c'), args: ['null_pointer'] };
  const stop = await client.until('restart', anew(crash));
  expect(stop).toMatchObject({ reason: 'exception', text: 'SIGSEGV' });
  expect(await client.ask('exceptionInfo', { threadId: 1 })).toMatchObject({
    exceptionId: 'SIGSEGV',
    description: 'Stopped by SIGSEGV (Segmentation fault)',
  });
  await client.finish();
  expect(client.events('exited')).toEqual([{ exitCode: 139 }]);
  await client.finish('restart', anew({ noDebug: true, stopOnEntry: true }));
  expect(client.events('exited').at(-1)).toEqual({ exitCode: 10 });
});

test('attaches to a process, moves one thread alone, and leaves it running', async () => {
  const child = spawn(program('threads.cpp'));
  onTestFinished(() => void child.kill('SIGKILL'));
  await printed(child, /started/);
  const client = await startAdapter().open('attach', { pid: String(child.pid) });
  expect(await client.run()).toMatchObject({ reason: 'attach' });
  expect(client.events('process')).toMatchObject([{ systemProcessId: child.pid }]);
  for (const worker of [0, 1]) {
    const condition = `worker == ${worker}`;
    await client.breakIn(source('threads.cpp'), [
      { line: line('threads.cpp', '// tick'), condition },
    ]);
    await client.until('continue');
  }
  const names = async () => (await client.namedThreads()).map(({ name }) => name.split(' ')[0]);
  // gdb numbers the threads of a process that it attaches to in the order in which it finds them.
  await expect.poll(async () => (await names()).sort()).toEqual(['alpha', 'beta', 'threads']);
  const threads = await client.namedThreads();

  const ticks = async () =>
    [(await client.evaluate('ticks[0]')).result, (await client.evaluate('ticks[1]')).result].map(
      Number,
    );
  const [alpha, beta] = await ticks();
  for (let round = 0; round < 5; round++) await client.until('continue', { singleThread: true });
  await client.until('next', { singleThread: true });
  expect(await ticks()).toEqual([alpha, beta! + 6]);
  const replies = client.messages.filter((one) => 'command' in one && one.command === 'continue');
  expect(replies.at(-1)).toMatchObject({ body: { allThreadsContinued: false } });

  await client.setFunctionBreakpointsRequest({
    breakpoints: [{ name: 'tick', condition: 'worker == 0' }],
  });
  await client.breakIn(source('threads.cpp'), []);
  expect(await client.until('continue')).toMatchObject({
    threadId: threads.find(({ name }) => name.startsWith('alpha'))!.id,
  });
  await client.setFunctionBreakpointsRequest({ breakpoints: [] });
  await client.continueRequest({ threadId: 1 });
  await expect(client.frames()).rejects.toThrow('notStopped');
  expect((await client.threadsRequest()).body.threads).toEqual(threads);
  expect(await client.until('pause')).toMatchObject({ reason: 'pause', allThreadsStopped: true });
  await client.continueRequest({ threadId: 1 });
  await client.disconnectRequest();
  await client.close();
  expect(stateOf(child.pid!)).toBe('running');
  expect(client.output).toMatchObject({ console: '', important: '' });
});

test('cancels a launch, ends the session when gdb is gone, and can restart it', async () => {
  const configuration = { program: program('steps.c'), stopAtBeginningOfMainSubprogram: true };
  const silent = join(scratchFolder(), 'gdb');
  writeFileSync(silent, '#!/bin/sh\nexec sleep 600\n', { mode: 0o755 });
  const client = startAdapter();
  await client.initializeRequest(FULL_EDITOR);
  const stuck = expect(client.send('launch', { ...configuration, gdb: silent })).rejects.toThrow(
    'cancelled',
  );
  const requestId = client.lastSeq;
  expect(await client.next('progressStart')).toMatchObject({ title: 'Starting gdb' });
  await Promise.all([client.send('cancel', { requestId }), stuck]);
  await client.send('launch', configuration);
  await client.run();
  const terminated = client.next('terminated');
  process.kill(childNamed(client.process.pid!, 'gdb'), 'SIGKILL');
  await terminated;
  expect(client.output.important).toBe('gdb was ended by SIGKILL.\n');
  expect(await client.until('restart')).toMatchObject({ reason: 'entry' });
  await Promise.all([client.terminateRequest(), client.disconnectRequest()]);
  expect(client.events('terminated')).toHaveLength(2);
});

test('takes the launched program with it when it is killed', async () => {
  const client = await startAdapter().open('launch', { program: program('threads.cpp') });
  const [started] = await Promise.all([
    client.next<Dap.ProcessEvent>('process'),
    client.configurationDoneRequest(),
  ]);
  client.process.kill('SIGKILL');
  await expect.poll(() => stateOf(started.systemProcessId!)).toBe('gone');
});

test('opens a core, says why it died, and withdraws what a core cannot do', async () => {
  const crash = compile('crashes/crash.c');
  const core = makeCore(crash, { args: ['null_pointer'] });
  const client = await startAdapter().open('attach', {
    coreFile: basename(core),
    cwd: dirname(core),
    program: crash,
  });
  const file = fixture('crashes/crash.c');
  expect(await client.breakIn(file, [{ line: 1 }])).toMatchObject([{ reason: 'failed' }]);
  expect(await client.run()).toMatchObject({ reason: 'exception', text: 'SIGSEGV' });
  expect(client.events('capabilities')).toMatchObject([
    { capabilities: { supportsStepBack: false, supportsSetVariable: false } },
  ]);
  const { frames, locals } = await client.refresh();
  expect(frames[0]).toMatchObject({
    name: 'store [inlined]',
    line: lineOf(file, 'the null store'),
  });
  const info = await client.ask<Dap.ExceptionInfoResponse>('exceptionInfo', { threadId: 1 });
  expect(info).toMatchObject({ exceptionId: 'SIGSEGV', breakMode: 'unhandled' });
  expect(info.description).toMatch(/^Null pointer dereference/);
  expect(info.details?.stackTrace).toContain('store at');

  // This waits for gdb, which takes over from the native engine. References outlast that.
  const [scope] = await client.scopes(frames[0]);
  const memoryReference = frames[0]!.instructionPointerReference;
  const { instructions } = await client.ask<Dap.DisassembleResponse>('disassemble', {
    memoryReference,
    instructionCount: 1,
  });
  expect(instructions[0]!.instruction).toMatch(/^mov/);
  const names = (await client.children(scope!)).map(({ name }) => name);
  expect(names.sort()).toEqual(Object.keys(locals).sort());
  expect((await client.evaluate('bt 1', 'repl')).result).toContain('store');
  await expect(client.nextRequest({ threadId: 1 })).rejects.toThrow('cannot run');
  await client.finish('terminate');
});
