import { CorruptData, unlessCorrupt } from '../binary/cursor';
import { rangesOf } from './address-lists';
import { type OwnedRange, RangeIndex } from './range-index';
import type { FileAddress, Reader } from './reader';
import type { Sections } from './sections';
import type { Unit } from './unit';

/** Finds the units that hold an address, opening as few others as the file allows. */
export class UnitRanges {
  private readonly listedOffsets = new Set<number>();
  private readonly listed: RangeIndex<number>;
  private unlisted: RangeIndex<number> | undefined;

  constructor(private readonly sections: Sections) {
    this.listed = this.readAddressRanges();
  }

  unitsAt(address: FileAddress): Unit[] {
    let offsets = this.listed.ownersOf(address);
    if (offsets.length === 0)
      offsets = (this.unlisted ??= this.askUnlistedUnits()).ownersOf(address);
    return [...new Set(offsets)].flatMap((offset) => this.sections.unitAt(offset) ?? []);
  }

  private readAddressRanges(): RangeIndex<number> {
    const ranges: OwnedRange<number>[] = [];
    unlessCorrupt(() => {
      const reader = this.sections.reader('.debug_aranges');
      while (!reader.atEnd) this.readTable(reader, ranges);
    });
    return new RangeIndex(ranges);
  }

  private readTable(reader: Reader, ranges: OwnedRange<number>[]): void {
    const tableStart = reader.offset;
    const tableEnd = reader.initialLength() + reader.offset;
    reader.skip(2); // Version
    const owner = reader.sectionOffset();
    const addressSize = reader.u8();
    const segmentSize = reader.u8();
    if (segmentSize !== 0 || (addressSize !== 4 && addressSize !== 8) || reader.offset > tableEnd) {
      throw new CorruptData('a table of address ranges is invalid');
    }
    reader.skip((tableStart - reader.offset) & (2 * addressSize - 1));
    // A discarded function can look like the end marker, so read to the table's very end.
    while (reader.offset + 2 * addressSize <= tableEnd) {
      const start = reader.address(addressSize);
      const length = reader.number(addressSize);
      if (length > 0) this.keep(ranges, { start, end: start + length, owner });
    }
    reader.seek(tableEnd);
    this.listedOffsets.add(owner);
  }

  /** clang writes no `.debug_aranges`, and its objects may be linked with others that do. */
  private askUnlistedUnits(): RangeIndex<number> {
    const ranges: OwnedRange<number>[] = [];
    for (const owner of this.sections.unitOffsets) {
      const unit = this.listedOffsets.has(owner) ? undefined : this.sections.unitAt(owner);
      if (!unit) continue;
      for (const { start, end } of rangesOf(unit.root)) this.keep(ranges, { start, end, owner });
    }
    return new RangeIndex(ranges);
  }

  private keep(ranges: OwnedRange<number>[], range: OwnedRange<number>): void {
    const { start, end } = range;
    if (start < end && !this.sections.isDiscarded(start, end, { mayHoldMore: true })) {
      ranges.push(range);
    }
  }
}
