import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { FaultReport } from '../../app/fault-report';
import { faultReportAsText } from '../../app/fault-report-text';
import { hexAddress } from '../../app/model/machine';
import { scratchFolder } from '../../e2e/support/compile';
import { type Dump, serveDump } from '../../e2e/support/dump-server';
import { Board } from '../../e2e/support/firmware';
import { openSession } from '../../e2e/support/session';
import { TargetCache, Unfetched } from '../../native/cortex-m/target-cache';
import { FirmwareClient } from './firmware-client';
import { inspectServer } from './inspect';
import { RunReader } from './readable-runs';
import { type OpenSnapshot, openSnapshot } from './snapshots';

const MOST_ROUND_TRIPS = 100;
const RAM = 0x2000_0000;
const STACK_SIZE = 4 * 192;
const folder = scratchFolder();
let board: Board;
let saved: OpenSnapshot;
let whole: FaultReport;
let [msp, psp, stacks, variablesEnd] = [0, 0, 0, 0];

beforeAll(async () => {
  board = await Board.faulted();
  ({ report: whole } = await board.inspect(join(folder, 'whole.core')));
  await board.stop();
  saved = openSnapshot(join(folder, 'whole.core'));
  const registers = await saved.link.registers('sp');
  [msp, psp] = [Number(registers.get('sp')), Number(registers.get('psp'))];
  stacks = Number(board.addressOf('stacks'));
  variablesEnd = Number(board.addressOf('bss_end'));
});
afterAll(() => saved.close());

async function inspect(dump: Dump, save?: string) {
  const server = await serveDump(saved.link, { registers: ['psp'], ...dump });
  const { firmware } = saved;
  return inspectServer(server.address, { firmware, foldFrom: 200, save }).finally(server.close);
}

const outsideRam = (address: number) => address < RAM || address >= 0xe000_0000;
const isStatus = (at: number) => at >= 0xe000ed28 && at < 0xe000ed3c && at >> 2 !== 0xe000ed30 >> 2;
const stacksOf = ({ frames, end, tasks }: FaultReport) => ({
  frames,
  end,
  tasks: tasks.map(({ name, frames }) => ({ name, frames })),
});
const inStacks = (address: number) => address >= stacks && address < stacks + 11 * STACK_SIZE;

const HOLDINGS: [string, Dump['has']][] = [
  [
    'each stack of the processor from its pointer up',
    (at) => !(at >= msp - 2000 && at < msp) && !(at >= psp - 600 && at < psp),
  ],
  ['all but a guard under each stack', (at) => !inStacks(at) || (at - stacks) % STACK_SIZE >= 32],
  ['variables that end within a block', (at) => at < variablesEnd || at >= msp],
];

describe.each([true, false])('a server that gives a prefix: %s', (givesPrefix) => {
  test.each(HOLDINGS)('with %s, every stack is whole', async (_, has) => {
    const { report, roundTrips } = await inspect({ has, givesPrefix });
    expect(stacksOf(report)).toEqual(stacksOf(whole));
    expect(report).toMatchObject({ registers: whole.registers, warnings: [] });
    expect(roundTrips).toBeLessThanOrEqual(MOST_ROUND_TRIPS);
  });

  test('a snapshot has all that could be read, and gives the same report and variables', async () => {
    const has = (at: number) => HOLDINGS.every(([, holds]) => holds(at));
    const path = join(folder, 'part.core');
    const { report } = await inspect({ has, givesPrefix }, path);
    const snapshot = openSnapshot(path);
    const client = new FirmwareClient();
    await client.open(snapshot.firmware);
    client.use(snapshot.link);
    expect(await client.call('report', 200)).toEqual(report);
    const locals = await client.call('locals', { threadId: 1, level: report.faultFrame! + 1 });
    expect(locals).toContainEqual(expect.objectContaining({ name: 'attempt', value: '42' }));
    const wrong = [];
    for (let at = RAM; at < RAM + (16 << 10); at += 4)
      if ((await snapshot.link.read(BigInt(at), 4)).length !== (has(at) ? 4 : 0)) wrong.push(at);
    expect(wrong).toEqual([]);
    await client.dispose();
    snapshot.close();

    const { session } = await openSession({ kind: 'core', core: path });
    const runs = await session.current.engine.memory!.read(hexAddress(BigInt(msp - 8)), 16);
    expect(runs.map(({ address, bytes }) => [Number(address), bytes.length])).toEqual([[msp, 8]]);
    await session.close();
  });
});

