// The LZ4 frame and block formats. The JavaScript libraries neither stream nor check bounds.
import { createXXHash32 } from 'hash-wasm';
import { type Checksum, checksumMismatch, verify, verifyBytes } from './checksum';
import { expectMagic, skipSkippableFrame } from './format';
import { History } from './history';
import { CorruptArchive, type Input, TruncatedArchive, UnsupportedArchive } from './input';

const windowSize = 64 * 1024;
const storedFlag = 2 ** 31;

function readFrameHeader(input: Input, xxHash32: Checksum) {
  expectMagic(input, 'lz4');
  const header = input.peek(14).slice();
  const start = input.position;
  const flags = input.byte();
  const blockSizeCode = input.byte() >> 4;
  const size = flags & 0x08 ? input.littleEndian(8) : undefined;
  const dictionary = flags & 0x01 ? input.littleEndian(4) : undefined;
  xxHash32.init();
  xxHash32.update(header.subarray(0, input.position - start));
  if (input.byte() !== xxHash32.digest('binary')[2]) throw checksumMismatch();
  if (flags >> 6 !== 1 || blockSizeCode < 4 || blockSizeCode > 7) {
    throw new CorruptArchive('a frame header is not valid');
  }
  if (dictionary !== undefined) throw new UnsupportedArchive('a dictionary');
  return {
    size,
    maximumBlockSize: 1 << (8 + 2 * blockSizeCode),
    hasIndependentBlocks: (flags & 0x20) !== 0,
    hasBlockChecksums: (flags & 0x10) !== 0,
    hasChecksum: (flags & 0x04) !== 0,
  };
}

/** Decodes as far as the bytes go, and tells whether they end where a block may. */
function decodeBlock(bytes: Uint8Array, history: History): boolean {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = bytes.length;
  let position = 0;
  while (position < end) {
    const token = bytes[position++]!;
    let literalLength = token >> 4;
    for (let more = literalLength === 15; more && position < end;) {
      literalLength += bytes[position]!;
      more = bytes[position++] === 255;
    }
    history.appendFrom(view, position, Math.min(literalLength, end - position));
    position += literalLength;
    if (position + 2 > end) return position === end;

    const distance = view.getUint16(position, true);
    position += 2;
    let matchLength = (token & 15) + 4;
    for (let more = matchLength === 19; more && position < end;) {
      matchLength += bytes[position]!;
      more = bytes[position++] === 255;
    }
    history.appendMatch(distance, matchLength);
  }
  return end === 0;
}

export async function* decodeLz4(input: Input): AsyncGenerator<Uint8Array> {
  const [checksum, blockChecksum] = await Promise.all([createXXHash32(), createXXHash32()]);
  const history = new History();
  while (!input.atEnd) {
    // No frame may go by without a chance to cancel, even one that holds nothing.
    yield new Uint8Array(0);
    if (skipSkippableFrame(input)) continue;
    const frame = readFrameHeader(input, checksum);
    checksum.init();
    history.reset(windowSize);
    let size = 0;

    for (let header; (header = input.littleEndian(4)) !== 0;) {
      const length = header % storedFlag;
      if (length > frame.maximumBlockSize) throw new CorruptArchive('a block is too long');
      const lengthWithChecksum = length + (frame.hasBlockChecksums ? 4 : 0);
      const stored = input.takeUpTo(lengthWithChecksum);
      const bytes = stored.subarray(0, length);
      const isWhole = stored.length === lengthWithChecksum;
      if (isWhole && frame.hasBlockChecksums) {
        verifyBytes(blockChecksum, bytes, stored.subarray(length));
      }

      if (frame.hasIndependentBlocks) history.reset(windowSize);
      history.startBlock(frame.maximumBlockSize);
      if (header >= storedFlag) history.append(bytes);
      else if (!decodeBlock(bytes, history) && isWhole) {
        throw new CorruptArchive('a block does not decode');
      }
      const { block } = history;
      if (frame.hasChecksum) checksum.update(block);
      size += block.length;
      yield block;
      if (!isWhole) throw new TruncatedArchive();
    }

    if (size !== (frame.size ?? size)) throw new CorruptArchive('a frame has the wrong size');
    if (frame.hasChecksum) verify(checksum, input.take(4));
  }
}
