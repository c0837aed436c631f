import { execFileSync, spawn } from 'node:child_process';
import { readFileSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { breakAt } from '../../../app/breakpoint-rules';
import { DEFAULT_TRACE_SETTINGS, WHOLE_TRACE } from '../../../app/model/tracing';
import { compile, compileTo, fixture, lineOf, scratchFolder } from '../../../e2e/support/compile';
import { childNamed, stateOf } from '../../../e2e/support/live';
import { sampleLine, samples } from '../../../e2e/support/traces';
import { openTracing } from '../../../e2e/support/tracing-session';
import { BareTerminal } from '../../gdb/terminals';

test('a value is traced after it is assigned, with the terminal intact and nothing listening', async () => {
  const { session, store, ask, until, traceAfter, tracepoints, notices } =
    await openTracing(samples());
  const declared = sampleLine('int delta =');
  expect((await ask.traceValue({ ...declared, expression: 'delta' })).remark).toBe(
    `Tracing delta at samples.c:${declared.line + 1}, after it is assigned`,
  );
  await ask.traceValue({ ...sampleLine('// summed'), expression: 'label' });
  await ask.traceValue({ ...sampleLine('// first line'), expression: 'argc' });
  await expect(ask.traceValue({ ...declared, expression: 'ratio * 2' })).rejects.toThrow(
    'integers and pointers only',
  );
  let output = '';
  session.terminals.program.view((data) => (output += Buffer.from(data).toString()));
  await ask.setSettings({
    args: ['2', '1', 'ask'],
    env: [{ name: 'GREETING', value: " it's $me" }],
  });
  await ask.start({ stopAtMain: false });
  await expect.poll(() => output).toBe('terminal 1, foreground 1, name? ');
  await until(({ experiment }) => experiment?.status?.frames === 5);

  const server = childNamed(process.pid, 'gdbserver');
  const sockets = readdirSync(`/proc/${server}/fd`).flatMap(
    (fd) => /socket:\[(\d+)/.exec(readlinkSync(`/proc/${server}/fd/${fd}`))?.[1] ?? [],
  );
  const unixSockets = readFileSync('/proc/net/unix', 'utf8');
  expect([...new Set(sockets)].map((inode) => unixSockets.includes(` ${inode} `))).toEqual([true]);
  expect(execFileSync('ls', ['-l', `/proc/${server}/fd`], { encoding: 'utf8' })).not.toContain(
    'ptmx',
  );

  expect((await traceAfter(() => ask.fetchTrace(undefined))).argc![0]).toBe('4');
  await ask.terminalInput({ terminal: 'program', data: '\x03' });
  expect((await until(({ phase }) => phase === 'stopped')).stop?.reason).toMatchObject({
    name: 'SIGINT',
  });
  await ask.resume({ allThreads: true });
  const values = await traceAfter(() => ask.terminalInput({ terminal: 'program', data: 'Ada\r' }));
  expect(values.delta!.filter((text) => text !== 'unavailable')).toEqual(['0', '-7', '0', '-7']);
  expect(values.label![2]).toBe('=1+1');
  await until(({ phase }) => phase === 'exited');
  await expect.poll(() => output).toMatch(/name\? \^CAda\r\nhello Ada {2}it's \$me\r\n$/);
  expect(store.state.experiment?.status).toMatchObject({ frames: 9, stop: { reason: 'exit' } });
  expect(tracepoints().map(({ hits }) => hits)).toEqual([4, 4, 1]);

  await ask.showTraceFrame({ serial: store.state.trace!.serial, frame: 3 });
  const at = { generation: store.state.generation, frame: { threadId: 1, level: 0 } };
  expect(store.state.selection?.frame).toMatchObject({
    function: 'measure',
    line: declared.line + 1,
  });
  expect((await ask.locals(at)).map(({ name, value }) => `${name} ${value}`)).toEqual(
    expect.arrayContaining(['delta -7', 'round <unavailable>', 'reading <unavailable>']),
  );

  const registers = await ask.registers(at);
  expect(registers.find(({ name }) => name === 'xmm0')?.value).toMatch(/^0x/);

  // With no tracepoint, the next run is gdb's own again.
  await ask.enableBreakpoints({ ids: tracepoints().map(({ id }) => id), enabled: false });
  await ask.start({ stopAtMain: true });
  expect(await until(({ phase }) => phase === 'stopped')).toMatchObject({
    traceFrame: null,
    experiment: { ability: 'needs-server' },
  });
  expect(stateOf(server)).toBe('gone');
  expect(notices()).toEqual([]);
});

test('a value is traced in each round of a loop, after a call sets it, and with all its text', async () => {
  const file = fixture('tracing/loops.cpp');
  const { ask, run } = await openTracing(compile('tracing/loops.cpp'));
  const lines = { sum: '// no braces', text: '// made', got: '// fetched' };
  for (const [expression, text] of Object.entries(lines))
    await ask.traceValue({ file, line: lineOf(file, text), expression });
  const columns = Object.entries(await run()).map(([name, cells]) => [
    name,
    ...cells.filter((cell) => cell !== 'unavailable'),
  ]);
  expect(columns).toEqual([
    ['sum', '0', '1', '3'],
    ['text', '"too long to lie in the object, 0"', '"too long to lie in the object, 1"'],
    ['got', '100', '101'],
  ]);
});

test('pass counts, buffers and state variables end or shape an experiment, and are kept', async () => {
  const userData = scratchFolder();
  const { session, store, ask, run, save, tracepoints } = await openTracing(samples(), userData);
  const status = () => store.state.experiment!.status!;
  const actions = ['teval $n = $n + 2', 'collect round, $n', 'collect/s label'];
  await save({ places: [sampleLine('// summed')], actions, condition: 'round > 1', passCount: 3 });
  await expect(
    save({ ids: [1], places: [sampleLine('// done')], actions: ['collect argc'] }),
  ).rejects.toThrow('No symbol "argc"');
  expect(tracepoints().map(({ definition }) => definition)).toMatchObject([
    { commands: actions, passCount: 3, condition: 'round > 1' },
  ]);
  expect(await run('30')).toMatchObject({ round: ['2', '3', '4'], $n: ['2', '4', '6'] });
  expect(store.state.experiment).toMatchObject({
    current: { $n: '6' },
    status: { stop: { reason: 'passcount', tracepoint: 1 } },
  });

  await save({ ids: [1], actions });
  const settings = {
    ...DEFAULT_TRACE_SETTINGS,
    bufferMegabytes: 0.05,
    notes: 'a "small" one',
    variables: [{ name: '$n', initial: '-100' }],
  };
  await ask.setTraceSettings(settings);
  expect((await run('100')).$n![0]).toBe('-98');
  expect(status().stop).toEqual({ reason: 'overflow' });
  await ask.setTraceSettings({ ...settings, circular: true });
  const { round } = await run('113');
  expect(round).toEqual(
    Array.from({ length: status().frames }, (_, at) => String(113 - status().frames + at)),
  );
  expect(tracepoints().map(({ hits }) => hits)).toEqual([113]);
  expect(store.state.trace).toMatchObject({ notes: settings.notes, warnings: [] });
  await session.close();

  const again = await openTracing(samples(), userData);
  expect(again.store.state.experiment?.settings).toEqual({ ...settings, circular: true });
  expect(again.tracepoints().map(({ definition }) => definition.commands)).toEqual([actions]);
});

test('frames survive a crash, a kill, a fork and Stop', async () => {
  const { store, ask, run, save, until, stopAfter } = await openTracing(samples());
  await save({ places: [sampleLine('// summed')], actions: ['collect round, $trace_timestamp'] });
  const { round, $trace_timestamp: times } = await run('2', '1', 'crash');
  expect(round).toEqual(['0', '1']);
  expect(Number(times![1])).toBeGreaterThan(Number(times![0]));
  await save({ ids: [1], actions: ['collect round'] });
  expect(store.state.stop?.reason).toMatchObject({ name: 'SIGSEGV' });
  expect(await run('3', '1', 'kill')).toEqual({ round: ['0', '1', '2'] });
  expect(await run('1', '1', 'fork')).toEqual({ round: ['0', '0'] });
  expect(store.state.experiment?.status?.stop).toEqual({ reason: 'fork' });

  await ask.setSettings({ args: ['100000000', '2'] });
  await ask.start({ stopAtMain: false });
  await until(({ experiment }) => !!experiment?.status?.running && experiment.status.frames > 0);
  expect((await stopAfter(() => ask.pause(undefined))).stop?.reason).toEqual({ kind: 'pause' });
  await save({ ids: [1], actions: ['collect worker'] });
  expect(store.state.experiment?.outdated).toBe(true);
  await ask.startTracing(undefined);
  await ask.resume({ allThreads: true });
  await until(({ experiment }) => !experiment?.outdated && !!experiment?.status?.frames);
  await ask.end('kill');
  // The trace of the experiment before may still be on its way.
  const { trace } = await until(
    ({ phase, trace }) => phase === 'exited' && trace?.columns[0]?.name === 'worker',
  );
  expect(trace?.columns).toHaveLength(1);
});

test('a fast tracepoint is used where it can be, and says why not elsewhere', async () => {
  const folder = scratchFolder();
  const source = fixture('tracing/library.c');
  const library = compileTo(join(folder, 'libticks.so'), source, { flags: ['-shared', '-fPIC'] });
  const program = compileTo(join(folder, 'samples'), sampleLine('main').file, {
    flags: ['-pthread', '-Wl,--no-as-needed', library],
  });
  const { ask, run, save, tracepoints, notices, store } = await openTracing(program);
  await save({
    places: [sampleLine('a long instruction'), sampleLine('int delta =')],
    fast: true,
    actions: ['collect round'],
  });
  expect(notices()).toEqual([expect.stringMatching(/its instruction has \d of the 5 bytes/)]);
  await save({ places: [sampleLine('in a leaf')], fast: true });
  expect(notices()[1]).toContain('below the stack pointer');
  await ask.removeBreakpoints([tracepoints().at(-1)!.id]);
  await save({
    places: [{ file: source, line: lineOf(source, 'a long instruction') }],
    fast: true,
    actions: ['collect farewells'],
  });
  const { round, farewells } = await run('2');
  expect(tracepoints().map(({ type }) => type)).toEqual([
    'fast tracepoint',
    'tracepoint',
    'tracepoint',
  ]);
  expect(notices()[2]).toContain('cannot reach that far');
  expect(round!.slice(0, 4).sort()).toEqual(['0', '0', '1', '1']);
  expect(farewells!.at(-1)).toBe('41');

  const path = join(folder, 'saved.tf');
  await ask.saveTrace({
    serial: store.state.trace!.serial,
    path,
    format: 'trace',
    view: WHOLE_TRACE,
  });
  const other = await openTracing({ kind: 'trace', trace: path });
  expect(other.store.state).toMatchObject({ program, trace: { frames: 5, warnings: [] } });
  expect(other.tracepoints().map(({ definition }) => definition.commands[0])).toEqual([
    'collect round',
    'collect round',
    'collect farewells',
  ]);
  await expect(
    other.session.open({ kind: 'trace', trace: path, program: samples() }),
  ).rejects.toThrow('wrong program');
  expect(other.store.state.trace?.frames).toBe(5);
});

test('a library that is loaded later is traced, and does not upset the rest', async () => {
  const source = fixture('tracing/library.c');
  const library = compile('tracing/library.c', { flags: ['-shared', '-fPIC'] });
  const { run, save, notices } = await openTracing(samples());
  await save({
    places: [{ file: source, line: lineOf(source, 'a long instruction') }],
    actions: ['collect farewells'],
  });
  expect(await run('1', '1', library)).toEqual({ farewells: ['41'] });
  await save({ places: [sampleLine('// summed')], actions: ['collect round'] });
  expect((await run('1', '1', library)).round).toEqual(['0', '0']);
  expect(notices()).toEqual([]);
});

test('a remote server goes on tracing while gdb is away', async () => {
  // Two terminals joined back to back are a serial line, on which gdbserver opens no port.
  const [near, far] = [new BareTerminal(), new BareTerminal()];
  for (const { path } of [near, far]) execFileSync('stty', ['-F', path, 'raw', '-echo']);
  near.onData((data) => far.write(data));
  far.onData((data) => near.write(data));
  const server = spawn('gdbserver', [far.path, samples(), '3', '1', 'ask']);
  let output = '';
  server.stdout.on('data', (data) => (output += String(data)));
  onTestFinished(() => void [server.kill('SIGKILL'), near.close(), far.close()]);

  const { store, ask, save, stopAfter, traceAfter, until } = await openTracing({
    kind: 'remote',
    address: near.path,
    program: samples(),
  });
  await until(({ phase }) => phase === 'stopped');
  await ask.addBreakpoint({ ...breakAt(sampleLine('// first line')), temporary: true });
  await stopAfter(() => ask.resume({ allThreads: true }));
  await ask.setTraceSettings({ ...DEFAULT_TRACE_SETTINGS, disconnected: true });
  await save({
    places: [sampleLine('a long instruction')],
    fast: true,
    actions: ['collect round'],
  });
  expect(store.state.notices.at(-1)?.message).toContain('has not loaded libinproctrace.so');
  await ask.end('detach');
  await expect.poll(() => output).toContain('name?');
  expect(await traceAfter(() => ask.start({ stopAtMain: false }))).toEqual({
    round: ['0', '1', '2'],
  });
  expect(store.state.experiment?.status?.running).toBe(true);
  await ask.stopTracing(undefined);
  expect(store.state.experiment?.status?.stop).toEqual({ reason: 'request' });
});

test('an attached process is handed to gdbserver with its state', async () => {
  const child = spawn(samples(), ['2', '1', 'ask']);
  onTestFinished(() => void child.kill('SIGKILL'));
  await new Promise((resolve) => child.stdout.once('data', resolve));
  const { store, ask, save, stopAfter, traceAfter, until } = await openTracing({
    kind: 'attach',
    pid: child.pid!,
  });
  await until(({ phase }) => phase === 'stopped');
  await save({ places: [sampleLine('// summed')], actions: ['collect total'] });
  expect(store.state.experiment?.ability).toBe('needs-server');
  await stopAfter(() => ask.start({ stopAtMain: false }));
  await until(({ phase, experiment }) => phase === 'stopped' && !!experiment?.status?.running);
  child.stdin.write('Ada\n');
  expect(await traceAfter(() => ask.resume({ allThreads: true }))).toEqual({
    total: ['-7', '-14'],
  });
});
