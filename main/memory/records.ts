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

/** Takes the lines of a text format in order, so that its caller can rest between them. */
export interface Decoder {
  take(line: Line): void;
  end(): Chunk[];
}

export interface TextFormat {
  /** How its first line looks. */
  pattern: RegExp;
  /** One past the highest address that it can state. */
  reach: bigint;
  encoder(start: bigint, size: number): Encoder;
  decoder(): Decoder;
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

const PAIRS = Array.from({ length: 256 }, (_, byte) => digits(byte, 2));

/** The lowest bytes of a number in hex, most significant first. */
export function hexOf(value: number, size = 1): string {
  let text = '';
  for (let shift = (size - 1) * 8; shift >= 0; shift -= 8) text += PAIRS[(value >>> shift) & 0xff];
  return text;
}

export const sumOfWord = (word: number) => word + (word >>> 8) + (word >>> 16) + (word >>> 24);

/** A record's data in hex, and the sum of its bytes. */
export interface Data {
  text: string;
  sum: number;
}

export const NO_DATA: Data = { text: '', sum: 0 };

/** Cuts at multiples of the size, so that no record crosses one of Intel HEX's 64 kB segments. */
export function* inRecords({ address, bytes }: Chunk, size: number): Generator<[number, Data]> {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
    .toString('hex')
    .toUpperCase();
  for (let at = 0, next = size - Number(address % BigInt(size)); at < bytes.length; next += size) {
    const [offset, end] = [at, Math.min(next, bytes.length)];
    let sum = 0;
    while (at < end) sum += bytes[at++]!;
    yield [offset, { text: text.slice(offset * 2, end * 2), sum }];
  }
}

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

/** The part of a chunk from `start` up to `end`, which may be empty. */
export function clip({ address, bytes }: Chunk, start: bigint, end: bigint): Chunk {
  const offset = (place: bigint) => Math.max(0, Number(place - address));
  return {
    address: start > address ? start : address,
    bytes: bytes.subarray(offset(start), offset(end)),
  };
}

export const CUT_SHORT = 'The file has no end record, so it was cut short.';
