import { type MemoryRun, hexAddress } from '../../app/model/machine';
import type { TreeRow } from '../ui/tree';

export const ROW_BYTES = 16;

export interface MemoryRow extends TreeRow {
  address: string;
  /** Undefined where a byte cannot be read. */
  bytes: (number | undefined)[];
}

export function memoryRows(start: bigint, length: number, runs: MemoryRun[]): MemoryRow[] {
  const all = Array<number | undefined>(length).fill(undefined);
  for (const { address, bytes } of runs) {
    const offset = Number(BigInt(address) - start);
    bytes.forEach((byte, at) => (all[offset + at] = byte));
  }
  const digits = Math.max(8, (start + BigInt(length - 1)).toString(16).length);
  return Array.from({ length: Math.ceil(length / ROW_BYTES) }, (_, row) => {
    const offset = row * ROW_BYTES;
    const key = hexAddress(start + BigInt(offset));
    const address = `0x${key.slice(2).padStart(digits, '0')}`;
    return { key, depth: 0, address, bytes: all.slice(offset, offset + ROW_BYTES) };
  });
}

export const hexOf = (byte: number | undefined): string =>
  byte === undefined ? '??' : byte.toString(16).padStart(2, '0');

export function characterOf(byte: number | undefined): string {
  if (byte === undefined) return ' ';
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '·';
}
