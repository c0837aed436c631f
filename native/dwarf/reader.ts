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

  /** The length that opens a unit or table. Its form sets the size of the offsets that follow. */
  initialLength(): number {
    const length = this.u32();
    this.offsetSize = length === 0xffffffff ? 8 : 4;
    return this.offsetSize === 8 ? this.number(8) : length;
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
