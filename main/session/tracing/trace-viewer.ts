import { randomUUID } from 'node:crypto';
import { renameSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { StaleError, UserError, messageOf } from '../../../app/errors';
import type { SaveFormat, TraceView } from '../../../app/model/tracing';
import type { TraceOptions } from '../../../native/trace/trace';
import { NativeEngine } from '../../native/native-engine';
import type { TraceService } from '../../native/trace-service';
import { WorkerClient } from '../../native/worker-client';
import type { ScratchFolder } from '../../targets/scratch-folder';
import type { RunState } from '../run-state';
import type { SourceFiles } from '../source-files';
import type { StateStore } from '../state-store';

/** A trace that a worker thread of its own reads. */
export class OpenTrace {
  readonly worker = new WorkerClient<TraceService>('trace');

  /** With a folder, the file is a scratch copy that lies in it. */
  constructor(
    readonly path: string,
    readonly options: TraceOptions,
    readonly folder?: ScratchFolder,
  ) {
    this.reopenAt(undefined);
  }

  /** A worker that was cancelled comes back with this frame shown. */
  reopenAt(frame: number | undefined): void {
    this.worker.setUp = { method: 'open', args: [this.path, this.options, frame] };
  }

  async close(): Promise<void> {
    await this.worker.dispose();
    this.folder?.release();
  }
}

let lastSerial = 0;

/** The trace that the panel shows, and the frame of it that the other panels show. */
export class TraceViewer {
  private current?: { trace: OpenTrace; serial: number; engine: NativeEngine };
  private loading?: OpenTrace;
  private lastShow = 0;

  constructor(
    private readonly store: StateStore,
    private readonly run: RunState,
    private readonly sources: SourceFiles,
  ) {}

  /** The last trace stays until this one has been read. */
  async load(trace: OpenTrace): Promise<void> {
    void this.loading?.close();
    this.loading = trace;
    const engine = new NativeEngine(trace.worker, () => {});
    trace.worker.onBusy = (busy) => this.store.set({ busy: busy ? 'Reading the trace' : null });
    try {
      const summary = await trace.worker.call('summary');
      if (this.loading !== trace) return;
      const serial = ++lastSerial;
      this.run.showInstead(undefined);
      void this.current?.trace.close();
      this.current = { trace, serial, engine };
      this.loading = undefined;
      this.store.set({
        trace: { ...summary, serial, path: trace.folder ? undefined : trace.path },
      });
    } catch (error) {
      if (this.loading !== trace) return;
      this.loading = undefined;
      await trace.close();
      throw error;
    }
  }

  worker(serial: number): WorkerClient<TraceService> {
    if (this.current?.serial !== serial) throw new StaleError();
    return this.current.trace.worker;
  }

  async show(serial: number, number: number | null): Promise<void> {
    const worker = this.worker(serial);
    const { trace, engine } = this.current!;
    const turn = ++this.lastShow;
    if (number === null) return this.run.showInstead(undefined);
    await engine.sources.setMappings(this.sources.mappings);
    await worker.call('show', number);
    trace.reopenAt(number);
    const frame = await engine.stack.select({ threadId: 1, level: 0 });
    if (turn === this.lastShow && this.current?.serial === serial)
      this.run.showInstead({ engine, traceFrame: number, selection: { threadId: 1, frame } });
  }

  /** Whatever was at the path stays until all is written. */
  async save(serial: number, path: string, format: SaveFormat, view: TraceView): Promise<void> {
    const partial = join(dirname(path), `.faultline-${randomUUID()}`);
    try {
      await this.worker(serial).call('save', partial, format, view);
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
    const { trace } = this.store.state;
    if (format === 'trace' && trace?.serial === serial)
      this.store.set({ trace: { ...trace, path } });
    this.store.notify('info', `The trace was written to ${path}.`);
  }

  cancel(): void {
    for (const trace of [this.loading, this.current?.trace])
      if (trace?.worker.isBusy) trace.worker.cancel();
  }

  async close(): Promise<void> {
    const traces = [this.loading, this.current?.trace];
    this.loading = this.current = undefined;
    for (const trace of traces) await trace?.close();
  }
}
