import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { UserError } from '../../app/errors';
import { scratchFolder } from '../../e2e/support/compile';
import { TEXT_FORMATS, readImage } from './image-file';

const FORMATS = ['ihex', 'srec', 'tekhex'] as const;
const task = { signal: new AbortController().signal, onProgress() {} };
const folder = scratchFolder();
const BYTES = Buffer.from(Array.from({ length: 300 }, (_, i) => i * 7 + 1));

function encode(name: (typeof FORMATS)[number], address: bigint, bytes: Uint8Array): string[] {
  const encoder = TEXT_FORMATS[name]!.encoder(address, bytes.length);
  return [...encoder.head, ...encoder.data({ address, bytes }), ...encoder.tail()];
}

function read(contents: string | Buffer, name = 'image') {
  writeFileSync(join(folder, name), contents);
  return readImage(join(folder, name), task);
}

describe.each(FORMATS)('%s', (format) => {
  const decode = (lines: string[]) => {
    const decoder = TEXT_FORMATS[format]!.decoder();
    for (const [at, text] of lines.entries()) decoder.take({ text, number: at + 1 });
    return decoder.end();
  };
  const lines = encode(format, 0x0800fff3n, BYTES);
  const whole = { format, chunks: [{ address: 0x0800fff3n, bytes: BYTES }] };

  test('gives back any bytes at any address', () => {
    const addresses = fc.bigInt(0n, TEXT_FORMATS[format]!.reach - 201n);
    const nearSegmentEnds = fc.bigInt(0xff80n, 0x10010n);
    const contents = fc.uint8Array({ minLength: 1, maxLength: 200, size: 'max' });
    fc.assert(
      fc.property(fc.oneof(addresses, nearSegmentEnds), contents, (address, bytes) => {
        expect(decode(encode(format, address, bytes))).toEqual([
          { address, bytes: Buffer.from(bytes) },
        ]);
      }),
    );
  });

  test('is read by objcopy, and reads what objcopy writes', async () => {
    const [ours, binary, theirs] = ['ours', 'binary', 'theirs'].map((name) => join(folder, name));
    writeFileSync(ours!, `${lines.join('\n')}\n`);
    execFileSync('objcopy', ['-I', format, '-O', 'binary', ours!, binary!]);
    expect(readFileSync(binary!)).toEqual(BYTES);
    // Below 1 MB, objcopy gives Intel HEX segments in place of linear addresses.
    for (const address of [0x0800fff3n, 0x2fff0n]) {
      execFileSync('objcopy', [
        '-I',
        'binary',
        '-O',
        format,
        `--change-addresses=${address}`,
        binary!,
        theirs!,
      ]);
      expect(await readImage(theirs!, task)).toEqual({
        format,
        chunks: [{ address, bytes: BYTES }],
      });
    }
  });

  test('is read as editors and other systems save it', async () => {
    const text = lines.join('\n');
    const variants = [
      `\uFEFF${lines.join('\r\n')}\r\n\x1a`,
      lines.join('\r'),
      `\n; made by hand\n${lines.map((line) => `  ${line}\t`).join('\n\n')}`,
      Buffer.from(`\uFEFF${text}`, 'utf16le'),
      ...(format === 'tekhex' ? [] : [text.toLowerCase()]),
    ];
    for (const variant of variants) expect(await read(variant)).toEqual(whole);
  });

  test('names the line that is damaged, and notices a file that is cut short', async () => {
    const damaged = lines.with(
      3,
      lines[3]!.replace(/.(?=....$)/, (digit) => (digit === '0' ? '1' : '0')),
    );
    await expect(read(damaged.join('\n'))).rejects.toThrow('Line 4 has a wrong checksum');
    await expect(read(lines.slice(0, -2).join('\n'))).rejects.toThrow('cut short');
  });

  test('never takes a changed character for other data', () => {
    const text = lines.join('\n');
    fc.assert(
      fc.property(
        fc.nat(text.length - 1),
        fc.constantFrom(...'0123456789ABCDEFS:%/ é'),
        (at, other) => {
          let chunks;
          try {
            chunks = decode((text.slice(0, at) + other + text.slice(at + 1)).split('\n'));
          } catch (error) {
            return error instanceof UserError;
          }
          // No checksum covers the type of an S-record.
          return text[at - 1] === 'S' || isDeepStrictEqual(chunks, whole.chunks);
        },
      ),
      { numRuns: 500 },
    );
  });
});

describe('a large file', () => {
  const bytes = Buffer.alloc(100_000, BYTES);
  const lines = encode('ihex', 0n, bytes);

  test('has the same lines wherever it is cut into slices', async () => {
    const { chunks } = await read(Buffer.from(lines.join('\r\n'), 'utf16le').swap16());
    expect(bytes.equals(chunks[0]!.bytes)).toBe(true);
    // With its end, a line is 45 characters, so one of these puts the cut at each place in it.
    const damaged = [...lines.slice(0, 1600), ':00'].join('\r\n');
    for (let shift = 0; shift < 45; shift++)
      await expect(read(' '.repeat(shift) + damaged)).rejects.toThrow('Line 1601 is not as long');
    await expect(read(`${lines[0]}\n:${'0'.repeat(200_000)}`)).rejects.toThrow(
      'Line 2 is too long',
    );
  });

  test('lets other work run meanwhile, such as a request to cancel', async () => {
    const path = join(folder, 'large');
    writeFileSync(path, lines.join('\n'));
    const cancellation = new AbortController();
    const onProgress = vi.fn(() => void setImmediate(() => cancellation.abort()));
    const reading = readImage(path, { signal: cancellation.signal, onProgress });
    await expect(reading).rejects.toThrow('aborted');
    expect(onProgress).toHaveBeenCalledOnce();
  });

  test('is refused if it is all gaps', async () => {
    const scattered = `${lines[0]}\n`.repeat(100_001) + lines.at(-1);
    await expect(read(scattered)).rejects.toThrow('over 100,000 separate ranges');
  });
});

test('reads standard Tektronix hex', async () => {
  const { chunks } = await read('/00000D0D48656C6C6F2C20576F726C640AB0\n/00000000\n');
  expect(chunks).toEqual([{ address: 0n, bytes: Buffer.from('Hello, World\n') }]);
});

test('takes anything else for binary, unless it is named as a hex file', async () => {
  expect(await read(BYTES)).toEqual({ format: 'binary', chunks: [{ address: 0n, bytes: BYTES }] });
  await expect(read('10010000214601', 'a.hex')).rejects.toThrow('choose Binary');
  await expect(readImage(folder, task)).rejects.toThrow('not a regular file');
});
