import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { UserError } from '../../app/errors';
import { scratchFolder } from '../../e2e/support/compile';
import { compressionOf } from './format';
import { unpack, type UnpackOptions } from './unpack';

/** Named imports follow a built-in module's object only when told to. */
function spyOnFs(name: 'statfsSync' | 'writeSync') {
  const spy = vi.spyOn(fs, name);
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
  return spy;
}

const megabyte = 1024 * 1024;
const tools = ['gzip', 'zstd', 'xz', 'lz4'];
const archive = join(scratchFolder(), 'core');
const output = join(scratchFolder(), 'unpacked');

const noise = (length: number) =>
  createHash('shake256', { outputLength: length }).update('seed').digest();
const library = fs.readFileSync(
  execFileSync('g++', ['-print-file-name=libstdc++.so.6'], { encoding: 'utf8' }).trim(),
);
/** What a core holds: tables, code, text, zeros, patterns, and data that does not compress. */
const content = Buffer.concat([
  library.subarray(0, 900_000),
  Buffer.alloc(300_000),
  noise(200_000),
  Buffer.alloc(50_000, 'abc'),
  library.subarray(900_000, 1_000_000),
]);
const small = Buffer.concat([library.subarray(300_000, 304_000), Buffer.alloc(900), noise(100)]);

function compress(command: string, input: Buffer): Buffer {
  const [tool, ...flags] = command.split(' ');
  return execFileSync(tool!, ['-c', ...flags], { input, maxBuffer: Infinity, stdio: 'pipe' });
}

function open(bytes: Uint8Array, options?: UnpackOptions) {
  fs.writeFileSync(archive, bytes);
  fs.writeFileSync(output, '');
  return unpack(archive, output, options);
}

async function read(bytes: Uint8Array) {
  return { ...(await open(bytes)), data: fs.readFileSync(output) };
}

async function expectWhole(bytes: Uint8Array, expected: Buffer) {
  const { data, warning } = await read(bytes);
  expect(warning).toBeUndefined();
  expect(data.length).toBe(expected.length);
  expect(data.equals(expected)).toBe(true);
}

async function expectRefusal(attempt: Promise<unknown>, message: RegExp) {
  await expect(attempt).rejects.toThrow(UserError);
  await expect(attempt).rejects.toThrow(message);
}

it.each([
  'gzip -1',
  'zstd -1',
  'zstd -16 --zstd=wlog=21',
  'zstd --fast=5 --no-check',
  `zstd --stream-size=${content.length}`,
  'zstd --zstd=wlog=10',
  'zstd --long=31',
  'xz -4',
  'xz -0 --check=crc32 --block-size=300000',
  'xz -0 --check=sha256 --threads=2 --block-size=500000',
  'xz --check=none --lzma2=preset=0,lc=0,lp=3,pb=4,dict=4096',
  'lz4 -1',
  'lz4 -B5 -BD --no-frame-crc',
  'lz4 -9 -B4 -BD -BX',
])('unpacks the output of %s', (command) => expectWhole(compress(command, content), content));

it.each(['zstd --zstd=wlog=17', 'xz --lzma2=preset=0,lp=1,dict=100001', 'lz4 -B4 -BD'])(
  'keeps its window as the output of %s outgrows it',
  async (command) => {
    const long = Buffer.alloc(9 * megabyte, library.subarray(200_000, 250_001));
    await expectWhole(compress(command, long), long);
  },
);

it('follows a zstd match that reaches back over 64 MB', async () => {
  const distant = Buffer.concat([noise(100_000), Buffer.alloc(65 * megabyte), noise(100_000)]);
  const packed = compress('zstd -1 --long=27', distant);
  expect(packed.length).toBeLessThan(150_000);
  await expectWhole(packed, distant);
});

it.each(['zstd', 'lz4'])('passes over skippable frames in %s', async (tool) => {
  const skippable = Buffer.from([0x5a, 0x2a, 0x4d, 0x18, 3, 0, 0, 0, 1, 2, 3]);
  const frame = compress(tool, small);
  const frames = Buffer.concat([skippable, frame, skippable, frame, skippable]);
  await expectWhole(frames, Buffer.concat([small, small]));
});

it.each(['gzip', 'xz'])('accepts zeros after the end of %s', (tool) =>
  expectWhole(Buffer.concat([compress(tool, small), Buffer.alloc(100_000)]), small),
);

