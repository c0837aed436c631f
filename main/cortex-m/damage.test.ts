import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { UserError } from '../../app/errors';
import type { FaultReport } from '../../app/fault-report';
import { scratchFolder } from '../../e2e/support/compile';
import { Board, type Choice, buildFirmware, jlinkStandIn } from '../../e2e/support/firmware';
import { SystemAddress } from '../../native/cortex-m/system-control';
import { startServer } from '../targets/probe/start-server';
import { FirmwareClient } from './firmware-client';
import { inspectLink, inspectServer } from './inspect';
import type { TargetLink } from './link';
import { type OpenSnapshot, openSnapshot } from './snapshots';

const folder = scratchFolder();
const path = join(folder, 'bus.core');
const client = new FirmwareClient();
let board: Board;
let saved: OpenSnapshot;
let live: FaultReport;

beforeAll(async () => {
  board = await Board.faulted({}, 'm4f');
  ({ report: live } = await board.inspect(path));
  saved = openSnapshot(path);
  await client.open(saved.firmware);
});
afterAll(() => Promise.all([board.stop(), client.dispose()]));

interface Damage {
  words?: [address: bigint, value: number][];
  registers?: Record<string, bigint | undefined>;
  unreadable?: (address: bigint) => boolean;
}

/** What QEMU cannot be made to do, such as lock up, is done to a snapshot of it. */
function damaged({ words = [], registers = {}, unreadable }: Damage): Promise<FaultReport> {
  const link: TargetLink = {
    offered: saved.link.offered,
    registers: async (name) =>
      new Map([...(await saved.link.registers(name)), ...Object.entries(registers)]),
    async read(address, length) {
      const isDevice = address >= 0x4000_0000n && address >> 20n !== 0xe00n;
      if (isDevice) throw new Error(`Recovery read a device, at ${address.toString(16)}`);
      const bytes = Buffer.from(
        unreadable?.(address) ? [] : await saved.link.read(address, length),
      );
      for (const [at, value] of words)
        if (at >= address && at + 4n <= address + BigInt(bytes.length))
          bytes.writeUInt32LE(value, Number(at - address));
      return bytes;
    },
  };
  client.use(link);
  return client.call('report', 200);
}

const task = (name: string) => BigInt(live.tasks.find((each) => each.name === name)!.address);
const NEXT = 8n;

