import { Cursor, CorruptData, stringAt } from '../binary/cursor';
import type { ByteSource } from '../binary/source';

export const ElfMachine = { i386: 3, arm: 40, x86_64: 62, aarch64: 183 } as const;

export const SegmentType = {
  load: 1,
  dynamic: 2,
  interpreter: 3,
  note: 4,
  programHeaders: 6,
  threadLocal: 7,
  ehFrameHeader: 0x6474e550,
  armExidx: 0x70000001,
} as const;

export const SegmentFlag = { execute: 1, write: 2, read: 4 } as const;
export const SectionType = { note: 7, noBits: 8 } as const;
export const SectionFlag = { write: 1, allocated: 2, execute: 4, compressed: 0x800 } as const;

/** A position-independent program is `shared` here; see `ElfFile.isProgram`. */
export type ElfType = 'relocatable' | 'executable' | 'shared' | 'core' | 'other';
const TYPES: ElfType[] = ['other', 'relocatable', 'executable', 'shared', 'core'];

export interface Encoding {
  /** The ELF class, in bytes. */
  addressSize: 4 | 8;
  littleEndian: boolean;
}

interface Table {
  offset: number;
  entrySize: number;
  count: number;
}

export interface ElfHeader extends Encoding {
  type: ElfType;
  machine: number;
  entry: bigint;
  segmentTable: Table;
  sectionTable: Table;
  sectionNamesIndex: number;
}

export interface Segment {
  type: number;
  flags: number;
  offset: number;
  address: bigint;
  /** Where firmware keeps it in flash, until it is copied to `address`. */
  loadAddress: bigint;
  fileSize: number;
  memorySize: bigint;
  alignment: number;
}

export interface Section {
  name: string;
  type: number;
  flags: number;
  address: bigint;
  offset: number;
  /** As stored, so for a compressed section not the size of its contents. */
  size: number;
  link: number;
  info: number;
  alignment: number;
}

export const hasElfMagic = (bytes: Uint8Array) =>
  bytes[0] === 0x7f && bytes[1] === 0x45 && bytes[2] === 0x4c && bytes[3] === 0x46;

export function readHeader(source: ByteSource): ElfHeader {
  const bytes = source.read(0, 64);
  const [elfClass, byteOrder] = bytes.subarray(4);
  if (bytes.length < (elfClass === 1 ? 52 : 64)) {
    throw new CorruptData('it is truncated within its ELF header');
  }
  if (!hasElfMagic(bytes) || (elfClass !== 1 && elfClass !== 2)) {
    throw new CorruptData('its ELF header is for neither 32 nor 64 bits');
  }
  if (byteOrder !== 1 && byteOrder !== 2) throw new CorruptData('its ELF header has no byte order');
  const addressSize = elfClass === 1 ? 4 : 8;
  const cursor = new Cursor(bytes, byteOrder === 1, 16);
  const type = TYPES[cursor.u16()] ?? 'other';
  const machine = cursor.u16();
  cursor.skip(4);
  const entry = cursor.unsigned(addressSize);
  const segmentsOffset = cursor.number(addressSize);
  const sectionsOffset = cursor.number(addressSize);
  cursor.skip(6);
  return {
    addressSize,
    littleEndian: cursor.littleEndian,
    type,
    machine,
    entry,
    segmentTable: { offset: segmentsOffset, entrySize: cursor.u16(), count: cursor.u16() },
    sectionTable: { offset: sectionsOffset, entrySize: cursor.u16(), count: cursor.u16() },
    sectionNamesIndex: cursor.u16(),
  };
}

/** A count or index that does not fit the header's 16 bits, and so is kept in section 0. */
const IN_SECTION_ZERO = 0xffff;
const MAX_TABLE_ENTRIES = 1 << 21;

/** Reads those entries of the table that the file really holds. */
function readTable<T>(
  source: ByteSource,
  { littleEndian }: Encoding,
  table: Table,
  entrySize: number,
  readEntry: (cursor: Cursor) => T,
): T[] {
  if (table.offset === 0 || table.entrySize !== entrySize) return [];
  const bytes = source.read(table.offset, Math.min(table.count, MAX_TABLE_ENTRIES) * entrySize);
  const cursor = new Cursor(bytes, littleEndian);
  const entries: T[] = [];
  while (cursor.remaining >= entrySize) entries.push(readEntry(cursor.sub(entrySize)));
  return entries;
}

export const segmentEntrySize = ({ addressSize }: Encoding) => (addressSize === 8 ? 56 : 32);

export function readSegment(cursor: Cursor, addressSize: number): Segment {
  const type = cursor.u32();
  const flags64 = addressSize === 8 ? cursor.u32() : undefined;
  const offset = cursor.number(addressSize);
  const address = cursor.unsigned(addressSize);
  const loadAddress = cursor.unsigned(addressSize);
  const fileSize = cursor.number(addressSize);
  const memorySize = cursor.unsigned(addressSize);
  const flags = flags64 ?? cursor.u32();
  const alignment = cursor.number(addressSize);
  return { type, flags, offset, address, loadAddress, fileSize, memorySize, alignment };
}

export function readSegments(source: ByteSource, header: ElfHeader): Segment[] {
  let { count } = header.segmentTable;
  if (count === IN_SECTION_ZERO) count = readSectionHeaders(source, header, 1)[0]?.info ?? count;
  const table = { ...header.segmentTable, count };
  return readTable(source, header, table, segmentEntrySize(header), (cursor) =>
    readSegment(cursor, header.addressSize),
  );
}

function readSectionHeaders(source: ByteSource, header: ElfHeader, count: number) {
  const { addressSize } = header;
  const table = { ...header.sectionTable, count };
  return readTable(source, header, table, addressSize === 8 ? 64 : 40, (cursor) => ({
    nameOffset: cursor.u32(),
    type: cursor.u32(),
    flags: cursor.number(addressSize),
    address: cursor.unsigned(addressSize),
    offset: cursor.number(addressSize),
    size: cursor.number(addressSize),
    link: cursor.u32(),
    info: cursor.u32(),
    alignment: cursor.number(addressSize),
  }));
}

const MAX_NAME_TABLE = 64 << 20;
const MAX_NAME = 1024;

export function readSections(source: ByteSource, header: ElfHeader): Section[] {
  const count = header.sectionTable.count || (readSectionHeaders(source, header, 1)[0]?.size ?? 0);
  const headers = readSectionHeaders(source, header, count);
  const index = header.sectionNamesIndex;
  const table = headers[index === IN_SECTION_ZERO ? (headers[0]?.link ?? 0) : index];
  const names = source.read(table?.offset ?? 0, Math.min(table?.size ?? 0, MAX_NAME_TABLE));
  return headers.map(({ nameOffset, ...section }) => ({
    name: stringAt(names.subarray(nameOffset, nameOffset + MAX_NAME)),
    ...section,
  }));
}
