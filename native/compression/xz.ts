// The .xz container. The xz-decompress library refuses SHA-256 checks and windows over 64 MB.
import { createCRC32, createCRC64, createSHA256 } from 'hash-wasm';
import { type Checksum, verify, verifyBytes } from './checksum';
import { expectMagic } from './format';
import { History } from './history';
import { CorruptArchive, Input, TruncatedArchive, UnsupportedArchive } from './input';
import { decodeLzma2 } from './lzma2';

const lzma2Filter = 0x21;
const sha256Check = 10;
/** By the number in the stream header. Number 0 is no check at all. */
const checkKinds = new Map([
  [1, { length: 4, create: createCRC32 }],
  [4, { length: 8, create: createCRC64 }],
  [sha256Check, { length: 32, create: createSHA256 }],
]);

const paddingAfter = (length: number) => -length & 3;

function readNumber(source: { byte(): number }): number {
  let value = 0;
  for (let shift = 0; shift < 63; shift += 7) {
    const byte = source.byte();
    value += (byte & 0x7f) * 2 ** shift;
    if (byte < 0x80) return value;
  }
  throw new CorruptArchive('a number is too long');
}

/** Returns the window size. */
function readBlockHeader(input: Input, crc32: Checksum): number {
  const bytes = input.take((input.peek(1)[0]! + 1) * 4);
  verifyBytes(crc32, bytes.subarray(0, -4), bytes.subarray(-4));
  const header = Input.ofBytes(bytes.subarray(1));
  const flags = header.byte();
  // The two optional sizes repeat what the index says.
  if (flags & 0x40) readNumber(header);
  if (flags & 0x80) readNumber(header);
  if (flags & 0x3f || readNumber(header) !== lzma2Filter || readNumber(header) !== 1) {
    throw new UnsupportedArchive('a filter other than LZMA2');
  }
  const windowCode = header.byte();
  if (windowCode > 38) throw new UnsupportedArchive('a window of over 2 GB');
  return (2 + (windowCode & 1)) * 2 ** ((windowCode >> 1) + 11);
}

/** What the index must add up to. Sums keep memory bounded, however many blocks there are. */
interface Totals {
  blocks: number;
  compressed: number;
  size: number;
}

function verifyIndex(input: Input, totals: Totals, crc32: Checksum): void {
  const start = input.position;
  const summed = {
    byte() {
      crc32.update(input.peek(1));
      return input.byte();
    },
  };
  const mismatch = () => new CorruptArchive('the index does not match the blocks');
  crc32.init();
  summed.byte();
  if (readNumber(summed) !== totals.blocks) throw mismatch();
  let { compressed, size } = totals;
  for (let block = 0; block < totals.blocks; block++) {
    compressed -= readNumber(summed);
    size -= readNumber(summed);
  }
  if (compressed !== 0 || size !== 0) throw mismatch();
  crc32.update(input.take(paddingAfter(input.position - start)));
  verify(crc32, input.take(4));
}

/** Returns the number of the kind of check that follows each block. */
function readStreamHeader(input: Input, crc32: Checksum): number {
  expectMagic(input, 'xz');
  const header = input.take(6);
  verifyBytes(crc32, header.subarray(0, 2), header.subarray(2));
  const checkKind = (header[0]! << 8) | header[1]!;
  if (checkKind && !checkKinds.has(checkKind)) throw new UnsupportedArchive('an unknown check');
  return checkKind;
}

function verifyFooter(input: Input, checkKind: number, crc32: Checksum): void {
  const footer = input.take(12);
  verifyBytes(crc32, footer.subarray(4, 10), footer.subarray(0, 4));
  if (footer[9] !== checkKind || String.fromCharCode(...footer.subarray(10)) !== 'YZ') {
    throw new CorruptArchive('a stream does not end as it began');
  }
}

export async function* decodeXz(input: Input): AsyncGenerator<Uint8Array> {
  const crc32 = await createCRC32();
  const history = new History();
  while (!input.atEnd) {
    // No stream or padding may go by without a chance to cancel.
    yield new Uint8Array(0);
    if (input.peek(1)[0] === 0) {
      const ahead = input.peek(4096);
      const nextStream = ahead.findIndex((byte) => byte !== 0);
      input.skip(nextStream < 0 ? ahead.length : nextStream);
      continue;
    }

    const checkKind = readStreamHeader(input, crc32);
    const checkLength = checkKinds.get(checkKind)?.length ?? 0;
    const check = await checkKinds.get(checkKind)?.create();
    const totals: Totals = { blocks: 0, compressed: 0, size: 0 };
    // Where a block header has its length, the index has a zero.
    while (input.peek(1)[0] !== 0) {
      if (input.atEnd) throw new TruncatedArchive();
      const start = input.position;
      check?.init();
      for (const chunk of decodeLzma2(input, history, readBlockHeader(input, crc32))) {
        check?.update(chunk);
        totals.size += chunk.length;
        yield chunk;
      }
      totals.blocks++;
      totals.compressed += input.position - start + checkLength;
      input.skip(paddingAfter(input.position - start));
      const stored = input.take(checkLength).slice();
      // SHA-256 is stored as it is printed, unlike the CRCs.
      if (check) verify(check, checkKind === sha256Check ? stored.reverse() : stored);
    }
    verifyIndex(input, totals, crc32);
    verifyFooter(input, checkKind, crc32);
  }
}
