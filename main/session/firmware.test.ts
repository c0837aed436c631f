import { copyFileSync, statSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import type { ProbeTarget, Target } from '../../app/model/target';
import { compile, lineOf, projectRoot, scratchFolder } from '../../e2e/support/compile';
import {
  Board,
  buildFirmware,
  type Trouble,
  firmwareSource,
  jlinkStandIn,
  pidOf,
} from '../../e2e/support/firmware';
import { stateOf } from '../../e2e/support/live';
import { openLive } from '../../e2e/support/live-session';
import { NOT_LET_GO } from '../cortex-m/leaving';

const SOURCE = firmwareSource('faults.c');
let board: Board;
beforeAll(async () => void (board = await Board.start()));
afterAll(() => board.stop());

async function open(target: Target) {
  const opened = await openLive(target);
  const { store, ask } = opened;
  const at = () => ({ generation: store.state.generation });
  const stackOf = async (threadId: number) =>
    (await ask.frames({ ...at(), threadId, from: 0, count: 50 })).frames.map(
      (frame) => frame.function,
    );
  const valueOf = (expression: string, threadId: number, level: number) =>
    ask.evaluate({ ...at(), frame: { threadId, level }, expression, allowCalls: false });
  const stopped = () => opened.until(({ phase }) => phase === 'stopped');
  return { ...opened, at, stackOf, valueOf, stopped };
}

const jlink = (executable: string, rest?: Partial<ProbeTarget>): ProbeTarget => ({
  kind: 'probe',
  server: 'jlink',
  device: 'Cortex-M3',
  program: board.elf,
  executable,
  ...rest,
});

test('a plain connection recovers the stack, the values and the tasks, and changes nothing', async () => {
  await board.runTo('halt', {});
  const before = await board.state();
  const { ask, at, session, store, until, stackOf, valueOf, stopped } = await open({
    kind: 'remote',
    address: board.address,
    program: board.elf,
  });
  const { stop, selection, faultReport, threads } = await stopped();
  expect(stop?.reason).toEqual({
    kind: 'fault',
    exception: 'HardFault',
    summary: 'bus error on a load or store',
  });
  expect(selection?.frame).toMatchObject({
    level: 5,
    function: 'load',
    line: lineOf(SOURCE, 'the bad load'),
  });
  expect((await stackOf(1)).slice(3)).toEqual([
    'calls',
    'HardFault handler called',
    'load',
    'run',
    'worker',
  ]);
  expect(await valueOf('lines', 1, 1)).toMatchObject({ value: '3', editable: true });
  const job = await valueOf('*job', 1, 6);
  const members = await ask.children({ ...at(), ref: job.ref, from: 0, count: 9 });
  expect(members.variables.map(({ value }) => value)).toEqual([
    '41',
    expect.stringContaining('"first job"'),
  ]);
  await expect(ask.assign({ ...at(), ref: job.ref, value: '0' })).rejects.toThrow('read-only');

  expect(threads).toHaveLength(10);
  const threadId = faultReport!.tasks.find(({ name }) => name === 't7')!.threadId!;
  expect(await ask.threadDetails({ ...at(), threadIds: [threadId] })).toMatchObject([
    { name: 't7', task: { state: 'blocked', priority: 3 } },
  ]);
  expect((await valueOf('ticket', threadId, 2)).value).toBe('107');
  await ask.select({ threadId, level: 2 });
  await expect(ask.step({ kind: 'over', repeat: false })).rejects.toThrow('not running');

  // A console command neither takes the selection away, nor leaves old memory on show.
  const { commands } = session.live.engine;
  for (const [sign, ticket] of [
    ['+', '108'],
    ['-', '107'],
  ]) {
    const address = (await valueOf('(unsigned) &ticket', threadId, 2)).value;
    const { generation } = at();
    await commands.run(`set *(int *) ${address} ${sign}= 1`);
    await until((state) => state.generation > generation);
    expect((await valueOf('ticket', threadId, 2)).value).toBe(ticket);
  }
  expect(store.state.selection).toMatchObject({ threadId, frame: { function: 'wait_for' } });
  expect(store.state.notices).toEqual([]);
  await commands.run('disconnect');
  expect(await board.state()).toEqual(before);
});

test('J-Link: attaches to a fault, saves it, resets, catches the next, and stops its server', async () => {
  await board.runTo('halt', { fault: 'divide' });
  const standIn = jlinkStandIn(board);
  const { ask, session, store, stopAfter, stackOf, valueOf, stopped, until } = await open(
    jlink(standIn, { interface: 'jtag', speed: 1000, serial: '600100' }),
  );
  const { faultReport, probeLog } = await stopped();
  expect(faultReport).toMatchObject({ causes: ['FORCED', 'DIVBYZERO'], warnings: [] });
  expect(probeLog.join('\n')).toMatch(/interface: +JTAG\n.*speed: +1000kHz/);
  expect(probeLog.filter((line) => line.startsWith('Writing'))).toEqual([]);
  const snapshot = join(scratchFolder(), 'divide.core');
  await ask.saveSnapshot(snapshot);

  const atReset = await stopAfter(() => ask.resetTarget({ thenRun: false }));
  expect(atReset).toMatchObject({
    faultReport: null,
    threads: [{ id: 1 }],
    selection: { frame: { function: 'Reset_Handler' } },
  });
  await ask.toggleBreakpoint({ file: SOURCE, line: lineOf(SOURCE, 'run(&job') });
  await stopAfter(() => ask.resume({ allThreads: false }));
  expect(await stackOf(1)).toEqual(['worker']);
  expect(store.state.threads).toHaveLength(10);
  const caught = await stopAfter(() => ask.resume({ allThreads: false }));
  expect(caught.stop?.reason.kind).toBe('fault');
  expect((await stackOf(1))[0]).toBe('HardFault_Handler');
  const stepped = await stopAfter(() => ask.step({ kind: 'instruction', repeat: false }));
  expect(stepped).toMatchObject({
    stop: { reason: { kind: 'step' } },
    faultReport: { exception: 'HardFault' },
  });

  await ask.end('detach');
  expect((await until(({ phase }) => phase === 'exited')).stop?.reason).toEqual({
    kind: 'detached',
    target: 'running',
  });
  expect(stateOf(pidOf(standIn))).toBe('gone');
  expect(await board.talk(async (ask, transport) => (await ask('qC'), transport.sawStop))).toBe(
    true,
  );

  await session.open({ kind: 'core', core: snapshot, gdb: '/no/gdb' });
  expect(store.state).toMatchObject({
    faultReport,
    engine: 'Native engine',
    selection: { frame: { function: 'divide' } },
  });
  expect((await valueOf('dividend', 1, 5)).value).toBe('42');

  // Edited after the build, even if before the snapshot was taken.
  const edited = join(scratchFolder(), 'faults.c');
  const afterBuild = statSync(board.elf).mtimeMs / 1000 + 0.01;
  copyFileSync(SOURCE, edited);
  utimesSync(edited, afterBuild, afterBuild);
  expect(await ask.readSource(SOURCE)).toMatchObject({ newerThan: undefined });
  await session.current.setPathMappings([{ from: dirname(SOURCE), to: dirname(edited) }]);
  expect(await ask.readSource(SOURCE)).toMatchObject({ path: edited, newerThan: 'the program' });
});

test('J-Link: flashes with progress, and says so when its server dies', async () => {
  await board.runTo('halt', {});
  const entry = board.addressOf('load');
  await board.poke(entry, 0xdededede);
  const standIn = jlinkStandIn(board, 'capitals');
  const { ask, store, until, stopped } = await open(jlink(standIn, { catchFaults: false }));
  expect((await stopped()).faultReport?.warnings.join()).toContain('differs from');

  const shown = new Set<string | null | undefined>();
  store.throttleMs = 0;
  store.subscribe(({ state }) => shown.add(state.busy));
  await ask.flashTarget(undefined);
  expect([...shown].filter((text) => /^Flashing: [1-9]\d*%$/.test(text ?? ''))).not.toEqual([]);
  expect(store.state.probeLog).toContainEqual(expect.stringMatching(/^Writing M0,/));
  expect(store.state).toMatchObject({ phase: 'running', faultReport: null });

  process.kill(pidOf(standIn), 'SIGKILL');
  // gdb may notice the broken link before or after the server's end is collected.
  await expect
    .poll(() => store.state.notices.map(({ message }) => message))
    .toContainEqual(expect.stringContaining('was ended by SIGKILL while it was in use'));
  const { stop } = await until(({ phase }) => phase === 'exited');
  expect(stop?.reason.kind).toBe('disconnected');
  expect(store.state.notices).toHaveLength(2);
  expect(store.state.notices.map(({ message }) => message)).toContain(NOT_LET_GO);
});

test('QEMU: loads, reads peripherals, and reads one with a side effect only on request', async () => {
  const { ask, at, stopped, stopAfter, stackOf } = await open({
    kind: 'probe',
    server: 'qemu',
    device: 'mps2-an385',
    program: board.elf,
  });
  expect((await stopped()).stop?.reason.kind).toBe('entry');
  expect((await stopAfter(() => ask.resume({ allThreads: false }))).stop?.reason.kind).toBe(
    'fault',
  );
  expect((await stackOf(1))[0]).toBe('HardFault_Handler');

  const svd = join(projectRoot, 'assets/demo/hardfault/cortex-m.svd');
  const { peripherals } = await ask.deviceOutline(svd);
  expect(peripherals.map(({ name }) => name)).toEqual(['NVIC', 'SysTick', 'UART0', 'UART1']);
  const read = (peripheral: number, registers: number[], onRequest = false) =>
    ask.readPeripheral({ ...at(), svd, peripheral, registers, onRequest });
  expect(await read(0, [0, 1, 2])).toEqual(['0x0', '0x80', '0x40']);
  expect(await read(3, [0, 1, 2, 3])).toEqual([null, '0x0', null, '0x0']);
  expect(await read(3, [0, 2], true)).toEqual(['0x0', null]);

  // With no catch, it runs on into the handler's loop.
  await ask.catchFaults(false);
  await ask.resume({ allThreads: false });
  expect((await stopAfter(() => ask.resetTarget({ thenRun: false }))).stop?.reason.kind).toBe(
    'entry',
  );
});

test('a target that cannot work is refused with the session kept, and a failed start keeps its log', async () => {
  const { session, store } = await open({ kind: 'launch', program: board.elf });
  const troubled = (trouble: Trouble) => jlink(jlinkStandIn(undefined, trouble));
  const script = jlinkStandIn(undefined);
  const checked: [Target, string][] = [
    [jlink('/no/JLinkGDBServer'), 'There is no program at /no/JLinkGDBServer'],
    [jlink(script, { device: '-rtos' }), 'Name the device'],
    [jlink(script, { serial: '1; shutdown' }), "not a probe's serial number"],
    [jlink(script, { program: compile('live/steps.c') }), 'not firmware for a Cortex-M'],
    [jlink(script, { server: 'running', device: '| cat' }), "not a server's address"],
  ];
  for (const [target, message] of checked)
    await expect(session.open(target)).rejects.toThrow(message);
  expect(store.state.phase).toBe('ready');

  await expect(session.open(troubled('unpowered'))).rejects.toThrow('no voltage from the target');
  expect(store.state.probeLog).toContain('Target voltage: 0.00 V');
});

test('a QEMU that puts its own firmware back at a reset does not run that for the new build', async () => {
  const program = join(scratchFolder(), 'firmware.elf');
  copyFileSync(board.elf, program);
  await board.runTo('halt', {});
  const { ask, store, stopAfter, stopped } = await open({
    kind: 'probe',
    server: 'running',
    device: board.address,
    program,
  });
  await stopped();
  expect((await stopAfter(() => ask.flashTarget(undefined))).stop?.reason.kind).toBe('fault');
  copyFileSync(buildFirmware('m3', '-Os', 'objects.cpp'), program);
  await expect(ask.flashTarget(undefined)).rejects.toThrow('or without -kernel');
  expect(store.state.phase).toBe('stopped');
});

test('a pause finds the fault, a rebuild is flashed, and the target can be connected again', async () => {
  const program = join(scratchFolder(), 'firmware.elf');
  copyFileSync(board.elf, program);
  const target = {
    kind: 'probe',
    server: 'qemu',
    device: 'mps2-an386',
    mode: 'flash',
    catchFaults: false,
    program,
  } as const;
  const { ask, store, stopAfter, stackOf, until } = await open(target);
  const pauseInFault = () =>
    expect
      .poll(async () => {
        if (store.state.phase === 'stopped') await ask.resume({ allThreads: true });
        return (await stopAfter(() => ask.pause(undefined))).stop?.reason.kind;
      })
      .toBe('fault');
  await pauseInFault();

  copyFileSync(buildFirmware('m3', '-Os', 'objects.cpp'), program);
  await ask.catchFaults(true);
  const rebuilt = await stopAfter(() => ask.flashTarget(undefined));
  expect(rebuilt).toMatchObject({ faultReport: { warnings: [] }, threads: [{ id: 1 }] });
  expect(await stackOf(1)).toContain('bus::read<int>');

  await ask.end('detach');
  await until(({ phase }) => phase === 'exited');
  await ask.start({ stopAtMain: false });
  expect((await until(({ phase }) => phase === 'stopped')).stop?.reason.kind).toBe('fault');
  expect(store.state.notices.map(({ severity }) => severity)).toEqual(['info']);
});
