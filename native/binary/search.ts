/**
 * Binary search over indexes 0..count-1, for a test that holds up to some index and then fails.
 * Returns the last index where it holds, or -1.
 */
export function lastIndexWhere(count: number, holds: (index: number) => boolean): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export interface AddressRange {
  start: bigint;
  /** Exclusive. */
  end: bigint;
}

export const byStart = (a: { start: bigint }, b: { start: bigint }) =>
  a.start < b.start ? -1 : a.start > b.start ? 1 : 0;

/** Looks in ranges that are sorted `byStart`. */
export function rangeAt<T extends AddressRange>(ranges: T[], address: bigint): T | undefined {
  const range = ranges[lastIndexWhere(ranges.length, (i) => ranges[i]!.start <= address)];
  return range && address < range.end ? range : undefined;
}
