import { UserError } from '../../app/errors';

/** Bytes, at the address that a file gives them. */
export interface Chunk {
  address: bigint;
  bytes: Uint8Array;
}

/** Makes the lines of a text format, for one range whose bytes come in order. */
export interface Encoder {
  head: string[];
  data(chunk: Chunk): string[];
  tail(): string[];
}

export interface TextFormat {
  /** How its first line looks. */
  pattern: RegExp;
  /** One past the highest address that it can state. */
  reach: bigint;
  encoder(start: bigint, size: number): Encoder;
  decode(lines: Iterable<Line>): Chunk[];
}

export interface Line {
  text: string;
  number: number;
}

export function badLine({ number }: Line, fault: string): UserError {
  return new UserError(`Line ${number} ${fault}.`);
}

export const digits = (value: bigint | number, count: number): string =>
  value.toString(16).toUpperCase().padStart(count, '0');

export const hexOfBytes = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex').toUpperCase();

export function bytesOfHex(text: string, line: Line): Buffer {
  const bytes = Buffer.from(text, 'hex');
  if (bytes.length * 2 !== text.length) throw badLine(line, 'is not whole bytes in hex');
  return bytes;
}

export function sumOf(bytes: Uint8Array): number {
  let sum = 0;
  for (const byte of bytes) sum += byte;
  return sum & 0xff;
}

/** Cuts at multiples of the size, so that no record crosses one of Intel HEX's 64 kB segments. */
export function* inRecords({ address, bytes }: Chunk, size: number): Generator<Chunk> {
  let length = size - Number(address % BigInt(size));
  for (let at = 0; at < bytes.length; at += length, length = size)
    yield { address: address + BigInt(at), bytes: bytes.subarray(at, at + length) };
}

/** Puts records that follow each other together. */
export function joinChunks(chunks: Chunk[]): Chunk[] {
  const runs: { address: bigint; end: bigint; pieces: Uint8Array[] }[] = [];
  for (const { address, bytes } of chunks) {
    if (bytes.length === 0) continue;
    if (runs.at(-1)?.end !== address) runs.push({ address, end: address, pieces: [] });
    const run = runs.at(-1)!;
    run.pieces.push(bytes);
    run.end += BigInt(bytes.length);
  }
  return runs.map(({ address, pieces }) => ({ address, bytes: Buffer.concat(pieces) }));
}

/** The part of a chunk from `start` up to `end`, which may be empty. */
export function clip({ address, bytes }: Chunk, start: bigint, end: bigint): Chunk {
  const offset = (place: bigint) => Math.max(0, Number(place - address));
  return {
    address: start > address ? start : address,
    bytes: bytes.subarray(offset(start), offset(end)),
  };
}

export const CUT_SHORT = 'The file has no end record, so it was cut short.';