test('a snapshot gives the same report as the target, and other tools read it as a core', async () => {
  expect(await damaged({})).toEqual(live);
  const args = [
    '-nx',
    '-batch',
    '-ex',
    'set osabi GNU/Linux',
    '-ex',
    `core ${path}`,
    '-ex',
    'p tasks[1].pcTaskName',
    '-ex',
    'p $pc',
  ];
  const printed = execFileSync('gdb-multiarch', [...args, board.elf], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
  expect(printed).toMatch(/"worker[^]*<halt>/);
});

test("a bootloader is not shown with the last run's tasks, and a task in ROM keeps them", async () => {
  const inRom = { pc: 0x1fff_0100n, xpsr: 0x0100_0000n };
  const onTaskStack = await damaged({ registers: { ...inRom, sp: BigInt(live.registers.sp!) } });
  expect(onTaskStack.tasks).toHaveLength(live.tasks.length);
  expect((await damaged({ registers: inRom })).tasks).toEqual([]);
});

test('unreadable fault registers cost the explanation, and not the stack', async () => {
  const report = await damaged({ unreadable: (address) => address >= 0xe000_0000n });
  expect(report).toMatchObject({
    exception: 'HardFault',
    causes: [],
    faultAddress: undefined,
    frames: live.frames,
  });
  expect(report.warnings).toEqual([expect.stringContaining('cannot be read')]);
});

test('an imprecise bus fault has no address, and a pc that is not to be trusted', async () => {
  const report = await damaged({ words: [[SystemAddress.cfsr, 1 << 10]] });
  expect(report).toMatchObject({
    causes: ['FORCED', 'IMPRECISERR'],
    faultAddress: undefined,
    frames: live.frames,
  });
  expect(report.pcDoubt).toContain('imprecise');
});

test.each([0xeffffffen, 0xfffffffen])(
  'a lockup at %d keeps what lr and the stack still say',
  async (pc) => {
    const report = await damaged({ registers: { pc } });
    expect(report.exception).toBe('Lockup');
    expect(report.pcDoubt).toContain('lockup');
    expect(report.frames[1]).toMatchObject({ function: 'flush_log', guessed: true });
    expect(report.frames.slice(-3).map((frame) => frame.function)).toEqual([
      'load',
      'run',
      'worker',
    ]);
  },
);

test('a stack pointer that has left RAM is said to have', async () => {
  const report = await damaged({
    registers: { psp: 0x1fff_ffe0n },
    unreadable: (at) => at >> 28n === 1n,
  });
  expect(report.pcDoubt).toContain('left RAM');
  expect(report.frames.slice(5).every(({ guessed }) => guessed)).toBe(true);
});

test('another build than the one on the target is pointed out', async () => {
  const bytes = readFileSync(buildFirmware('m4f', '-Os'));
  const report = await inspectLink(saved.link, { firmware: [{ path: 'other.elf', bytes }] });
  expect(report.warnings.join()).toContain('differs from other.elf');
});

test.each([
  ['loops', () => Number(task('t4') + 4n), 'loops back'],
  ['leads to a device', () => 0x4000_4000, 'which is no task'],
  ['leads to null', () => 0, 'which is no task'],
])('a list that %s ends with a warning, and keeps the sound tasks', async (_, next, text) => {
  const report = await damaged({ words: [[task('t4') + NEXT, next()]] });
  expect(report.warnings).toEqual([
    expect.stringMatching(`xDelayedTaskList1 is corrupt: .*${text}`),
  ]);
  expect(report.tasks.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['worker', 'idle', 'held', 'queue', 't4']),
  );
  expect(report.frames).toEqual(live.frames);
});

test("a task's damaged context costs only its own stack", async () => {
  const report = await damaged({ words: [[task('t5'), 0x2000_3000]] });
  expect(report.warnings).toEqual([expect.stringMatching(/^Task t5: Its saved registers/)]);
  expect(report.tasks.filter(({ frames }) => frames.length === 0)).toMatchObject([{ name: 't5' }]);
});

test('whatever is in RAM and the registers, a report comes, and no device is read', async () => {
  const inRam = fc.integer({ min: 0, max: 0xfff }).map((word) => 0x2000_0000 + 4 * word);
  const inUse = fc.oneof(
    inRam,
    fc.integer({ min: 0, max: 300 }).map((word) => 0x2000_0000 + 4 * word),
  );
  const value = fc.oneof(
    inRam,
    fc.nat(0xa00),
    fc.nat(0xffff_ffff),
    fc.nat(0x7f).map((low) => 0xffff_ff80 + low),
  );
  const words = fc.array(fc.tuple(inUse.map(BigInt), value), { maxLength: 300, size: 'max' });
  const registers = fc.dictionary(
    fc.constantFrom('sp', 'lr', 'pc', 'xpsr', 'psp', 'r7'),
    value.map(BigInt),
  );
  await fc.assert(
    fc.asyncProperty(words, registers, async (words, registers) => {
      expect((await damaged({ words, registers })).frames.length).toBeGreaterThan(0);
    }),
    { numRuns: 60 },
  );
});

test('a damaged snapshot is read or refused, and one that is cut short says so', async () => {
  const whole = readFileSync(path);
  const copy = join(folder, 'damaged.core');
  const read = async (bytes: Uint8Array, program?: string) => {
    writeFileSync(copy, bytes);
    const snapshot = openSnapshot(copy, program ? [program] : []);
    await inspectLink(snapshot.link, snapshot).finally(() => snapshot.close());
    return snapshot.warnings;
  };
  await expect(read(whole.subarray(0, 9000))).rejects.toThrow('together with the ELF file');
  expect(await read(whole.subarray(0, 9000), board.elf)).toEqual([
    expect.stringContaining('cut short'),
  ]);
  const newer = Buffer.from(
    whole.toString('latin1').replace('"version":1', '"version":9'),
    'latin1',
  );
  await expect(read(newer)).rejects.toThrow('newer Faultline');
  await fc.assert(
    fc.asyncProperty(fc.nat(1400), fc.nat(255), async (at, byte) => {
      const bytes = Buffer.from(whole).fill(byte, at, at + 1);
      await read(bytes).catch((error: unknown) => expect(error).toBeInstanceOf(UserError));
    }),
    { numRuns: 25 },
  );
});

async function throughJLink(save: string) {
  const request = {
    server: 'jlink',
    device: 'Cortex-M4',
    executable: jlinkStandIn(board),
    keepRunning: true,
  } as const;
  const server = await startServer(request, () => {}, new AbortController().signal);
  return inspectServer(server.address, { firmware: saved.firmware, save, isOurs: true }).finally(
    () => server.stop(),
  );
}

test.each<[string, Choice]>([
  ['still in the registers', { fault: 'float' }],
  ['still in the registers of a J-Link', { fault: 'float' }],
  ['saved once the handler used the FPU', { fault: 'float', handler: 'uses-floats' }],
])('the floats at a fault are found when they are %s', async (where, choice) => {
  await board.runTo('halt', choice);
  const file = join(folder, 'float.core');
  const { report } = await (where.endsWith('J-Link') ? throughJLink(file) : board.inspect(file));
  const snapshot = openSnapshot(file);
  client.use(snapshot.link);
  const registersAt = async (level: number) =>
    Object.fromEntries(
      (await client.call('registers', { threadId: 1, level })).map(({ name, value }) => [
        name,
        value,
      ]),
    );
  const TWO_AND_A_HALF = '0x40200000';
  expect(report.excReturn).toBe('0xffffffed');
  expect(await registersAt(report.faultFrame!)).toMatchObject({
    s0: TWO_AND_A_HALF,
    s15: TWO_AND_A_HALF,
  });
  expect((await registersAt(0)).s15 === TWO_AND_A_HALF).toBe(!choice.handler);
  snapshot.close();
});

test("where the MPU keeps RAM from running, the firmware's own mrs is stepped", async () => {
  await board.runTo('halt', { fault: 'overflow', ownHandlers: true });
  const state = await board.state();
  const { report } = await board.inspect();
  expect(report).toMatchObject({ exception: 'MemManage', stack: 'psp' });
  expect(report.pcDoubt).toContain('stacking error');
  expect(report.frames.at(-1)?.function).toBe('worker');
  expect(await board.state()).toEqual(state);
});

test('a processor that sleeps in its handler is not stepped, and its frame is searched for', async () => {
  await board.runTo('sleeps', { handler: 'sleeps' });
  const isAsleep = async (ask: (packet: string) => Promise<string>) => {
    const state = Buffer.from(await ask('qThreadExtraInfo,1'), 'hex');
    return state.includes('halted') || (await ask('D')) !== 'OK';
  };
  await expect.poll(() => board.talk(isAsleep)).toBe(true);
  const { report } = await board.inspect();
  expect(report.frames.slice(2).map((frame) => frame.function)).toEqual(['load', 'run', 'worker']);
  expect(report.frames[2]?.guessed).toBe(true);
  expect(report.pcDoubt).toContain('gives no pointer');
});
