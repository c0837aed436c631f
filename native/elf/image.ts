import type { AddressRange } from '../binary/search';
import type { ElfFile } from './elf-file';
import { SectionType, SegmentType } from './headers';

export const loadSegments = (file: ElfFile) =>
  file.segments.filter(({ type }) => type === SegmentType.load);

/** Where a file lies once it is loaded, from its first byte to the end of its last segment. */
export function loadedRange(file: ElfFile, loadBias: bigint): AddressRange {
  const segments = loadSegments(file);
  const [first] = segments;
  const start = first ? first.address - BigInt(first.offset) : 0n;
  const end = segments
    .map(({ address, memorySize }) => address + memorySize)
    .reduce((a, b) => (a > b ? a : b), start);
  return { start: start + loadBias, end: end + loadBias };
}

/** A separate debug file has its module's build id and headers, but none of its code. */
export const lacksCode = (file: ElfFile) =>
  file.sections.some(({ name, type }) => name === '.text' && type === SectionType.noBits);
