import { CorruptArchive, Input } from './input';

export type Compression = 'gzip' | 'zstd' | 'xz' | 'lz4';

export const magics = {
  gzip: [0x1f, 0x8b, 0x08],
  zstd: [0x28, 0xb5, 0x2f, 0xfd],
  xz: [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00],
  lz4: [0x04, 0x22, 0x4d, 0x18],
} as const satisfies Record<Compression, readonly number[]>;

const startsWith = (bytes: Uint8Array, prefix: readonly number[]) =>
  prefix.every((byte, index) => bytes[index] === byte);

/** zstd and lz4 share sixteen magic numbers for frames that hold no content. */
const isSkippableFrame = (head: Uint8Array) =>
  startsWith(head.subarray(1), [0x2a, 0x4d, 0x18]) && head[0]! >> 4 === 5;

/** Moves past a skippable frame, if one comes next. */
export function skipSkippableFrame(input: Input): boolean {
  if (!isSkippableFrame(input.peek(4))) return false;
  input.skip(4);
  input.skip(input.littleEndian(4));
  return true;
}

export function expectMagic(input: Input, format: Compression): void {
  if (!startsWith(input.take(magics[format].length), magics[format])) {
    throw new CorruptArchive(`it holds data that is not ${format}`);
  }
}

/**
 * Recognises an archive by its first bytes; six are enough. If they hold nothing but skippable
 * frames, the answer is zstd, whose parallel compressor starts every file with one.
 */
export function compressionOf(head: Uint8Array): Compression | undefined {
  const input = Input.ofBytes(head);
  while (isSkippableFrame(input.peek(4))) {
    if (input.peek(8).length < 8) return 'zstd';
    input.skip(4);
    const length = input.littleEndian(4);
    if (input.position + length + 4 > input.size) return 'zstd';
    input.skip(length);
  }
  const formats = Object.keys(magics) as Compression[];
  return formats.find((format) => startsWith(input.peek(6), magics[format]));
}
