import type { TraceCell } from '../../app/model/tracing';
import { countOf } from '../../app/wording';
import { FileSource } from '../binary/source';
import { OpenFiles } from '../modules/open-files';
import { type CodeSite, CodeSites } from '../unwind/code-sites';
import { FrameRegisters } from '../unwind/frame';
import { type Column, grown } from './column';
import {
  type Description,
  type TraceOrigin,
  originOf,
  readDescription,
  statusNumber,
} from './description';
import { type FrameOutcome, RawFrame } from './raw-frame';
import type { Site } from './site';
import { Sites } from './sites';
import { TracedProcess } from './traced-process';

export interface TraceOptions {
  program: string;
  /** These two are for a recording that has just been fetched, which does not have them itself. */
  origin?: TraceOrigin;
  targetXml?: string;
  /** Off, every value goes through the value reader. */
  takesShortcuts?: boolean;
}

/** Damage could otherwise make every frame a new place, each of which costs a millisecond. */
const MOST_SITES = 100_000;

/** A trace file, read in one pass into a column for each collected expression. */
export class Trace {
  readonly description: Description;
  readonly origin: TraceOrigin | undefined;
  readonly process: TracedProcess;
  readonly raw: RawFrame;
  readonly sites: Sites;
  readonly codeSites: CodeSites;
  readonly warnings: string[];
  count = 0;
  /** The offset of what follows the last whole frame. */
  end: number;
  /** Whether some frames must be rewritten for gdb to read them. */
  hasMisfits = false;
  private partialCount = 0;
  private offsets = new Float64Array(0);
  private siteIndexes = new Uint32Array(0);

  /** Throws a UserError for an unusable file, or the wrong program. */
  static open(path: string, options: TraceOptions): Trace {
    const source = FileSource.open(path);
    const files = new OpenFiles();
    try {
      return new Trace(source, files, options);
    } catch (error) {
      source.close();
      files.close();
      throw error;
    }
  }

  private constructor(
    readonly source: FileSource,
    private readonly files: OpenFiles,
    { program, origin, targetXml, takesShortcuts = true }: TraceOptions,
  ) {
    const description = (this.description = readDescription(source, targetXml));
    this.origin = origin ?? originOf(description);
    this.process = new TracedProcess(files, program, description.locations, this.origin);
    const { littleEndian } = this.process.architecture;
    this.raw = new RawFrame(source, description, littleEndian);
    this.sites = new Sites(this.process, this.raw, description, takesShortcuts);
    this.codeSites = new CodeSites(this.process.program);
    this.end = description.size;
    const outcome = this.readFrames();
    this.warnings = [...this.endWarning(outcome), ...this.process.warnings, ...this.unreadable()];
    if (this.partialCount > 0) {
      this.warnings.push(
        `gdbserver lost values in ${countOf(this.partialCount, 'frame')} of fast tracepoints, as it does once in 5 MB. Normal ones lose none.`,
      );
    }
  }

  get columns(): Column[] {
    return this.sites.columns;
  }

  siteOf(frame: number): Site {
    return this.sites.all[this.siteIndexes[frame]!]!;
  }

  framesByTracepoint(): Record<number, number> {
    const bySite = new Float64Array(this.sites.all.length);
    for (let frame = 0; frame < this.count; frame++) bySite[this.siteIndexes[frame]!]!++;
    const counts: Record<number, number> = {};
    for (const [at, { tracepoint }] of this.sites.all.entries())
      counts[tracepoint] = (counts[tracepoint] ?? 0) + bySite[at]!;
    return counts;
  }

  placeAt(pc: bigint): CodeSite {
    const registers = FrameRegisters.of(this.process.architecture);
    return this.codeSites.of(
      { pc, registers, interrupted: true, guessed: false },
      undefined,
      undefined,
    )[0]!;
  }

  offsetOf(frame: number): number {
    return this.offsets[frame]!;
  }

  /** Moves `raw`, which is what sites read, to a frame. */
  visit(frame: number): Site {
    this.raw.load(this.offsetOf(frame));
    return this.siteOf(frame);
  }

  cell(column: Column, frame: number): TraceCell {
    return column.cell(frame) ?? this.visit(frame).describe(column);
  }

  close(): void {
    this.source.close();
    this.files.close();
  }

  private readFrames(): FrameOutcome {
    const { raw, sites } = this;
    for (;;) {
      const outcome = raw.load(this.end);
      // gdbserver loses the rest of a fast frame in which its library's own buffer wraps.
      if (outcome === 'partial' && raw.isFast) this.partialCount++;
      else if (outcome !== 'frame') return outcome;
      const index = sites.indexOfFrame();
      if (index === undefined || index >= MOST_SITES) return 'damaged';
      const frame = this.count++;
      this.hasMisfits ||= raw.isMisfit;
      if (frame === this.offsets.length) this.reserve(Math.max(1024, 2 * frame));
      this.offsets[frame] = this.end;
      this.siteIndexes[frame] = index;
      sites.all[index]!.read(frame);
      this.end = raw.next;
    }
  }

  private reserve(length: number): void {
    this.offsets = grown(this.offsets, length);
    this.siteIndexes = grown(this.siteIndexes, length);
    for (const column of this.columns) column.reserve(length);
  }

  private endWarning(outcome: FrameOutcome): string[] {
    const stated = statusNumber(this.description, 'tframes');
    if (outcome === 'end' && this.count >= stated) return [];
    const fault = outcome === 'truncated' ? 'truncated' : 'damaged';
    const whole = countOf(this.count, 'whole frame');
    const of = stated > this.count ? ` of ${stated.toLocaleString('en')}` : '';
    return [`The trace file is ${fault}: it has ${whole}${of}. Get a fresh copy for the rest.`];
  }

  /** While stepping, a variable goes out of scope as a matter of course, which is no news. */
  private unreadable(): string[] {
    const { locations } = this.description;
    const atTracepoints = this.sites.all.filter(
      ({ pc }) =>
        this.process.program.moduleAt(pc) && locations.some(({ address }) => address === pc),
    );
    const warnings = atTracepoints.flatMap(({ tracepoint, problems }) =>
      [...problems].map(
        ([name, why]) => `${name} cannot be read at tracepoint ${tracepoint}. ${why}`,
      ),
    );
    return [...new Set(warnings)];
  }
}
