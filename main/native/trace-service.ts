import { createWriteStream, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import type { FindKind, SaveFormat, TraceSummary, TraceView } from '../../app/model/tracing';
import type { TextPart, ValueFormat } from '../../app/model/variables';
import { baseName } from '../../app/paths';
import { hex } from '../../native/binary/hex';
import { remembered } from '../../native/dwarf/remembered';
import { ctfMetadata, ctfStream } from '../../native/trace/ctf';
import { statusText, stopOf } from '../../native/trace/description';
import { exportText } from '../../native/trace/export';
import { findTest } from '../../native/trace/find';
import { filterFrames, sortFrames } from '../../native/trace/order';
import { askedLineOf } from '../../native/trace/placement';
import { traceFileOf } from '../../native/trace/save';
import { ShownFrame } from '../../native/trace/shown-frame';
import type { Site } from '../../native/trace/site';
import { statisticsOf } from '../../native/trace/statistics';
import { Trace, type TraceOptions } from '../../native/trace/trace';
import { asUnavailable } from '../../native/trace/trace-names';
import { ReadingService } from './reading-service';
import type { Described, ValuePath } from './value-finder';

/** A table shows no more of a cell. */
const LONGEST_CELL = 500;

/** Keeps the last answer, since a table asks about one view again and again. */
function lastOf<Key, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  let last: { text: string; result: Result } | undefined;
  return (key) => {
    const text = JSON.stringify(key);
    if (last?.text !== text) last = { text, result: compute(key) };
    return last.result;
  };
}

/** The worker thread's side of a trace. The frame that is shown serves as a stopped program. */
export class TraceService extends ReadingService<ShownFrame> {
  private trace!: Trace;
  private readonly filtered = lastOf((filter: string) => filterFrames(this.trace, filter));
  private readonly ordered = lastOf((view: TraceView) =>
    sortFrames(this.trace, this.filtered(view.filter), view),
  );

  open(path: string, options: TraceOptions, frame?: number): void {
    this.trace = Trace.open(path, options);
    if (frame !== undefined) this.show(frame);
  }

  protected override get program() {
    return this.trace.process.program;
  }

  summary(): Omit<TraceSummary, 'serial' | 'path'> {
    const { count, columns, description, warnings } = this.trace;
    return {
      frames: count,
      framesOf: this.trace.framesByTracepoint(),
      columns: columns.map(({ name, isNumeric }) => ({ name, numeric: isNumeric })),
      stop: stopOf(description),
      notes: statusText(description, 'notes'),
      warnings,
    };
  }

  /** The tracepoints and state variables that it was recorded with. */
  definitions() {
    const { locations, variables } = this.trace.description;
    return {
      tracepoints: locations
        .filter(({ number }, at) => number !== locations[at - 1]?.number)
        .map((location) => {
          const { file, line } = this.trace.placeAt(location.address);
          return { ...location, file, line };
        }),
      variables: variables.filter(({ builtin }) => !builtin),
    };
  }

  rows(view: TraceView, from: number, count: number) {
    const { trace } = this;
    const frames = this.ordered(view);
    const rows = [...frames.subarray(from, from + count)].map((frame) => {
      const site = trace.siteOf(frame);
      const cells = trace.columns.map((column) => {
        const { kind, text } = trace.cell(column, frame);
        return {
          kind,
          text: text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL)}…` : text,
        };
      });
      return { frame, tracepoint: site.tracepoint, place: this.placeOf(site), cells };
    });
    return { rows, total: frames.length };
  }

  rowOf = (view: TraceView, frame: number) => this.ordered(view).indexOf(frame);

  series(filter: string, indexes: number[]) {
    const columns = indexes.map((index) => this.column(index).values);
    const frames = this.filtered(filter).filter((frame) =>
      columns.some((values) => Number.isFinite(values[frame])),
    );
    const series = columns.map((values) => new Float64Array(frames).map((frame) => values[frame]!));
    return { frames, series };
  }

  statistics = (filter: string, index: number) =>
    statisticsOf(this.trace, this.column(index), this.filtered(filter));

  find(view: TraceView, kind: FindKind, text: string, after: number | null, backwards: boolean) {
    const matches = findTest(this.trace, kind, text);
    const frames = this.ordered(view);
    const { length } = frames;
    const step = backwards ? length - 1 : 1;
    const at = after === null ? -1 : frames.indexOf(after);
    for (let row = backwards ? Math.max(0, at) : at, left = length; left > 0; left--) {
      row = (row + step) % length;
      if (matches(frames[row]!)) return frames[row]!;
    }
    throw new UserError(
      view.filter ? 'No frame that passes the filter matches.' : 'No frame matches.',
    );
  }

  async save(path: string, format: SaveFormat, view: TraceView): Promise<void> {
    const { trace } = this;
    if (format === 'ctf') {
      mkdirSync(path);
      writeFileSync(join(path, 'metadata'), ctfMetadata(trace));
      return pipeline(ctfStream(trace), createWriteStream(join(path, 'datastream')));
    }
    const pieces =
      format === 'trace' ? traceFileOf(trace) : exportText(trace, format, this.ordered(view));
    return pipeline<Iterable<string | Uint8Array>, NodeJS.WritableStream>(
      pieces,
      createWriteStream(path),
    );
  }

  show(frame: number): void {
    this.adopt(new ShownFrame(this.trace, frame));
  }

  threadDetails(threadIds: number[]) {
    const name = `Trace frame ${this.target.number}`;
    return threadIds.map((id) => ({
      id,
      name,
      systemId: '',
      frame: this.frames(id, 0, 1).frames[0],
    }));
  }

  override locals(frame: FrameRef): Described[] {
    return super.locals(frame).map(this.reworded);
  }

  override describe(path: ValuePath): Described {
    return this.reworded(super.describe(path));
  }

  override children(path: ValuePath, from: number, count: number) {
    const { children, more } = super.children(path, from, count);
    return { children: children.map(this.reworded), more };
  }

  override summaries(paths: ValuePath[], format: ValueFormat): string[] {
    return super.summaries(paths, format).map(asUnavailable);
  }

  override fullText(path: ValuePath, format: ValueFormat, part?: TextPart): string {
    return asUnavailable(super.fullText(path, format, part));
  }

  /** What a trace frame lacks was not collected, which is no fault of the program's. */
  private readonly reworded = (variable: Described): Described => {
    const isMissing =
      variable.value.startsWith('Cannot access memory') ||
      (variable.problem === 'optimized-out' && !this.target.hasRegisters);
    return isMissing
      ? { ...variable, value: '<unavailable>', problem: 'unavailable' }
      : { ...variable, value: asUnavailable(variable.value) };
  };

  private readonly placeOf = remembered(({ tracepoint, pc }: Site): string => {
    const { description, process } = this.trace;
    const own = description.locations.find((at) => at.number === tracepoint && at.address === pc);
    const { file, line } = (own && askedLineOf(process.program, own)) ?? this.trace.placeAt(pc);
    return file ? `${baseName(file)}:${line}` : hex(pc);
  });

  private column(index: number) {
    const column = this.trace.columns[index];
    if (!column) throw new UserError('The trace has no such column.');
    return column;
  }
}
