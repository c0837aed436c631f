import { Cursor } from '../binary/cursor';

/**
 * An address in the file, as a signed 64-bit number. Programs lie near 0 and kernels near 2^64,
 * so both stay exact without the cost of a bigint for each row and range.
 */
export type FileAddress = number;

export const toFileAddress = (address: bigint): FileAddress => Number(BigInt.asIntN(64, address));

export const fromFileAddress = (address: FileAddress) => BigInt.asUintN(64, BigInt(address));

/** A cursor that knows DWARF's addresses, lengths and offsets. */
export class Reader extends Cursor {
  /** 8 within a contribution in the 64-bit format. */
  offsetSize = 4;

  address(size: number): FileAddress {
    if (size !== 8) return this.number(size);
    const first = this.u32();
    const second = this.u32();
    return this.littleEndian ? (second | 0) * 2 ** 32 + first : (first | 0) * 2 ** 32 + second;
  }

  sectionOffset(): number {
    return this.number(this.offsetSize);
  }

  /** Moves past a unit or table that opens with its length, and gives a reader confined to it. */
  contribution(): Reader {
    const shortLength = this.u32();
    const isWide = shortLength === 0xffffffff;
    const length = Math.min(isWide ? this.number(8) : shortLength, this.remaining);
    const inner = new Reader(this.bytes, this.littleEndian, this.skip(length), this.offset);
    if (isWide) inner.offsetSize = 8;
    return inner;
  }
}

export const integerOfBytes = (bytes: Uint8Array, littleEndian: boolean): bigint =>
  new Cursor(bytes, littleEndian).unsigned(bytes.length);

export function bytesOfInteger(value: bigint, size: number, littleEndian: boolean): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let index = 0; index < size; index++, value >>= 8n) {
    bytes[littleEndian ? index : size - 1 - index] = Number(value & 0xffn);
  }
  return bytes;
}
