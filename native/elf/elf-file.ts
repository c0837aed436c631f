import { UserError } from '../../app/errors';
import { CorruptData, stringAt } from '../binary/cursor';
import { FileSource, bytesSource, sliceSource, type ByteSource } from '../binary/source';
import { decompressSection, isCompressed } from './compressed-section';
import { whyNotElf } from './foreign-formats';
import {
  SectionType,
  SegmentType,
  hasElfMagic,
  readHeader,
  readSections,
  readSegments,
  type ElfHeader,
  type ElfType,
  type Encoding,
  type Section,
  type Segment,
} from './headers';
import { buildIdIn, readNotes, type Note } from './notes';

/** Enough for the registers of 20,000 threads. */
const MAX_NOTE_BYTES = 256 << 20;
const MAX_PATH = 4096;

/** An ELF file of either class and byte order. Everything past its header is read when asked for. */
export class ElfFile implements Encoding {
  readonly header: ElfHeader;
  readonly addressSize: 4 | 8;
  readonly littleEndian: boolean;
  /** One of `ElfMachine`, or another e_machine number. */
  readonly machine: number;
  readonly type: ElfType;
  /** Damage that was met, and worked around, so far. */
  readonly problems: string[] = [];

  private segmentList?: Segment[];
  private sectionList?: Section[];
  private noteList?: Note[];
  private readonly contents = new Map<Section, Uint8Array | undefined>();

  /** Throws a UserError that says what is wrong with a missing, empty, foreign or corrupt file. */
  static open(path: string): ElfFile {
    const source = FileSource.open(path);
    try {
      return new ElfFile(source, path);
    } catch (error) {
      source.close();
      throw error;
    }
  }

  /** For a file that is only a candidate: undefined in place of a UserError. */
  static tryOpen(path: string): ElfFile | undefined {
    try {
      return ElfFile.open(path);
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }

  constructor(
    readonly source: ByteSource,
    readonly path: string,
  ) {
    if (source.size === 0) {
      throw new UserError(`${path} is empty. Check that it was written or copied in full.`);
    }
    if (!hasElfMagic(source.read(0, 4))) {
      throw new UserError(`${path} ${whyNotElf(source.read(0, 8))}`);
    }
    try {
      this.header = readHeader(source);
    } catch (error) {
      if (!(error instanceof CorruptData)) throw error;
      throw new CorruptData(`${path} is corrupt: ${error.message}. Get a fresh copy.`);
    }
    this.addressSize = this.header.addressSize;
    this.littleEndian = this.header.littleEndian;
    this.machine = this.header.machine;
    this.type = this.header.type;
  }

  /** Absent for an image in memory. */
  get onDisk(): FileSource | undefined {
    return this.source instanceof FileSource ? this.source : undefined;
  }

  get segments(): Segment[] {
    return (this.segmentList ??= readSegments(this.source, this.header));
  }

  get sections(): Section[] {
    return (this.sectionList ??= readSections(this.source, this.header));
  }

  get notes(): Note[] {
    return (this.noteList ??= this.readAllNotes());
  }

  /** In lower-case hex. */
  get buildId(): string | undefined {
    return buildIdIn(this.notes);
  }

  /** The dynamic linker that the program asks for. */
  get interpreter(): string | undefined {
    const segment = this.segment(SegmentType.interpreter);
    return segment && stringAt(this.source.read(segment.offset, MAX_PATH));
  }

  /** Tells a program, position-independent or not, from a library. */
  get isProgram(): boolean {
    if (this.type !== 'shared') return this.type === 'executable';
    return this.interpreter !== undefined || this.header.entry !== 0n;
  }

  segment(type: number): Segment | undefined {
    return this.segments.find((segment) => segment.type === type);
  }

  /** A section whose contents are in this file. `.debug_x` also finds `.zdebug_x`. */
  section(name: string): Section | undefined {
    const gnuName = name.replace(/^\.debug/, '.zdebug');
    return this.sections.find(
      (section) =>
        (section.name === name || section.name === gnuName) && section.type !== SectionType.noBits,
    );
  }

  hasSection(name: string): boolean {
    return this.section(name) !== undefined;
  }

  /** The whole contents, unpacked and kept. Undefined if the section is absent or cannot be read. */
  sectionBytes(name: string): Uint8Array | undefined {
    const section = this.section(name);
    return section && this.contentsOf(section);
  }

  /** Like `sectionBytes`, for reading a few pieces of a large section. */
  sectionSource(name: string): ByteSource | undefined {
    const section = this.section(name);
    if (!section) return undefined;
    if (!isCompressed(section)) return sliceSource(this.source, section.offset, section.size);
    const bytes = this.contentsOf(section);
    return bytes && bytesSource(bytes);
  }

  contentsOf(section: Section): Uint8Array | undefined {
    if (!this.contents.has(section)) this.contents.set(section, this.readContents(section));
    return this.contents.get(section);
  }

  /** What the file would put at a link-time address, as far as the end of that segment's data. */
  sourceAt(address: bigint): ByteSource | undefined {
    for (const segment of this.segments) {
      const distance = Number(address - segment.address);
      if (segment.type === SegmentType.load && distance >= 0 && distance < segment.fileSize) {
        return sliceSource(this.source, segment.offset + distance, segment.fileSize - distance);
      }
    }
    return undefined;
  }

  close(): void {
    this.onDisk?.close();
  }

  private readContents(section: Section): Uint8Array | undefined {
    try {
      const stored = this.source.read(section.offset, section.size);
      if (isCompressed(section)) return decompressSection(section, stored, this);
      if (stored.length < section.size) {
        this.problems.push(`${this.path} is truncated within ${section.name}.`);
      }
      return stored;
    } catch (error) {
      if (!(error instanceof CorruptData)) throw error;
      this.problems.push(`${section.name} of ${this.path} is corrupt: ${error.message}.`);
      return undefined;
    }
  }

  private readAllNotes(): Note[] {
    const inSegments = this.segments
      .filter(({ type }) => type === SegmentType.note)
      .map(({ offset, fileSize, alignment }) => ({ offset, size: fileSize, alignment }));
    // A separate debug file keeps the program's segment table, whose offsets no longer hold.
    const inSections =
      this.type === 'core' ? [] : this.sections.filter(({ type }) => type === SectionType.note);
    let budget = MAX_NOTE_BYTES;
    return (inSections.length ? inSections : inSegments).flatMap(({ offset, size, alignment }) => {
      const bytes = this.source.read(offset, Math.min(size, budget));
      budget -= bytes.length;
      return readNotes(bytes, this.littleEndian, alignment);
    });
  }
}
