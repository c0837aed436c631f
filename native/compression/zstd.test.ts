import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { UserError } from '../../app/errors';
import { decompressZstd } from './zstd';

const text = readFileSync(import.meta.filename);
const compress = (input: Uint8Array, level = 3) =>
  execFileSync('zstd', ['-c', '--no-check', `-${level}`, `--stream-size=${input.length}`], {
    input,
  });

it('undoes zstd on data of any alphabet and repetition', () => {
  const run = fc
    .tuple(fc.uint8Array({ minLength: 1, maxLength: 400, size: 'max' }), fc.nat(7), fc.nat(40_000))
    .map(([bytes, shift, length]) =>
      Buffer.alloc(
        length,
        bytes.map((byte) => byte >> shift),
      ),
    );
  const property = fc.property(fc.array(run), fc.integer({ min: 1, max: 19 }), (runs, level) => {
    const data = Buffer.concat(runs);
    expect(data.equals(decompressZstd(compress(data, level), data.length))).toBe(true);
  });
  fc.assert(property, { numRuns: 40 });
});

it('reads a section of several frames, as parallel linkers write them', () => {
  const frames = Buffer.concat([compress(text.subarray(0, 500)), compress(text.subarray(500))]);
  expect(decompressZstd(frames, text.length)).toEqual(text);
});

it.each([0, text.length - 1, text.length + 1, 2 ** 50])('refuses a false size of %d', (size) => {
  expect(() => decompressZstd(compress(text), size)).toThrow(/does not hold the \d+ bytes/);
});

it('ends on mutated sections with the claimed size or a UserError', () => {
  const packed = compress(text, 19);
  const edits = fc.array(fc.tuple(fc.nat(packed.length - 1), fc.nat(255)), { maxLength: 3 });
  const property = fc.property(edits, (changes) => {
    const mutated = Buffer.from(packed);
    for (const [index, byte] of changes) mutated[index] = byte;
    let size: number;
    try {
      size = decompressZstd(mutated, text.length).length;
    } catch (error) {
      expect(error).toBeInstanceOf(UserError);
      return;
    }
    expect(size).toBe(text.length);
  });
  fc.assert(property, { numRuns: 2000 });
});
