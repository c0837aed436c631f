import { createXXHash64 } from 'hash-wasm';
import type { Compression } from './format';
import { decodeGzip } from './gzip';
import type { Input } from './input';
import { decodeLz4 } from './lz4';
import { decodeXz } from './xz';
import { decodeZstd } from './zstd';

/**
 * Each yields the content in pieces of a few megabytes at most, every one good until the next is
 * asked for. If the input ends early, it yields all that it can and then throws TruncatedArchive.
 */
export const decoders: Record<Compression, (input: Input) => AsyncGenerator<Uint8Array>> = {
  gzip: decodeGzip,
  lz4: decodeLz4,
  xz: decodeXz,
  async *zstd(input) {
    yield* decodeZstd(input, await createXXHash64());
  },
};
