import { UserError } from '../../app/errors';
import type { Architecture } from '../arch/architecture';
import { architectureOf } from '../arch/architectures';
import { byStart, type AddressRange } from '../binary/search';
import { FileSource } from '../binary/source';
import { isSnapshot } from '../cortex-m/snapshot-note';
import { ElfFile } from '../elf/elf-file';
import { SegmentType, segmentEntrySize } from '../elf/headers';
import { readProcessNotes, type ProcessNotes } from './process-notes';

/** A mapping of the process, of which the core holds the first `dumpedSize` bytes at `offset`. */
export interface Region extends AddressRange {
  flags: number;
  offset: number;
  dumpedSize: number;
}

export interface CoreFile {
  file: ElfFile;
  architecture: Architecture;
  notes: ProcessNotes;
  /** Sorted by address. gcore lists none of the mappings that it leaves out. */
  regions: Region[];
  /** gcore marks every mapping as readable, even one that allowed no access. */
  isFromGdb: boolean;
  /** What the file's size should be. It is more than the real one if the core is truncated. */
  expectedSize: number;
}

function readRegions({ segments }: ElfFile): Region[] {
  return segments
    .filter(({ type, memorySize }) => type === SegmentType.load && memorySize > 0n)
    .map(({ address, memorySize, flags, offset, fileSize }) => ({
      start: address,
      end: address + memorySize,
      flags,
      offset,
      dumpedSize: Math.min(fileSize, Number(memorySize)),
    }))
    .sort(byStart);
}

function expectedSizeOf(file: ElfFile): number {
  const { offset, count } = file.header.segmentTable;
  return file.segments.reduce(
    (size, segment) =>
      segment.fileSize ? Math.max(size, segment.offset + segment.fileSize) : size,
    offset + count * segmentEntrySize(file),
  );
}

function readCore(file: ElfFile): CoreFile {
  if (file.type !== 'core') {
    const kind = file.isProgram ? 'a program' : 'an ELF file';
    throw new UserError(`${file.path} is ${kind}, not a core dump. Choose the core that it left.`);
  }
  if (isSnapshot(file)) {
    throw new UserError(
      `${file.path} is a snapshot of a Cortex-M. Unpack it if it is compressed, and read it with faultline fault --snapshot, or in the window.`,
    );
  }
  const architecture = architectureOf(file);
  const notes = readProcessNotes(file.notes, architecture);
  const expectedSize = expectedSizeOf(file);
  if (notes.threads.length === 0 && expectedSize <= file.source.size) {
    throw new UserError(
      `${file.path} is corrupt, or is not from Linux: it describes no thread. Get a fresh copy.`,
    );
  }
  const isFromGdb = file.notes.some(({ owner }) => owner === 'GDB');
  return { file, architecture, notes, regions: readRegions(file), isFromGdb, expectedSize };
}

/** Messages call the file `shownAs`, which for an unpacked copy is the path of its archive. */
export function openCoreFile(path: string, shownAs = path): CoreFile {
  const source = FileSource.open(path, { shownAs });
  try {
    return readCore(new ElfFile(source, shownAs));
  } catch (error) {
    source.close();
    throw error;
  }
}
