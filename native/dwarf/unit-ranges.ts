import { rangesOf } from './address-lists';
import { type OwnedRange, RangeIndex } from './range-index';
import type { FileAddress } from './reader';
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
    this.sections.forEachContribution('.debug_aranges', (reader, tableStart) => {
      reader.skip(2); // Version
      const owner = reader.sectionOffset();
      const addressSize = reader.u8();
      const segmentSize = reader.u8();
      if (segmentSize !== 0 || ![2, 4, 8].includes(addressSize)) return;
      reader.skip((tableStart - reader.offset) & (2 * addressSize - 1));
      // A discarded function can look like the end marker, so read to the table's very end.
      while (!reader.atEnd) {
        const start = reader.address(addressSize);
        this.keep(ranges, { start, end: start + reader.number(addressSize), owner });
      }
      this.listedOffsets.add(owner);
    });
    return new RangeIndex(ranges);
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
