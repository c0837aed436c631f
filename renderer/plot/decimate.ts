/** Any typed array of numbers. NaN marks a point that has no value. */
export type Numbers = ArrayLike<number>;

/** Indexes of points, both included. */
export type Span = readonly [first: number, last: number];

export interface Points {
  /** Ascending. Without it, a point's x is its index. */
  x?: Numbers;
  series: Numbers[];
}

export const countPoints = ({ series }: Points) => series[0]?.length ?? 0;
export const xAt = ({ x }: Points, index: number) => x?.[index] ?? index;

export function indexNearest(points: Points, x: number): number {
  let [low, high] = [0, Math.max(0, countPoints(points) - 1)];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (xAt(points, middle) <= x) low = middle;
    else high = middle;
  }
  return x - xAt(points, low) <= xAt(points, high) - x ? low : high;
}

/** The lowest and the highest of a span, in the order in which they come. */
function extremes(values: Numbers, first: number, last: number): [number | null, number | null] {
  let [min, max, minAt, maxAt] = [Infinity, -Infinity, -1, -1];
  for (let index = first; index <= last; index++) {
    const value = values[index]!;
    if (value < min && value !== -Infinity) [min, minAt] = [value, index];
    if (value > max && value !== Infinity) [max, maxAt] = [value, index];
  }
  if (minAt < 0) return [null, null];
  return minAt < maxAt ? [min, max] : [max, min];
}

/** At most two points for each column of pixels, which keep every spike. The first row is x. */
export function decimate(
  points: Points,
  [first, last]: Span,
  columns: number,
): [number[], ...(number | null)[][]] {
  const count = last - first + 1;
  const size = count > 2 * columns ? Math.ceil(count / columns) : 1;
  const xs: number[] = [];
  const rows = points.series.map((): (number | null)[] => []);
  for (let start = first; start <= last; start += size) {
    const end = Math.min(start + size - 1, last);
    xs.push(xAt(points, start));
    if (end > start) xs.push(xAt(points, end));
    points.series.forEach((values, at) => {
      const [one, other] = extremes(values, start, end);
      rows[at]!.push(one);
      if (end > start) rows[at]!.push(other);
    });
  }
  return [xs, ...rows];
}

/** The point of a span that is drawn closest to a place, going by `distance`. */
export function pointNearest(
  { series }: Points,
  [first, last]: Span,
  distance: (index: number, value: number) => number,
): number | undefined {
  let best: number | undefined;
  let least = Infinity;
  for (const values of series) {
    for (let index = first; index <= last; index++) {
      const found = distance(index, values[index]!);
      if (found < least) [best, least] = [index, found];
    }
  }
  return best;
}

const FEWEST_SHOWN = 4;

/** Scales a span about a fraction of its width, moves it by a share of that, and keeps it in bounds. */
export function moved(
  [first, last]: Span,
  count: number,
  scale: number,
  about = 0.5,
  by = 0,
): Span {
  const before = last - first;
  const scaled = scale > 1 ? Math.ceil(before * scale) : Math.floor(before * scale);
  const width = Math.min(count - 1, Math.max(FEWEST_SHOWN, scaled));
  const shift = Math.sign(by) * Math.ceil(Math.abs(by) * before);
  const wanted = Math.round(first + (before - width) * about) + shift;
  const start = Math.max(0, Math.min(count - 1 - width, wanted));
  return [start, start + width];
}
