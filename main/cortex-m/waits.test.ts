import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { faultReportAsText } from '../../app/fault-report-text';
import { Board } from '../../e2e/support/firmware';
import { WAITS, buildHalting, runToLoop } from '../../e2e/support/halts';

let board: Board;
beforeAll(async () => void (board = await Board.start('m3', buildHalting(WAITS))));
afterAll(() => board.stop());

async function reportOn(choice: string) {
  await runToLoop(board, WAITS, choice);
  return (await board.inspect()).report;
}

test('each task says what it waits for, by the best name that the object has', async () => {
  const report = await reportOn('HEALTHY');
  const address = expect.stringMatching(/^0x2000/) as string;
  const queue = { kind: 'queue', operation: 'receive', address };
  const mutex = { kind: 'mutex', owner: 'holder', address };
  expect(Object.fromEntries(report.tasks.map((task) => [task.name, task.waitsFor]))).toEqual({
    holder: { kind: 'delay', ticks: 1000 },
    urgent: { ...mutex, name: 'buses[1].lock' },
    logger: { ...mutex, name: 'log_lock', recursive: true },
    receiver: { ...queue, name: 'Commands\x1b[2J' },
    sender: { ...queue, name: 'samples', operation: 'send', ticks: 50 },
    nameless: queue,
    starter: { kind: 'semaphore', name: 'ready_buffer', address },
    counter: { kind: 'semaphore', name: 'slots', address },
    bits: { kind: 'event-group', name: 'events', bits: '0x5', needs: 'all', address },
    notified: { kind: 'notification' },
    streamer: { kind: 'stream-buffer', name: 'uart', operation: 'receive', address },
  });
  const others = report.tasks.filter(({ state }) => state !== 'blocked');
  expect(others.map(({ name, state }) => `${name} ${state}`)).toEqual([
    'idle running',
    'parked suspended',
  ]);
  expect(report).toMatchObject({ halt: undefined, deadlocks: [], warnings: [] });
  const text = faultReportAsText(report);
  expect(text).toContain('Task holder (blocked, priority 4 (inherited; its own is 1)');
  expect(text).toContain('It waits for mutex buses[1].lock, held by holder.');
  expect(text).toContain('It waits to receive from queue Commands\\x1b[2J.');
});

test('a cycle of waits is a deadlock, unless one of them will time out', async () => {
  const report = await reportOn('DEADLOCK');
  expect(report).toMatchObject({ exception: null, deadlocks: [['left', 'right']] });
  expect(faultReportAsText(report).split('\n').slice(0, 3)).toEqual([
    'Deadlock: left and right wait for each other',
    '  left waits for mutex i2c, held by right.',
    '  right waits for mutex spi, held by left.',
  ]);
  expect(await reportOn('TIMED_CYCLE')).toMatchObject({
    deadlocks: [],
    warnings: ["left and right wait for each other's mutexes, until a wait times out."],
  });
});

test('whatever overwrites the lists and the objects, a report comes', async () => {
  const { tasks } = await reportOn('DEADLOCK');
  const starts = tasks.flatMap(({ address, waitsFor }) => [address, waitsFor?.address ?? address]);
  const word = fc
    .tuple(fc.constantFrom(...starts), fc.nat(22))
    .map(([at, i]) => Number(at) + 4 * i);
  const value = fc.oneof(word, fc.constantFrom(0, 0x40000000, 0xffffffff), fc.nat());
  const damage = fc.array(fc.tuple(word, value), { minLength: 6, maxLength: 6 });
  for (const pokes of fc.sample(damage, 5)) {
    for (const [at, word] of pokes) await board.poke(BigInt(at), word);
    const { report } = await board.inspect();
    expect(faultReportAsText(report)).toContain('Stack');
    expect(report.halt).toBeUndefined();
  }
});
