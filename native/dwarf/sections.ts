import { unlessCorrupt } from '../binary/cursor';
import { type ByteSource, bytesSource, NO_BYTES } from '../binary/source';
import { AbbreviationTable } from './abbreviations';
import { Contribution } from './contribution';
import type { Die } from './die';
import type { DwarfFile } from './dwarf-file';
import type { FormSizes } from './forms';
import { type FileAddress, Reader } from './reader';
import { countAtOrBelow } from './range-index';
import { Unit } from './unit';

type UnitSection = '.debug_info' | '.debug_types';

const BYTES_WORTH_ONE_READ = 2048;
const TYPICAL_STRING_LIMIT = 2048;
const TOMBSTONES = [-1, -2, 0xffffffff, 0xfffffffe];

/** One file's DWARF sections and the units in them, each read on first use. */
export class Sections {
  private readonly sources = new Map<string, ByteSource>();
  private readonly loaded = new Map<string, Uint8Array>();
  private readonly abbreviationTables = new Map<string, AbbreviationTable>();
  private readonly infoUnits = new Map<number, Unit | undefined>();
  private infoUnitOffsets: number[] | undefined;
  private typeUnits: Map<bigint, Unit> | undefined;
  private supplementSections: Sections | null | undefined;
  private stringsRead = 0;
  private sizeAtZero: number | undefined;

  constructor(
    private readonly file: DwarfFile,
    private readonly openSupplement?: () => DwarfFile | undefined,
  ) {}

  /** The file into which dwz moved what several programs share. */
  get supplement(): Sections | undefined {
    if (this.supplementSections === undefined) {
      const file = this.openSupplement?.();
      this.supplementSections = file ? new Sections(file) : null;
    }
    return this.supplementSections ?? undefined;
  }

  /** Reads a whole section, and keeps it. A missing one reads as empty. */
  reader(name: string, position = 0): Reader {
    let bytes = this.loaded.get(name);
    if (!bytes) this.loaded.set(name, (bytes = this.source(name).read(0, Infinity)));
    return new Reader(bytes, this.file.littleEndian, position);
  }

  /**
   * A reader at the start of a string. A backtrace needs few, so they are read singly until
   * that has cost about as much as reading the section would.
   */
  stringAt(name: string, offset: number): Reader {
    if (
      !this.loaded.has(name) &&
      ++this.stringsRead * BYTES_WORTH_ONE_READ < this.source(name).size
    ) {
      const bytes = this.source(name).read(offset, TYPICAL_STRING_LIMIT);
      if (bytes.includes(0)) return new Reader(bytes);
    }
    return this.reader(name, offset);
  }

  /** The unit or table at an offset. Of the largest sections, only these parts are ever read. */
  contribution(name: string, offset: number): Contribution {
    return new Contribution(this.source(name), offset, this.file.littleEndian);
  }

  abbreviations(offset: number, sizes: FormSizes): AbbreviationTable {
    const key = `${offset} ${sizes.version} ${sizes.addressSize} ${sizes.offsetSize}`;
    let table = this.abbreviationTables.get(key);
    if (!table) {
      table = new AbbreviationTable(this.reader('.debug_abbrev', offset), sizes);
      this.abbreviationTables.set(key, table);
    }
    return table;
  }

  /** Where each unit of `.debug_info` starts. */
  get unitOffsets(): readonly number[] {
    return (this.infoUnitOffsets ??= this.findUnits('.debug_info'));
  }

  unitAt(offset: number): Unit | undefined {
    if (!this.infoUnits.has(offset)) {
      this.infoUnits.set(offset, this.readUnit('.debug_info', offset));
    }
    return this.infoUnits.get(offset);
  }

  /** Every unit, with DWARF 4's separate type units last. */
  *units(): Generator<Unit> {
    for (const offset of this.unitOffsets) {
      const unit = this.unitAt(offset);
      if (unit && !unit.definedType) yield unit;
    }
    yield* this.unitsBySignature().values();
  }

  dieAt(offset: number): Die | undefined {
    const start = this.unitOffsets[countAtOrBelow(this.unitOffsets, offset) - 1];
    return start === undefined ? undefined : this.unitAt(start)?.dieAt(offset - start);
  }

  typeWithSignature(signature: bigint): Die | undefined {
    const unit = this.unitsBySignature().get(signature);
    return unit?.definedType && unit.dieAt(unit.definedType.offset);
  }

  /**
   * Linkers point the debug information of a discarded function at 0, or at -1 or -2. Firmware
   * can have real code at 0; it is kept if the symbol there has the same size.
   * @param mayHoldMore The range is of a unit or a line sequence, not of a single function.
   */
  isDiscarded(start: FileAddress, end: FileAddress, { mayHoldMore = false } = {}): boolean {
    if (start !== 0) return TOMBSTONES.includes(start);
    this.sizeAtZero ??= this.file.functionSizeAtZero?.() ?? -1;
    if (this.sizeAtZero <= 0) return this.sizeAtZero < 0;
    return mayHoldMore ? end < this.sizeAtZero : end !== this.sizeAtZero;
  }

  private unitsBySignature(): Map<bigint, Unit> {
    if (!this.typeUnits) {
      this.typeUnits = new Map();
      for (const unit of [
        ...this.unitOffsets.map((offset) => this.unitAt(offset)),
        ...this.findUnits('.debug_types').map((offset) => this.readUnit('.debug_types', offset)),
      ]) {
        if (unit?.definedType) this.typeUnits.set(unit.definedType.signature, unit);
      }
    }
    return this.typeUnits;
  }

  private source(name: string): ByteSource {
    let source = this.sources.get(name);
    if (!source)
      this.sources.set(name, (source = this.file.section(name) ?? bytesSource(NO_BYTES)));
    return source;
  }

  private readUnit(section: UnitSection, offset: number): Unit | undefined {
    return unlessCorrupt(
      () => new Unit(this, this.contribution(section, offset), section === '.debug_types'),
    );
  }

  private findUnits(section: UnitSection): number[] {
    const offsets: number[] = [];
    const { size } = this.source(section);
    unlessCorrupt(() => {
      for (let offset = 0; offset < size;) {
        const contribution = this.contribution(section, offset);
        if (!contribution.isEmpty) offsets.push(offset);
        offset += contribution.size;
      }
    });
    return offsets;
  }
}
