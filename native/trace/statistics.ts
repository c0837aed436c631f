import type { ColumnStatistics } from '../../app/model/tracing';
import type { Column } from './column';
import type { Trace } from './trace';

const PERCENTILES = { p5: 5, p25: 25, Median: 50, p75: 75, p95: 95, p99: 99 };
const MOST_BINS = 60;

function histogramOf(sorted: Float64Array): ColumnStatistics['histogram'] {
  const [start = 0, end = 0] = [sorted[0], sorted.at(-1)];
  const isWhole = sorted.every(Number.isSafeInteger);
  const wanted = Math.min(MOST_BINS, Math.ceil(2 * Math.sqrt(sorted.length)));
  // Bins of uneven numbers of integers would draw a comb.
  const width = isWhole
    ? Math.ceil((end - start + 1) / MOST_BINS)
    : end / wanted - start / wanted || 1;
  const bins = isWhole ? Math.floor((end - start) / width) + 1 : end > start ? wanted : 1;
  const counts = Array<number>(bins).fill(0);
  for (const value of sorted)
    counts[
      Math.max(
        0,
        Math.min(
          bins - 1,
          Math.floor(isWhole ? (value - start) / width : value / width - start / width),
        ),
      )
    ]!++;
  return { start, width, counts, isWhole };
}

/** Of the finite numbers in some frames. Percentiles are by nearest rank, so each is a real value. */
export function statisticsOf(trace: Trace, column: Column, frames: Uint32Array): ColumnStatistics {
  const { values } = column;
  const present = frames.filter((frame) => Number.isFinite(values[frame]));
  const count = present.length;
  const sorted = new Float64Array(count);
  let mean = 0;
  for (let at = 0; at < count; at++) mean += (sorted[at] = values[present[at]!]!) / count;
  sorted.sort();

  // Many 64-bit integers share a double, so the rank is settled among those by their rests.
  const textAt = (percent: number) => {
    const rank = Math.max(0, Math.ceil((percent * count) / 100) - 1);
    const nearest = sorted[rank]!;
    const frame =
      Math.abs(nearest) <= Number.MAX_SAFE_INTEGER
        ? present.find((each) => values[each] === nearest)
        : present
            .filter((each) => values[each] === nearest)
            .sort((a, b) => column.restAt(a) - column.restAt(b))[rank - sorted.indexOf(nearest)];
    return trace.cell(column, frame!).text;
  };
  const figures = () => [
    { name: 'Min', text: textAt(0) },
    { name: 'Max', text: textAt(100) },
    { name: 'Mean', text: String(Number(mean.toPrecision(10))) },
    ...Object.entries(PERCENTILES).map(([name, percent]) => ({ name, text: textAt(percent) })),
  ];
  return { count, figures: count > 0 ? figures() : [], histogram: histogramOf(sorted) };
}
