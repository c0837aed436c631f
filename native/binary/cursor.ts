import { UserError } from '../../app/errors';

/** The bytes of a file do not follow its format. Callers catch this to keep what came before. */
export class CorruptData extends UserError {}

const utf8 = new TextDecoder();

/** The text up to the first NUL at or after `start`, or up to the end if there is none. */
export function stringAt(bytes: Uint8Array, start = 0): string {
  const end = bytes.indexOf(0, start);
  return utf8.decode(bytes.subarray(start, end < 0 ? bytes.length : end));
}

/** Ten bytes hold 64 bits; linkers pad a little, and anything longer is an attack on BigInt. */
const MAX_LEB_BITS = 7 * 19;

/**
 * Reads forwards through `bytes[offset..end]`, and throws CorruptData rather than leave that range.
 * It is cheap to make, and makes a bigint only where the method returns one.
 */
export class Cursor {
  readonly end: number;

  constructor(
    readonly bytes: Uint8Array,
    readonly littleEndian = true,
    public offset = 0,
    end = bytes.length,
  ) {
    this.end = Math.min(end, bytes.length);
    this.seek(offset);
  }

  get remaining(): number {
    return this.end - this.offset;
  }

  get atEnd(): boolean {
    return this.offset >= this.end;
  }

  seek(offset: number): this {
    if (!(offset >= 0 && offset <= this.end)) throw this.overrun();
    this.offset = offset;
    return this;
  }

  /** Returns the offset from before the skip. */
  skip(length: number): number {
    const start = this.offset;
    if (!(length >= 0 && start + length <= this.end)) throw this.overrun();
    this.offset = start + length;
    return start;
  }

  /** A view of the next bytes, not a copy. */
  take(length: number): Uint8Array {
    return this.bytes.subarray(this.skip(length), this.offset);
  }

  /** Hands the next bytes to a cursor of their own, whose offsets count from the same origin. */
  sub(length: number): Cursor {
    return new Cursor(this.bytes, this.littleEndian, this.skip(length), this.offset);
  }

  u8(): number {
    if (this.offset >= this.end) throw this.overrun();
    return this.bytes[this.offset++]!;
  }

  u16(): number {
    const at = this.skip(2);
    const { bytes } = this;
    return this.littleEndian
      ? bytes[at]! | (bytes[at + 1]! << 8)
      : (bytes[at]! << 8) | bytes[at + 1]!;
  }

  u32(): number {
    return this.i32() >>> 0;
  }

  i8(): number {
    return (this.u8() << 24) >> 24;
  }

  i16(): number {
    return (this.u16() << 16) >> 16;
  }

  i32(): number {
    const at = this.skip(4);
    const { bytes } = this;
    return this.littleEndian
      ? bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24)
      : (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;
  }

  u64(): bigint {
    const first = this.u32();
    const second = this.u32();
    const low = this.littleEndian ? first : second;
    const high = this.littleEndian ? second : first;
    return high < 0x200000 ? BigInt(high * 2 ** 32 + low) : (BigInt(high) << 32n) | BigInt(low);
  }

  /** An integer of any width in bytes: an address, or a whole vector register. */
  unsigned(width: number): bigint {
    if (width === 8) return this.u64();
    if (width === 4) return BigInt(this.u32());
    const at = this.skip(width);
    let value = 0n;
    for (let i = 0; i < width; i++) {
      value = (value << 8n) | BigInt(this.bytes[this.littleEndian ? at + width - 1 - i : at + i]!);
    }
    return value;
  }

  signed(width: number): bigint {
    return BigInt.asIntN(width * 8, this.unsigned(width));
  }

  /** An offset, length or count. Above 2^53 it is inexact, but then it fails any bounds check. */
  number(width: number): number {
    if (width === 4) return this.u32();
    const at = this.skip(width);
    let value = 0;
    for (let i = 0; i < width; i++) {
      value = value * 256 + this.bytes[this.littleEndian ? at + width - 1 - i : at + i]!;
    }
    return value;
  }

  /** Exact up to 2^53. */
  uleb(): number {
    let byte = this.u8();
    if (byte < 0x80) return byte;
    let value = byte & 0x7f;
    for (let scale = 128; byte >= 0x80; scale *= 128) {
      if (scale > 2 ** MAX_LEB_BITS) throw this.overlong();
      byte = this.u8();
      value += (byte & 0x7f) * scale;
    }
    return value;
  }

  /** Exact up to ±2^53. */
  sleb(): number {
    const start = this.offset;
    let value = 0;
    for (let shift = 0; shift < 28; shift += 7) {
      const byte = this.u8();
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return (value << (25 - shift)) >> (25 - shift);
    }
    this.offset = start;
    return Number(this.slebBig());
  }

  ulebBig(): bigint {
    let value = 0n;
    for (let shift = 0; shift <= MAX_LEB_BITS; shift += 7) {
      const byte = this.u8();
      value |= BigInt(byte & 0x7f) << BigInt(shift);
      if (byte < 0x80) return value;
    }
    throw this.overlong();
  }

  slebBig(): bigint {
    const start = this.offset;
    const value = this.ulebBig();
    return BigInt.asIntN((this.offset - start) * 7, value);
  }

  skipLeb(): void {
    while (this.u8() >= 0x80);
  }

  cString(): string {
    const start = this.offset;
    this.skipCString();
    return utf8.decode(this.bytes.subarray(start, this.offset - 1));
  }

  skipCString(): void {
    while (this.u8() !== 0);
  }

  private overrun(): CorruptData {
    return new CorruptData(`a record runs past the end of its data, near offset ${this.offset}`);
  }

  private overlong(): CorruptData {
    return new CorruptData(`a number is impossibly long, near offset ${this.offset}`);
  }
}

/** The result, or undefined if the data turns out to be corrupt. Other errors are bugs, and pass. */
export function unlessCorrupt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof CorruptData) return undefined;
    throw error;
  }
}
