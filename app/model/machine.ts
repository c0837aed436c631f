import type { FrameRef } from './execution';

export const REGISTER_GROUPS = ['general', 'float', 'vector', 'bounds', 'system'] as const;

export interface Register {
  name: string;
  group: (typeof REGISTER_GROUPS)[number];
  /** In bytes. */
  size: number;
  /** All its bits as one number, in hex. Absent if the frame did not save it. */
  value?: string;
  /** What a floating-point register's bits amount to. */
  decimal?: string;
}

export interface RegisterWriter {
  /** A number gives all the register's bits. A text is an expression, as for an assignment. */
  write(frame: FrameRef, name: string, value: bigint | string): Promise<void>;
  /** While the work runs, the function that the expression calls begins with these registers. */
  enterWith<Result>(
    frame: FrameRef,
    call: string,
    values: Record<string, bigint>,
    work: () => Promise<Result>,
  ): Promise<Result>;
}

/** Readable bytes in a row. What lies between two runs cannot be read. */
export interface MemoryRun {
  address: string;
  bytes: Uint8Array;
}

export interface MemoryRegion {
  start: string;
  /** Exclusive. */
  end: string;
  /** Such as `r-x`. */
  permissions?: string;
  /** A file, a section, or the kernel's name for it, such as `[heap]`. */
  name?: string;
  /** Such as "private", or "flash" with its block size. */
  attributes: string[];
  /** Where it starts in its file. */
  offset?: string;
}

export interface DataFormat {
  addressSize: number;
  littleEndian: boolean;
  /** There, a long double has the x87's 80 bits. */
  isX86: boolean;
}

export const USUAL_FORMAT: DataFormat = { addressSize: 8, littleEndian: true, isX86: false };

/** Where a value lies, and what its bytes are to be taken for. */
export interface Measurement {
  type: string;
  kind: 'signed' | 'unsigned' | 'float' | 'pointer' | 'array' | 'other';
  size: number;
  /** Absent for a value in a register, or the result of arithmetic. */
  address?: string;
  /** Its bits are counted from the address, in the order that the target stores them. */
  bitField?: { address: string; offset: number; size: number };
}

export interface MemoryInspector {
  format(): Promise<DataFormat>;
  /** By address. */
  regions(): Promise<MemoryRegion[]>;
  measure(frame: FrameRef, expression: string): Promise<Measurement>;
  /** For a value that has no address, and so is small. */
  bytesOf(frame: FrameRef, expression: string): Promise<Uint8Array>;
}

export const DUMP_FORMATS = ['binary', 'ihex', 'srec', 'tekhex'] as const;
export type DumpFormat = (typeof DUMP_FORMATS)[number];

export const DUMP_FORMAT_NAMES: Record<DumpFormat, string> = {
  binary: 'Binary',
  ihex: 'Intel HEX',
  srec: 'Motorola S-record',
  tekhex: 'Tektronix hex',
};

export interface SearchResult {
  matches: string[];
  /** Why the search ended before the memory did. */
  cutShort?: 'limit' | 'cancelled';
}

export interface ArrayNumbers {
  /** NaN where an element cannot be read. */
  values: Float64Array;
  /** How many elements there are, if that is known. The values may be just the first of them. */
  total?: number;
  type: string;
}

export const hexAddress = (address: bigint): string => `0x${address.toString(16)}`;

export const least = (...values: bigint[]): bigint => values.reduce((a, b) => (a < b ? a : b));

const PAGE_SIZE = 4096n;
const END_OF_MEMORY = 1n << 64n;

/** Cuts a range at page boundaries, which is where memory turns readable or unreadable. */
export function pagesOf(address: bigint, length: number): [address: bigint, length: number][] {
  const end = least(address + BigInt(length), END_OF_MEMORY);
  const pages: [bigint, number][] = [];
  for (let start = address; start < end;) {
    const next = least((start & -PAGE_SIZE) + PAGE_SIZE, end);
    pages.push([start, Number(next - start)]);
    start = next;
  }
  return pages;
}

export const paddedHex = (bits: bigint, size: number): string =>
  `0x${bits.toString(16).padStart(size * 2, '0')}`;

export function sizeText(bytes: bigint): string {
  const power = Math.min(6, Math.floor((bytes.toString(2).length - 1) / 10));
  if (power === 0) return `${bytes} ${bytes === 1n ? 'byte' : 'bytes'}`;
  const amount = Number(bytes) / 1024 ** power;
  return `${Number(amount.toFixed(amount < 100 ? 1 : 0))} ${'kMGTPE'[power - 1]}B`;
}
