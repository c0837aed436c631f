import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { describeReason } from '../../app/describe-stop';
import type { FaultReport } from '../../app/fault-report';
import type { Target } from '../../app/model/target';
import { projectRoot, scratchFolder } from '../../e2e/support/compile';
import { startAdapter } from '../../e2e/support/dap-test';
import { Board, buildFirmware } from '../../e2e/support/firmware';
import { Probe } from '../../e2e/support/openocd/probe';
import { openLive } from '../../e2e/support/live-session';
import { openSession } from '../../e2e/support/session';
import { NOT_SEEN_RUNNING, PARTLY_FLASHED } from '../cortex-m/leaving';

const HARD_FAULT_CATCH = 1 << 10;
const RUNS_FREE = { isHalted: false, demcr: 1 << 24, breakpoints: [] };
const NOWHERE = '0xf0000004';

let board: Board;
beforeAll(async () => void (board = await Board.start()));
afterAll(() => board.stop());

async function plugInto(each: Board) {
  const probe = await Probe.plugInto(each);
  onTestFinished(() => probe.stop());
  return probe;
}

async function faultedProbe() {
  await board.runTo('halt', {});
  return plugInto(board);
}

async function open(target: Target) {
  const opened = await openLive(target);
  const { store, ask, until } = opened;
  await until(({ phase }) => phase === 'stopped');
  const at = () => ({ generation: store.state.generation });
  const valueOf = (expression: string, level = 0) => {
    const frame = { threadId: store.state.selection!.threadId, level };
    return ask.evaluate({ ...at(), frame, expression, allowCalls: false });
  };
  const end = async (how: 'detach' | 'kill') => {
    await ask.end(how);
    const { stop, lostReason } = await until(({ phase }) => ['exited', 'lost'].includes(phase));
    return stop ? describeReason(stop.reason) : lostReason;
  };
  return { ...opened, at, valueOf, end };
}

async function fault(elf: string, address: string, ...more: string[]) {
  const cli = join(projectRoot, 'dist/faultline.cjs');
  const args = [cli, 'fault', '--elf', elf, '--server', address, '--json', ...more];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args);
  return { report: JSON.parse(stdout) as FaultReport, stderr };
}

const faultedIn = (report: FaultReport | null) => report?.frames[report.faultFrame!]?.function;

test('attaches to a fault, resets, flashes, catches the next, and leaves the core running', async () => {
  await board.runTo('halt', {});
  await board.poke(board.addressOf('load'), 0xdededede);
  const probe = await plugInto(board);
  const { ask, store, stopAfter, valueOf, notices, end } = await open(probe.target());
  expect(faultedIn(store.state.faultReport)).toBe('load');
  expect(store.state.faultReport?.warnings.join()).toContain('differs from');
  expect((await valueOf(`*(int *) ${NOWHERE}`)).problem).toBe('unreadable');

  const atReset = await stopAfter(() => ask.resetTarget({ thenRun: false }));
  expect(atReset.selection?.frame?.function).toBe('Reset_Handler');
  expect((await probe.state()).demcr & HARD_FAULT_CATCH).toBe(HARD_FAULT_CATCH);
  const { faultReport } = await stopAfter(() => ask.flashTarget(undefined));
  expect(faultReport).toMatchObject({ faultAddress: NOWHERE, warnings: [] });
  expect(faultReport?.frames[0]?.function).toBe('HardFault_Handler');

  expect(await end('detach')).toBe('Detached; the target runs on');
  expect(await probe.state()).toMatchObject(RUNS_FREE);
  expect(notices()).toEqual([]);
});

test('an ST-Link takes JTAG, catches a fault by a breakpoint, and runs on once closed', async () => {
  const probe = await faultedProbe();
  const { ask, session, store, stopAfter, notices } = await open(
    probe.target(probe.stLinkScripts()),
  );
  expect(faultedIn(store.state.faultReport)).toBe('load');
  expect((await probe.state()).wires).toBe('jtag');
  expect(notices()).toEqual([
    expect.stringContaining('Halt on Faults takes 1 hardware breakpoint'),
  ]);

  const caught = await stopAfter(() => ask.resetTarget({ thenRun: true }));
  expect(caught.stop?.reason.kind).toBe('fault');
  expect(caught.faultReport?.frames[0]?.function).toBe('HardFault_Handler');
  await ask.resume({ allThreads: true });
  await session.close();
  expect(await probe.state()).toMatchObject(RUNS_FREE);
  expect(notices()).toHaveLength(1);
});

