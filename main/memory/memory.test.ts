import { type Opened, openCore, runTo } from '../../e2e/support/machine';
import { existsSync, readFileSync, readdirSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { DUMP_FORMATS } from '../../app/model/machine';
import type { DumpSubject } from '../../app/requests/machine';
import { scratchFolder } from '../../e2e/support/compile';
import { program } from '../../e2e/support/live';
import { parseMemoryAttributes } from '../gdb/memory-map';

const folder = scratchFolder();
const SOURCE = Buffer.from(
  Array.from({ length: 70000 }, (_, i) =>
    i < 20000 || i > 40000 ? i * 7 + Math.floor(i / 251) : 0,
  ),
);
const targets: Record<string, Opened> = {};

beforeAll(async () => {
  const live = (targets.live = await runTo('machine.c', '// all set'));
  const files = { core: join(folder, 'core'), program: program('machine.c') };
  await live.session.live.engine.cores.save(files.core);
  targets['a core in gdb'] = await openCore(files, 'gdb');
  targets['a core in the native engine'] = await openCore(files, 'native');
});
afterAll(() => Promise.all(Object.values(targets).map(({ session }) => session.close())));

async function addressOf({ ask, at }: Opened, expression: string): Promise<bigint> {
  return BigInt(await ask.locateMemory({ ...at(), expression }));
}

async function dumped({ ask, at }: Opened, subject: DumpSubject): Promise<Buffer> {
  const path = join(folder, 'a "dump" é.bin');
  await ask.dumpMemory({ ...at(), subject, format: 'binary', path });
  return readFileSync(path);
}

describe.each(['live', 'a core in gdb', 'a core in the native engine'])('%s', (name) => {
  test('reads around a hole, and maps it', async () => {
    const { ask, at } = targets[name]!;
    const start = await addressOf(targets[name]!, 'pages');
    const address = `0x${(start + 4090n).toString(16)}`;
    const runs = await ask.readMemory({ ...at(), address, length: 4112 });
    expect(runs.map((run) => [BigInt(run.address) - start, run.bytes.length])).toEqual([
      [4090n, 6],
      [8192n, 10],
    ]);
    const regions = await ask.memoryRegions(at());
    expect(regions.find(({ end }) => BigInt(end) === start + 4096n)?.permissions).toBe('rw-');
    expect(regions).toContainEqual(
      expect.objectContaining({ permissions: 'r-x', name: realpathSync(program('machine.c')) }),
    );
  });

  test('searches everywhere, or a range', async () => {
    const { ask, at } = targets[name]!;
    const needle = await ask.locateMemory({ ...at(), expression: 'greeting + 7' });
    const { matches } = await ask.searchMemory({ ...at(), pattern: Buffer.from('in a haystack') });
    expect(matches).toContain(needle);
    const start = await ask.locateMemory({ ...at(), expression: 'pages' });
    const pattern = Buffer.alloc(4095, 0xab);
    const found = await ask.searchMemory({ ...at(), pattern, range: { start, length: 3 * 4096 } });
    expect(found.matches.map((match) => BigInt(match) - BigInt(start))).toEqual([
      0n,
      1n,
      8192n,
      8193n,
    ]);
    const zeros = await ask.searchMemory({ ...at(), pattern: Buffer.alloc(1) });
    expect([zeros.matches.length, zeros.cutShort]).toEqual([1000, 'limit']);
  });

  test('dumps ranges and values, and nothing of a range with a hole', async () => {
    const target = targets[name]!;
    expect(await dumped(target, { value: 'source' })).toEqual(SOURCE);
    expect(await dumped(target, { start: 'source + 3', end: '&source[9]' })).toEqual(
      SOURCE.subarray(3, 9),
    );
    expect([...(await dumped(target, { value: 'count + 256' }))]).toEqual([5, 1, 0, 0]);
    expect((await dumped(target, { value: '$sp' })).readBigUInt64LE()).toBe(
      await addressOf(target, '$sp'),
    );
    expect(String(await dumped(target, { start: 'greeting', end: '+count' }))).toBe('needl');

    await expect(dumped(target, { start: 'pages', end: '+8192' })).rejects.toThrow(
      /000 cannot be read/,
    );
    await expect(dumped(target, { start: 'pages', end: '16' })).rejects.toThrow('+256');
    await expect(dumped(target, { start: '0', end: '0x7000000000' })).rejects.toThrow('4 GB');
    expect(readFileSync(join(folder, 'a "dump" é.bin'), 'utf8')).toBe('needl');
    expect(readdirSync(folder).filter((file) => file.startsWith('.'))).toEqual([]);
  });

  test('reads arrays of every shape as numbers', async () => {
    const { ask, at } = targets[name]!;
    const numbers = async (expression: string, length = '', member = '') => [
      ...(await ask.readArray({ ...at(), expression, length, member })).values,
    ];
    expect(await numbers('squares', 'count')).toEqual([0, 4000, 16000, 36000, 64000]);
    expect(await numbers('grid')).toEqual([1, -2, 3, 4, 5, -6]);
    expect(await numbers('grid', '', '[1]')).toEqual([-2, 5]);
    expect(await numbers('points', '', 'y')).toEqual([0.5, -1.5, 2.5, 8]);
    expect(await numbers('precise')).toEqual([1.25, -3]);
    expect(await numbers('source')).toEqual([...SOURCE]);
    expect(await numbers('pages + 4095', '2')).toEqual([0xab - 256, NaN]);
    await expect(numbers('squares')).rejects.toThrow('Give a length');
    await expect(numbers('squares', '-1')).rejects.toThrow('not a count');
    await expect(numbers('points')).rejects.toThrow('Name a member');
    await expect(numbers('total')).rejects.toThrow('does not hold numbers');
  });
});

describe('a live process', () => {
  const restore = (path: string, bias = '', start = '', end = '') =>
    targets.live!.ask.restoreMemory({ ...targets.live!.at(), path, bias, start, end });
  const gdb = (line: string) => targets.live!.session.live.engine.commands.run(line);
  const copy = () => dumped(targets.live!, { value: 'copy' });
  const spoilCopy = async () => {
    writeFileSync(join(folder, 'filler'), Buffer.alloc(SOURCE.length, 0xee));
    await gdb(`restore ${folder}/filler binary copy`);
  };

  test.each(DUMP_FORMATS)('%s makes the round trip, also to and from gdb', async (format) => {
    const { ask, at, store } = targets.live!;
    const path = join(folder, format);
    const [from, to] = [
      await addressOf(targets.live!, 'source'),
      await addressOf(targets.live!, 'copy'),
    ];
    // Only Tektronix hex can state the addresses of a position-independent program.
    const bias = String(format === 'tekhex' ? to - from : to);
    await ask.dumpMemory({ ...at(), subject: { value: 'source' }, format, path });
    if (format === 'ihex') expect(store.state.notices.at(-1)?.message).toContain(from.toString(16));

    await spoilCopy();
    await restore(path, bias);
    expect(await copy()).toEqual(SOURCE);
    await spoilCopy();
    await gdb(`restore ${path} ${format === 'binary' ? 'binary ' : ''}${bias}`);
    expect(await copy()).toEqual(SOURCE);

    // gdb may cut addresses to 32 bits, and for Intel HEX it refuses them.
    if (format === 'ihex') return;
    await spoilCopy();
    await gdb(`dump ${format} memory ${path} source source+70000`);
    const isCut =
      format !== 'binary' &&
      !readFileSync(path, 'latin1').includes(from.toString(16).toUpperCase());
    await restore(path, isCut ? String(to - BigInt.asUintN(32, from)) : bias);
    expect(await copy()).toEqual(SOURCE);
  });

  test('restores part of a file where gdb does, and nothing of one that would not fit', async () => {
    const path = join(folder, 'ihex');
    await spoilCopy();
    await gdb(`restore ${path} copy+5 100 0x200`);
    const expected = await copy();
    expect(expected.subarray(104, 107)).toEqual(Buffer.of(0xee, SOURCE[100]!, SOURCE[101]!));
    await spoilCopy();
    await restore(path, 'copy + 5', '100', '0x200');
    expect(await copy()).toEqual(expected);

    await expect(restore(path, 'pages')).rejects.toThrow('Nothing was written');
    expect(await targets.live!.evaluate('(int) pages[1]')).toBe('-85');
    await expect(restore(path, 'copy', '0x20000')).rejects.toThrow('from 0x0 up to 0x11170');
    await expect(restore(join(folder, 'filler'))).rejects.toThrow('as the bias');
  });

  test('appends, and leaves the file as it was on failure', async () => {
    const path = join(folder, 'log');
    const append = (subject: DumpSubject) =>
      targets.live!.ask.dumpMemory({ ...targets.live!.at(), subject, format: 'append', path });
    await expect(append({ start: '0', end: '+4' })).rejects.toThrow('cannot be read');
    expect(existsSync(path)).toBe(false);
    await append({ start: 'greeting', end: '+6' });
    await append({ value: 'count' });
    await expect(append({ start: 'copy', end: '+0x300000' })).rejects.toThrow('cannot be read');
    expect(readFileSync(path, 'latin1')).toBe('needle\x05\0\0\0');
  });

  test('a long search shows its progress, and keeps its matches when cancelled', async () => {
    const { ask, at, until, store } = targets.live!;
    const start = await ask.locateMemory({ ...at(), expression: 'greeting' });
    const range = { start, length: 2 ** 44 };
    const search = ask.searchMemory({ ...at(), pattern: Buffer.from('needle'), range });
    await until(({ busy }) => !!busy?.startsWith('Searching memory'));
    await ask.cancel(undefined);
    expect(await search).toEqual({ matches: [start], cutShort: 'cancelled' });
    expect(store.state.busy).toBeNull();
  });

  test('a write to the stack shows in the frames', async () => {
    const { ask, at, stopAfter } = targets.live!;
    await stopAfter(() => ask.step({ kind: 'into', repeat: false }));
    const caller = async () =>
      (await ask.frames({ ...at(), threadId: 1, from: 1, count: 1 })).frames[0];
    expect((await caller())?.function).toBe('main');
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE((await addressOf(targets.live!, 'add')) + 8n);
    const address = await ask.locateMemory({ ...at(), expression: '$rbp + 8' });
    await ask.writeMemory({ ...at(), address, bytes });
    expect((await caller())?.function).toBe('add');
  });

  test('shows the regions that mem declares', async () => {
    await gdb('mem 0x1000 0x2000 ro 32 cache');
    const { ask, at } = targets.live!;
    const [first] = await ask.memoryRegions(at());
    await gdb('mem auto');
    expect(first).toEqual({
      start: '0x1000',
      end: '0x2000',
      permissions: 'r--',
      attributes: ['32-bit access', 'cached'],
    });
    expect(
      parseMemoryAttributes('0   y  \t0x08000000 0x08100000 flash blocksize 0x800 nocache \n'),
    ).toMatchObject([
      { start: '0x8000000', attributes: ['flash in blocks of 2 kB', 'not cached'] },
    ]);
  });
});

test('a core refuses to be written', async () => {
  const { ask, at } = targets['a core in gdb']!;
  const write = ask.writeMemory({ ...at(), address: '0x1000', bytes: Buffer.of(1) });
  await expect(write).rejects.toThrow('read-only');
});

test('containers are read from memory where they can be, and else element by element', async () => {
  const { ask, at, session } = await runTo('plotted.cpp', '// all set');
  onTestFinished(() => session.close());
  const read = (expression: string, length = '', member = '') =>
    ask.readArray({ ...at(), expression, length, member });
  const { values, total } = await read('ramp');
  expect([total, values.length, values.at(-1)]).toEqual([50000, 50000, 49999]);
  expect([...(await read('points', '', 'y')).values]).toEqual([4, 6]);
  expect([...(await read('(int *) (&ramp[7])', 'points.size()')).values]).toEqual([7, 8]);
  expect([...(await read('chain')).values]).toEqual([2.5, -1, 8]);
  await expect(read('ramp', 'next()')).rejects.toThrow('could change the program');
  await expect(read('ramp', 'calls++')).rejects.toThrow('could change the program');
});
