import type { TraceView } from '../../app/model/tracing';
import type { Column } from './column';
import { parseFilter } from './filter';
import type { Trace } from './trace';

/** The frames that pass a filter, in the order in which they were recorded. */
export function filterFrames(trace: Trace, filter: string): Uint32Array {
  const passes = parseFilter(trace, filter);
  const frames = new Uint32Array(trace.count);
  let count = 0;
  for (let frame = 0; frame < trace.count; frame++) if (passes(frame)) frames[count++] = frame;
  return frames.subarray(0, count);
}

function byText(trace: Trace, column: Column, frames: Uint32Array, sign: number) {
  const texts: (string | undefined)[] = [];
  for (const frame of frames) {
    const { kind, text } = trace.cell(column, frame);
    texts[frame] = kind === 'missing' ? undefined : text;
  }
  return {
    has: (frame: number) => texts[frame] !== undefined,
    compare: (a: number, b: number) =>
      texts[a] === texts[b] ? a - b : texts[a]! < texts[b]! ? -sign : sign,
  };
}

/** Equal values stay in the order of their frames, and frames with no value come last. */
export function sortFrames(
  trace: Trace,
  frames: Uint32Array,
  { sortBy, descending }: TraceView,
): Uint32Array {
  const sign = descending ? -1 : 1;
  if (sortBy === 'tracepoint') {
    const numberOf = (frame: number) => trace.siteOf(frame).tracepoint;
    return frames.slice().sort((a, b) => sign * (numberOf(a) - numberOf(b)) || a - b);
  }
  const column = sortBy === 'frame' ? undefined : trace.columns[sortBy];
  if (!column) return descending ? frames.slice().reverse() : frames;
  const { values } = column;
  const { has, compare } = column.isNumeric
    ? {
        has: (frame: number) => !Number.isNaN(values[frame]),
        compare: (a: number, b: number) =>
          sign * (values[a]! - values[b]! || column.restAt(a) - column.restAt(b)) || a - b,
      }
    : byText(trace, column, frames, sign);
  const present = frames.filter(has).sort(compare);
  const sorted = new Uint32Array(frames.length);
  sorted.set(present);
  sorted.set(
    frames.filter((frame) => !has(frame)),
    present.length,
  );
  return sorted;
}