describe.each(tools)('%s', (tool) => {
  it('is recognised by its first bytes', () => {
    expect(compressionOf(compress(tool, small).subarray(0, 6))).toBe(tool);
  });

  it('joins concatenated archives, empty ones too', async () => {
    const parts = [small, Buffer.alloc(0), Buffer.from('x'), small.subarray(1000)];
    const packed = Buffer.concat(parts.map((part) => compress(tool, part)));
    await expectWhole(packed, Buffer.concat(parts));
  });

  it('yields from a truncated archive no less than the tool does', async () => {
    const packed = compress(`${tool} -1`, content);
    for (const length of [packed.length >> 1, packed.length - 1]) {
      const input = packed.subarray(0, length);
      const { data, warning } = await read(input);
      const salvaged = spawnSync(tool, ['-dc'], { input, maxBuffer: Infinity }).stdout;
      expect(warning).toContain('truncated');
      expect(data.length).toBeGreaterThanOrEqual(Math.max(salvaged.length, 1));
      expect(data.equals(content.subarray(0, data.length))).toBe(true);
    }
  });

  it('gives only true content wherever it is cut', async () => {
    const text = small.subarray(0, 60);
    const packed = compress(tool, text);
    for (let length = 6; length < packed.length; length++) {
      const result = await read(packed.subarray(0, length)).catch((error: UserError) => error);
      if (result instanceof Error) {
        expect(result.message).toContain('truncated, and nothing in it survives');
      } else {
        expect(result.warning).toContain('truncated');
        expect(result.data).toEqual(text.subarray(0, result.data.length));
      }
    }
  });

  it('refuses content that fails its checksum', async () => {
    const stored = noise(2000);
    const packed = compress(tool, stored);
    packed[packed.indexOf(stored.subarray(1000, 1010))]! ^= 1;
    await expectRefusal(open(packed), new RegExp(`corrupt ${tool} archive: .*check`));
  });

  it('never passes off a mutated archive as whole', async () => {
    const packed = compress(tool, small);
    const place = fc.oneof(
      fc.integer({ min: 6, max: 60 }),
      fc.integer({ min: 6, max: packed.length - 1 }),
    );
    const edits = fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(edits, async (changes) => {
      const mutated = Buffer.from(packed);
      for (const [index, byte] of changes) mutated[index] = byte;
      const result = await read(mutated).catch((error: Error) => error);
      if (result instanceof Error) expect(result).toBeInstanceOf(UserError);
      else expect(result.warning !== undefined || result.data.equals(small)).toBe(true);
    });
    await fc.assert(property, { numRuns: 120 });
  });
});

it('refuses other files, and waits for no pipe', async () => {
  await expectRefusal(open(library), /not a gzip, zstd, xz or lz4 archive/);
  const pipe = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [pipe]);
  await expectRefusal(unpack(pipe, output), /not a gzip/);
});

it('writes a sparse file', async () => {
  const hole = Buffer.alloc(8 * megabyte);
  const sparse = Buffer.concat([small, hole, small, hole]);
  await expectWhole(compress('zstd', sparse), sparse);
  expect(fs.statSync(output).blocks * 512).toBeLessThan(megabyte);
});

it('stops short of filling the disk, and counts no holes', async () => {
  const disk = { ...fs.statfsSync(output), bsize: 512 };
  const freeBlocks = () => (4 * megabyte) / 512 - fs.statSync(output).blocks;
  spyOnFs('statfsSync').mockImplementation(() => ({ ...disk, bavail: freeBlocks() }));

  const sparse = Buffer.concat([content, Buffer.alloc(20 * megabyte)]);
  await expectWhole(compress('zstd', sparse), sparse);
  await expectRefusal(open(compress('zstd', Buffer.alloc(20 * megabyte, 1))), /no room in/);
  expect(freeBlocks() * 512).toBeGreaterThan(0.9 * megabyte);
});

it('reports progress in compressed bytes', async () => {
  const packed = compress('zstd', content);
  const reports: [number, number][] = [];
  await open(packed, { onProgress: (...report) => reports.push(report) });
  expect(reports[0]![0]).toBeLessThan(packed.length);
  expect(reports.at(-1)).toEqual([packed.length, packed.length]);
  expect(reports).toEqual([...reports].sort(([a], [b]) => a - b));
});

it('explains a full disk', async () => {
  const packed = compress('zstd', small);
  const full = fs.openSync('/dev/full', 'w');
  const { writeSync } = fs;
  fs.writeFileSync(archive, packed);
  spyOnFs('writeSync').mockImplementationOnce(() => writeSync(full, small));
  await expectRefusal(unpack(archive, output), /no room in .* TMPDIR/);
  fs.closeSync(full);
});

it('explains what it cannot read, write or decode', async () => {
  const missing = join(scratchFolder(), 'missing');
  await expectRefusal(unpack(missing, output), /Cannot read .*missing/);
  await expectRefusal(unpack(archive, missing), /Cannot unpack .* into/);
  await expectRefusal(open(compress('xz --x86 --lzma2=preset=0', small)), /filter .* "xz -d"/);
});
