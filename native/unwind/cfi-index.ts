import { Cursor, unlessCorrupt } from '../binary/cursor';
import { byStart, lastIndexWhere, rangeAt } from '../binary/search';
import { bytesSource } from '../binary/source';
import type { ElfFile } from '../elf/elf-file';
import { SegmentType } from '../elf/headers';
import { CfiEntries, readPointer, type CfiSection, type Fde } from './cfi-entries';

/** Finds the entry for a link-time address. It may throw CorruptData. */
export type FdeFinder = (address: bigint) => Fde | undefined;

/** DW_EH_PE_datarel | DW_EH_PE_sdata4, the one form of search table that linkers write. */
const TABLE_ENCODING = 0x3b;
const TABLE_ENTRY_SIZE = 8;

/** Uses the linker's sorted table, so that only the entries that are needed are ever read. */
function searchTableFinder(file: ElfFile): FdeFinder | undefined {
  const header = file.segment(SegmentType.ehFrameHeader);
  if (!header) return undefined;
  const { addressSize, littleEndian } = file;
  const cursor = new Cursor(file.source.read(header.offset, header.fileSize), littleEndian);
  const [version, sectionEncoding = 0, countEncoding = 0, tableEncoding] = cursor.take(4);
  if (version !== 1 || tableEncoding !== TABLE_ENCODING) return undefined;
  const address = readPointer(cursor, sectionEncoding, addressSize, header.address);
  const claimed = Number(readPointer(cursor, countEncoding, addressSize, header.address));
  const count = Math.min(claimed, Math.floor(cursor.remaining / TABLE_ENTRY_SIZE));
  const source = file.sourceAt(address);
  if (!source) return undefined;

  const entries = new CfiEntries({ source, address, addressSize, littleEndian, isEhFrame: true });
  const table = cursor.offset;
  const field = (index: number, offset: number) =>
    cursor.seek(table + index * TABLE_ENTRY_SIZE + offset).i32();
  return (wanted) => {
    const distance = Number(wanted - header.address);
    const index = lastIndexWhere(count, (i) => field(i, 0) <= distance);
    if (index < 0) return undefined;
    const { fde } = entries.read(field(index, 4) + Number(header.address - address));
    return fde && wanted >= fde.start && wanted < fde.end ? fde : undefined;
  };
}

function scanningFinder(section: CfiSection, isLinked: (fde: Fde) => boolean): FdeFinder {
  const entries = new CfiEntries(section);
  const found: Fde[] = [];
  unlessCorrupt(() => {
    for (let offset = 0; offset < section.source.size;) {
      const { fde, next } = entries.read(offset);
      if (fde && fde.end > fde.start && isLinked(fde)) found.push(fde);
      offset = next;
    }
  });
  found.sort(byStart);
  return (address) => rangeAt(found, address);
}

function wholeSection(file: ElfFile, name: string): CfiSection | undefined {
  const section = file.section(name);
  const bytes = section && file.contentsOf(section);
  if (!bytes) return undefined;
  const { addressSize, littleEndian } = file;
  const isEhFrame = name === '.eh_frame';
  const source = bytesSource(bytes);
  return { source, address: section.address, addressSize, littleEndian, isEhFrame };
}

export function ehFrameFinder(file: ElfFile): FdeFinder | undefined {
  const byTable = unlessCorrupt(() => searchTableFinder(file));
  if (byTable) return byTable;
  const section = wholeSection(file, '.eh_frame');
  return section && scanningFinder(section, () => true);
}

/** The linker leaves discarded functions' entries at 0, where firmware may have a real one too. */
export function debugFrameFinder(
  file: ElfFile,
  functionSizeAtZero: () => number | undefined,
): FdeFinder | undefined {
  const section = wholeSection(file, '.debug_frame');
  const isLinked = (fde: Fde) => fde.start !== 0n || Number(fde.end) === functionSizeAtZero();
  return section && scanningFinder(section, isLinked);
}
