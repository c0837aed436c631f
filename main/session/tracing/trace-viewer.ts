import { renameSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { StaleError, UserError, messageOf } from '../../../app/errors';
import type { SaveFormat, TraceSummary, TraceView } from '../../../app/model/tracing';
import { NativeEngine } from '../../native/native-engine';
import type { TraceService } from '../../native/trace-service';
import type { WorkerClient } from '../../native/worker-client';
import type { RunState } from '../run-state';
import type { SourceFiles } from '../source-files';
import type { StateStore } from '../state-store';
import { partialNameFor } from '../../targets/temporary-names';
import type { OpenTrace } from './open-trace';

interface Loaded {
  trace: OpenTrace;
  summary: TraceSummary;
  engine: NativeEngine;
}

let lastSerial = 0;

const briefly = (loaded: Loaded | undefined) =>
  loaded ? { serial: loaded.summary.serial, frames: loaded.summary.frames } : null;

/**
 * The trace that the panel shows, and the frame of it that the other panels show. The trace before
 * the latest run's is kept too, so that running again needs no question about saving.
 */
export class TraceViewer {
  /** A demo's traces are not worth that question at any time. */
  isDemo = false;
  private latest?: Loaded;
  private earlier?: Loaded;
  private showsEarlier = false;
  private readonly loading = new Set<OpenTrace>();
  private lastShow = 0;

  constructor(
    private readonly store: StateStore,
    private readonly run: RunState,
    private readonly sources: SourceFiles,
  ) {}

  /** The last trace stays until this one has been read. Undefined if another overtook it. */
  async load(trace: OpenTrace): Promise<TraceSummary | undefined> {
    for (const other of this.loading)
      if (other.isEarlier === trace.isEarlier) void this.abandon(other);
    this.loading.add(trace);
    const engine = new NativeEngine(trace.worker, () => {});
    trace.worker.onBusy = (busy) => this.store.set({ busy: busy ? 'Reading the trace' : null });
    try {
      const summary = { ...(await trace.worker.call('summary')), serial: ++lastSerial };
      if (!this.loading.delete(trace)) return undefined;
      const slot = trace.isEarlier ? 'earlier' : 'latest';
      void this[slot]?.trace.close();
      this[slot] = { trace, summary, engine };
      this.showEarlier(trace.isEarlier && this.showsEarlier);
      return summary;
    } catch (error) {
      if (!this.loading.has(trace)) return undefined;
      await this.abandon(trace);
      throw error;
    }
  }

  /** For when a run or an experiment begins, whose frames these are not. */
  setAside(): void {
    const { latest } = this;
    for (const trace of this.loading) trace.isEarlier = true;
    if (latest) {
      const hasFrames = latest.summary.frames > 0;
      void (hasFrames ? this.earlier : latest)?.trace.close();
      if (hasFrames) this.earlier = latest;
      latest.trace.isEarlier = true;
      this.latest = undefined;
    }
    this.showEarlier(false);
  }

  showEarlier(wanted: boolean): void {
    this.showsEarlier = wanted && !!this.earlier;
    if (this.shown?.summary.serial !== this.store.state.trace?.serial)
      this.run.showInstead(undefined);
    this.publish();
  }

  /** For the viewer of the next gdb to load. A file is opened again in any case. */
  copyRecordings(): OpenTrace[] {
    return [this.earlier, this.latest].flatMap((each) =>
      each?.trace.folder ? each.trace.copy() : [],
    );
  }

  worker(serial: number): WorkerClient<TraceService> {
    return this.find(serial).trace.worker;
  }

  async show(serial: number, number: number | null): Promise<void> {
    const { trace, engine } = this.find(serial);
    const turn = ++this.lastShow;
    if (number === null) return this.run.showInstead(undefined);
    await engine.sources.setMappings(this.sources.mappings);
    await trace.worker.call('show', number);
    trace.reopenAt(number);
    const frame = await engine.stack.select({ threadId: 1, level: 0 });
    if (turn === this.lastShow && this.shown?.trace === trace)
      this.run.showInstead({ engine, traceFrame: number, selection: { threadId: 1, frame } });
  }

  /** Whatever was at the path stays until all is written. */
  async save(serial: number, path: string, format: SaveFormat, view: TraceView): Promise<void> {
    const { trace } = this.find(serial);
    const partial = partialNameFor(path);
    try {
      await trace.worker.call('save', partial, format, view);
      renameSync(partial, path);
    } catch (error) {
      const code = /\bE[A-Z]+\b/.exec(messageOf(error))?.[0];
      if (!code) throw error;
      throw new UserError(
        `${path} was not written (${code}). Choose a new name, in a folder that you can write to.`,
      );
    } finally {
      await rm(partial, { recursive: true, force: true }).catch(() => {});
    }
    trace.isUnsaved = false;
    if (format === 'trace') trace.file = path;
    if (this.traces.includes(trace)) this.publish();
    this.store.notify('info', `The trace was written to ${path}.`);
  }

  cancel(): void {
    for (const { worker } of this.traces) if (worker.isBusy) worker.cancel();
  }

  async close(): Promise<void> {
    const { traces } = this;
    this.loading.clear();
    this.latest = this.earlier = undefined;
    for (const trace of traces) await trace.close();
  }

  private get shown(): Loaded | undefined {
    return this.showsEarlier ? this.earlier : this.latest;
  }

  private get traces(): OpenTrace[] {
    return [...this.loading, ...[this.latest, this.earlier].flatMap((each) => each?.trace ?? [])];
  }

  private find(serial: number): Loaded {
    const found = [this.latest, this.earlier].find((each) => each?.summary.serial === serial);
    if (!found) throw new StaleError();
    return found;
  }

  private abandon(trace: OpenTrace): Promise<void> {
    this.loading.delete(trace);
    return trace.close();
  }

  private publish(): void {
    const { shown } = this;
    // Whoever has a newer trace has moved on from the earlier one.
    const newest = this.latest ?? this.earlier;
    this.store.set({
      trace: shown ? { ...shown.summary, path: shown.trace.file } : null,
      earlierTrace: briefly(this.earlier),
      unsavedTrace: newest?.trace.isUnsaved && !this.isDemo ? briefly(newest) : null,
    });
  }
}
