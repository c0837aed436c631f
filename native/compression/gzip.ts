import { createGunzip } from 'node:zlib';
import { CorruptArchive, type Input, TruncatedArchive } from './input';

/** Deflate expands about a thousandfold at most, so this bounds the output held at one time. */
const pieceSize = 32 * 1024;

export async function* decodeGzip(input: Input): AsyncGenerator<Uint8Array> {
  const gunzip = createGunzip({ chunkSize: 256 * 1024 });
  // Iterating over the stream instead would drop what it has buffered when the input ends early.
  const output: Uint8Array[] = [];
  gunzip.on('data', (chunk: Uint8Array) => output.push(chunk));
  let failure: NodeJS.ErrnoException | undefined;
  let resume = () => {};
  gunzip.on('error', (error) => (failure = error));
  gunzip.on('close', () => resume());

  try {
    while (!gunzip.closed && !gunzip.readableEnded) {
      const piece = input.takeUpTo(pieceSize);
      await new Promise<void>((resolve) => {
        resume = resolve;
        if (piece.length === 0) gunzip.end();
        else gunzip.write(piece, () => resolve());
      });
      // Even a piece that holds nothing gives a chance to cancel.
      yield* output.length > 0 ? output.splice(0) : [new Uint8Array(0)];
    }
    yield* output;
  } finally {
    gunzip.destroy();
  }
  if (failure?.code === 'Z_BUF_ERROR') throw new TruncatedArchive();
  if (failure) throw new CorruptArchive(failure.message);
}