test('a breakpoint too many is explained, and none is left to halt the core after a detach', async () => {
  const probe = await faultedProbe();
  const { ask, session, store, stopAfter, until, notices, end } = await open(
    probe.target(probe.stLinkScripts()),
  );
  const { engine } = session.live;
  await engine.commands.run('hbreak main');
  await stopAfter(() => ask.resetTarget({ thenRun: true }));
  for (let at = 0n; at < 10n; at += 2n)
    await engine.commands.run(`hbreak *${board.addressOf('load') + at}`);
  // gdb fails first after stepping off the breakpoint in main, and then before it moves at all.
  for (let attempt = 0; attempt < 2; attempt++) {
    for (const { id } of store.state.notices) store.dismiss(id);
    await stopAfter(() => ask.resume({ allThreads: true }));
    await until((state) => state.notices.length > 0);
    expect(notices()).toEqual([
      expect.stringMatching(
        /^Cannot insert .* Disable one, or stop halting on faults, which takes 1 breakpoint\.$/,
      ),
    ]);
  }
  expect(await end('detach')).toBe('Detached; the target runs on');
  expect(await probe.state()).toMatchObject(RUNS_FREE);
  expect((await engine.commands.run('info breakpoints')).match(/keep y/g)).toHaveLength(6);
});

test('a flash that is cancelled says so, and its half of a firmware is not set running', async () => {
  const probe = await faultedProbe();
  const large = join(scratchFolder(), 'large.bin');
  writeFileSync(large, Buffer.alloc(1 << 18, 0x5a));
  const flashFiles = [`${large}@0x100000`];
  // gdb can be interrupted only between packets.
  const afterConnect = ['set remote memory-write-packet-size 256'];
  const { ask, until, notices, end } = await open({ ...probe.target(), flashFiles, afterConnect });
  const flashing = expect(ask.flashTarget(undefined)).rejects.toThrow('Flashing was cancelled');
  await until(({ busy }) => /^Flashing(: [1-9]|$)/.test(busy ?? ''));
  expect(await end('detach')).toBe('Detached; the target is still halted');
  await flashing;
  expect((await probe.state()).isHalted).toBe(true);
  expect(notices()).toEqual([PARTLY_FLASHED]);
});

test('JTAG that a script has overruled is not passed over in silence', async () => {
  const probe = await faultedProbe();
  const target = probe.target(probe.stLinkScripts());
  const device = target.device.replace(' ', " -c 'transport select hla_swd' ");
  const { notices } = await open({ ...target, device, catchFaults: false });
  expect(notices()).toEqual([expect.stringContaining('uses SWD, not JTAG')]);
});

test('an OpenOCD that is already running is recognised by a session, DAP and the command line', async () => {
  const probe = await faultedProbe();
  const { address } = await probe.startOpenOcd();
  const program = board.elf;
  const { store, valueOf, notices, end } = await open({
    kind: 'probe',
    server: 'running',
    device: address,
    program,
  });
  expect(notices()).toEqual([expect.stringContaining('gdb_report_data_abort')]);
  expect((await probe.state()).demcr & HARD_FAULT_CATCH).toBe(HARD_FAULT_CATCH);
  const level = store.state.faultReport!.faultFrame;
  expect((await valueOf('*address', level)).problem).toBe('unreadable');
  expect((await valueOf('zero', level)).value).toBe('0');
  expect(await end('kill')).toBe('Detached; the target is still halted');

  const looked = await fault(program, address);
  expect([faultedIn(looked.report), looked.stderr]).toEqual(['load', '']);
  expect((await probe.state()).isHalted).toBe(true);
  expect((await fault(program, address, '--resume')).stderr).toBe('');
  expect(await probe.state()).toMatchObject(RUNS_FREE);

  const client = await startAdapter().open('attach', { target: address, program, gdb: undefined });
  expect(await client.run()).toMatchObject({ reason: 'exception', text: 'HardFault' });
  await client.finish('disconnect');
  expect(await probe.state()).toMatchObject(RUNS_FREE);
  expect(client.output.console).toContain('Detached; the target runs on.');
});

