import type { FileAddress } from './reader';

/** How many of the ascending numbers are at or below the limit. */
export function countAtOrBelow(ascending: ArrayLike<number>, limit: number): number {
  let low = 0;
  let high = ascending.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ascending[middle] ?? Infinity) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export interface AddressRange {
  start: FileAddress;
  /** Exclusive. */
  end: FileAddress;
}

export interface OwnedRange<Owner> extends AddressRange {
  owner: Owner;
}

/** Finds the owners of an address among ranges that may nest or overlap. */
export class RangeIndex<Owner> {
  private readonly starts: number[];
  /** The highest end so far, which tells a backward search when to stop. */
  private readonly reach: number[];

  constructor(private readonly ranges: OwnedRange<Owner>[]) {
    ranges.sort((a, b) => a.start - b.start);
    let highest = -Infinity;
    this.starts = ranges.map(({ start }) => start);
    this.reach = ranges.map(({ end }) => (highest = Math.max(highest, end)));
  }

  /** Those that start nearest come first, and of equal starts the one listed first. */
  ownersOf(address: FileAddress): Owner[] {
    const found: OwnedRange<Owner>[] = [];
    let index = countAtOrBelow(this.starts, address) - 1;
    for (; index >= 0 && (this.reach[index] ?? -Infinity) > address; index--) {
      const range = this.ranges[index];
      if (range && range.end > address) found.push(range);
    }
    return found
      .reverse()
      .sort((a, b) => b.start - a.start)
      .map(({ owner }) => owner);
  }
}