test('a dump with only the stacks, four fault registers and no flash gives the fault', async () => {
  const has = (at: number) =>
    outsideRam(at) ? isStatus(at) : at >= msp || (at >= psp && at < stacks + 2 * STACK_SIZE);
  const { report, roundTrips } = await inspect({ has });
  const { frames, causes, faultAddress } = whole;
  expect(report).toMatchObject({ frames, causes, faultAddress, registersOf: 'fault' });
  expect(roundTrips).toBeLessThanOrEqual(MOST_ROUND_TRIPS);
});

test("a dump of the faulting code's registers gives the fault, or does not deny it", async () => {
  const values = whole.registers;
  const { report } = await inspect({ values, has: (at) => !outsideRam(at) || isStatus(at) });
  const { exception, summary, causes, faultAddress, registers, registersOf } = whole;
  expect(report).toMatchObject({ exception, summary, causes, faultAddress, faultFrame: 0 });
  expect(report).toMatchObject({ registers, registersOf });
  expect(report.warnings).toEqual([expect.stringContaining('taken for those of the code')]);
  const placesOf = ({ frames, faultFrame }: FaultReport) =>
    frames.slice(faultFrame).map(({ pc }) => pc);
  expect(placesOf(report)).toEqual(placesOf(whole));

  const { report: bare } = await inspect({ values, has: (at) => !outsideRam(at) });
  expect(faultReportAsText(bare)).toMatch(/^No fault is recorded\n[^]*cannot be ruled out/);
});

test('tasks that a dump has left out are not simply called corrupt', async () => {
  const first = Number(whole.tasks[0]!.address);
  const { report } = await inspect({ has: (at) => at < first || at >= first + 64 });
  expect(report.warnings[0]).toBe(
    `FreeRTOS's pxCurrentTCB leads to ${whole.tasks[0]!.address}, which cannot be read: it is corrupt, or the server lacks that memory.`,
  );
});

test("with no stack at all, the registers are called the handler's", async () => {
  const { report, roundTrips } = await inspect({ has: outsideRam, registers: [] });

  expect(report).toMatchObject({ exception: 'HardFault', registersOf: 'handler' });
  expect(faultReportAsText(report)).toContain('Registers in the handler');
  expect(faultReportAsText(report)).not.toMatch(/at the fault|overwritten/);
  expect(roundTrips).toBeLessThanOrEqual(MOST_ROUND_TRIPS);
});

test('wherever the holes are, the cache gives each readable prefix, and a snapshot no wrong byte', async () => {
  const span = fc.tuple(fc.nat(2100), fc.integer({ min: 1, max: 300 }));
  const spans = fc.array(span, { maxLength: 4 });
  const property = fc.asyncProperty(spans, spans, fc.boolean(), async (holes, reads, isPrefix) => {
    const held = (address: bigint, length: number) => {
      const start = Number(address) - RAM;
      const ends = holes.map(([at, size]) => (at + size > start ? at - start : length));
      return Uint8Array.from({ length: Math.min(length, ...ends) }, (_, at) => (start + at) % 251);
    };
    const read = (address: bigint, length: number) => {
      const bytes = held(address, length);
      return Promise.resolve(isPrefix || bytes.length === length ? bytes : new Uint8Array());
    };
    const cache = new TargetCache(board.firmware);
    for (const [at, length] of reads) {
      let bytes: Uint8Array | undefined;
      while (!bytes) {
        try {
          bytes = cache.memory.read(BigInt(RAM + at), length);
        } catch (error) {
          if (!(error instanceof Unfetched) || !('address' in error.need)) throw error;
          cache.supply({ ...error.need, bytes: await read(error.need.address, error.need.length) });
        }
      }
      expect(bytes.join()).toBe(held(BigInt(RAM + at), length).join());
    }
    const landmarks = holes.map(([at, size]) => BigInt(RAM + at + size));
    const range = { start: BigInt(RAM), end: BigInt(RAM + 2560) };
    const runs = await new RunReader({ ...saved.link, read }, landmarks, () => {}).read(range);
    for (const { address, bytes } of runs)
      expect(bytes.join()).toBe(held(address, Number(range.end - address)).join());
  });
  await fc.assert(property, { numRuns: 50 });
});
