// Zstandard frames, from RFC 8878. The libraries on npm do not fit: fzstd verifies no checksum
// and moves its whole window after every block, and the WebAssembly builds start asynchronously.
import { UserError } from '../../app/errors';
import { type Checksum, verify } from './checksum';
import { expectMagic, skipSkippableFrame } from './format';
import { History } from './history';
import { ArchiveError, CorruptArchive, Input, TruncatedArchive, UnsupportedArchive } from './input';
import { maximumBlockSize } from './zstd-bits';
import { BlockDecoder } from './zstd-block';

/** What `zstd --long=31` uses, and the most that it can. */
const maximumWindowSize = 2 ** 31;
const blockType = { raw: 0, run: 1, compressed: 2 };

function readFrameHeader(input: Input) {
  expectMagic(input, 'zstd');
  const flags = input.byte();
  if (flags & 0x08) throw new CorruptArchive('a frame header is not valid');
  const isSingleSegment = (flags & 0x20) !== 0;
  const window = isSingleSegment ? undefined : input.byte();
  if (input.littleEndian((1 << (flags & 3)) >> 1)) throw new UnsupportedArchive('a dictionary');

  const sizeWidth = 1 << (flags >> 6);
  const hasSize = isSingleSegment || sizeWidth > 1;
  const size = hasSize ? input.littleEndian(sizeWidth) + (sizeWidth === 2 ? 256 : 0) : undefined;
  const windowSize = window === undefined ? size! : 2 ** (7 + (window >> 3)) * (8 + (window & 7));
  if (windowSize > maximumWindowSize) throw new UnsupportedArchive('a window of over 2 GB');
  return { size, windowSize, hasChecksum: (flags & 0x04) !== 0 };
}

/** Yields the content block by block. Checksums are verified if `xxHash64` is given. */
export function* decodeZstd(input: Input, xxHash64?: Checksum): Generator<Uint8Array> {
  const history = new History();
  const blocks = new BlockDecoder(history);
  while (!input.atEnd) {
    if (skipSkippableFrame(input)) {
      yield new Uint8Array(0);
      continue;
    }
    const frame = readFrameHeader(input);
    const checksum = frame.hasChecksum ? xxHash64 : undefined;
    checksum?.init();
    history.reset(frame.windowSize);
    blocks.startFrame();
    let size = 0;

    for (let isLast = false; !isLast;) {
      const header = input.littleEndian(3);
      const type = (header >> 1) & 3;
      const length = header >> 3;
      isLast = (header & 1) !== 0;
      if (length > maximumBlockSize) throw new CorruptArchive('a block is too long');
      history.startBlock(maximumBlockSize);
      if (type === blockType.raw) history.append(input.takeUpTo(length));
      else if (type === blockType.run) history.appendRun(input.byte(), length);
      else if (type === blockType.compressed) blocks.decode(input.take(length));
      else throw new CorruptArchive('a block is of an unknown type');

      const { block } = history;
      checksum?.update(block);
      size += block.length;
      yield block;
      if (type === blockType.raw && block.length < length) throw new TruncatedArchive();
    }

    if (size !== (frame.size ?? size)) throw new CorruptArchive('a frame has the wrong size');
    const stored = input.take(frame.hasChecksum ? 4 : 0);
    if (checksum) verify(checksum, stored);
  }
}

/** Unpacks a compressed ELF section, whose header claims that it holds `size` bytes. */
export function decompressZstd(bytes: Uint8Array, size: number): Uint8Array {
  try {
    const blocks: Uint8Array[] = [];
    let total = 0;
    for (const block of decodeZstd(Input.ofBytes(bytes))) {
      total += block.length;
      if (total > size) break;
      blocks.push(block.slice());
    }
    if (total !== size) throw new CorruptArchive(`it does not hold the ${size} bytes it claims`);
    return Buffer.concat(blocks);
  } catch (error) {
    if (!(error instanceof ArchiveError)) throw error;
    const cause = (error instanceof UnsupportedArchive ? 'it needs ' : '') + error.message;
    throw new UserError(
      `A section compressed with zstd cannot be read: ${cause}. Get a fresh copy of the file.`,
      { cause: error },
    );
  }
}