test("a refused command is shown in the server's words, and a core that stays halted is called that", async () => {
  const probe = await faultedProbe();
  const broken = ['reset', 'resume'].map((name) => `proc ${name} args {error "no ${name} today"}`);
  const { address } = await probe.startOpenOcd(probe.scripts('init', ...broken));
  const { ask, session, notices, end } = await open({
    kind: 'remote',
    address,
    program: board.elf,
  });
  await expect(ask.resetTarget({ thenRun: false })).rejects.toThrow(
    'The server refused "monitor reset halt": no reset today.',
  );
  await expect(session.live.engine.commands.run('monitor reset')).rejects.toThrow(
    /no reset today\s+The server refused the command/,
  );
  const warning =
    'The target is still halted. The server refused "monitor resume": no resume today.';
  expect(await end('detach')).toBe('Detached; the target is still halted');
  expect(notices().at(-1)).toContain(warning);
  expect((await fault(board.elf, address, '--resume')).stderr).toContain(warning);
});

test('of a server that is not known, nothing is claimed', async () => {
  const probe = await faultedProbe();
  const { address } = await probe.startOpenOcd(probe.scripts('proc version args {}'));
  const { session, valueOf, notices, end } = await open({
    kind: 'remote',
    address,
    program: board.elf,
  });
  // Like pyOCD's, this memory map leaves the processor's own registers out.
  await session.live.engine.commands.run('mem 0 0x20004000 rw');
  expect((await valueOf('*(unsigned *) 0xe000ed38 == 0xf0000004')).value).toBe('1');
  expect(await end('detach')).toBe('Detached; the server does not show whether the target runs');
  expect(notices()).toEqual([NOT_SEEN_RUNNING]);
});

test("another chip's script is named as the cause, with a word that the core was halted", async () => {
  const probe = await faultedProbe();
  const { session, store } = await openSession(board.elf);
  onTestFinished(() => session.close());
  const scripts = probe.scripts('flash bank chip.flash stm32f2x 0x8000000 0 0 0 chip.cpu');
  await expect(session.open(probe.target(scripts))).rejects.toThrow("recognise the chip's flash");
  expect(store.state.notices).toMatchObject([{ message: NOT_SEEN_RUNNING }]);
});

test("with OpenOCD's own FreeRTOS threads, the fault is that of the task on the processor", async () => {
  const tasks = await Board.start('m3', buildFirmware('m3', '-O0', 'server-threads.c'));
  onTestFinished(() => tasks.stop());
  await tasks.runTo('HardFault_Handler');
  const probe = await plugInto(tasks);
  const { address } = await probe.startOpenOcd(probe.scripts('chip.cpu configure -rtos FreeRTOS'));
  const { ask, at, store, stopAfter, session } = await open({
    kind: 'probe',
    server: 'running',
    device: address,
    program: tasks.elf,
  });
  const expectFault = async () => {
    const { faultReport, threads, selection } = store.state;
    expect(faultedIn(faultReport)).toBe('culprit');
    expect(selection?.frame?.function).toBe('culprit');
    const details = await ask.threadDetails({ ...at(), threadIds: threads.map(({ id }) => id) });
    expect(details.map(({ name }) => name).sort()).toEqual(['after', 'before', 'culprit']);
  };
  await expectFault();
  await stopAfter(() => ask.resetTarget({ thenRun: true }));
  await expectFault();

  // Each of these leaves the server on another task.
  const { generation } = at();
  await session.live.engine.commands.run('thread apply all output $pc');
  await expect.poll(() => at().generation).toBeGreaterThan(generation);
  expect(faultedIn(store.state.faultReport)).toBe('culprit');
  await session.live.engine.commands.run(`maint packet Hg${tasks.addressOf('tasks').toString(16)}`);
  await session.live.engine.commands.run('disconnect');
  expect(faultedIn((await fault(tasks.elf, address)).report)).toBe('culprit');
});

test("an M33's stack limits are read by their banked names, with no step", async () => {
  const m33 = await Board.faulted({ fault: 'overflow' }, 'm33');
  onTestFinished(() => m33.stop());
  const expected = (await m33.inspect()).report;
  const probe = await plugInto(m33);
  const { address, log } = await probe.startOpenOcd(
    probe.scripts('chip.cpu configure -event step-start {echo stepped}'),
  );
  const { report } = await fault(m33.elf, address);
  expect(report.causes).toContain('STKOF');
  expect(report).toEqual(JSON.parse(JSON.stringify(expected)));
  expect(log).not.toContain('stepped');
});
