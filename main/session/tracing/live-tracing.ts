import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '../../../app/errors';
import { DEFAULT_TRACE_SETTINGS, type Experiment } from '../../../app/model/tracing';
import type { GdbEngine } from '../../gdb/gdb-engine';
import type { FetchedTrace } from '../../gdb/tracing/fetcher';
import type { BreakpointKeeper } from '../breakpoint-keeper';
import type { Debuggee } from '../debuggee';
import type { StateStore } from '../state-store';
import { OpenTrace } from './open-trace';
import { TraceViewer } from './trace-viewer';
import { TracepointActions } from './tracepoint-actions';

/** Joins a live program's experiments to the state, the workspace and the viewer. */
export class LiveTracing {
  readonly viewer: TraceViewer;
  readonly tracepoints: TracepointActions;
  /** The settings as the workspace has them. Absent until those have been applied. */
  private saved?: Experiment['settings'];
  private reading = Promise.resolve();

  constructor(
    private readonly store: StateStore,
    private readonly debuggee: Debuggee<GdbEngine>,
    keeper: BreakpointKeeper,
  ) {
    const { engine, run, sources } = debuggee;
    this.viewer = new TraceViewer(store, run, sources);
    this.tracepoints = new TracepointActions(engine, keeper, sources);
    engine.tracing.observer = this;
  }

  /** To call before the workspace's tracepoints are set, as their actions may name its variables. */
  async restore(): Promise<void> {
    const { engine, binding } = this.debuggee;
    const { tracing } = engine;
    // `file` at the console has brought another program.
    if (this.saved) await tracing.forgetRun();
    this.saved = undefined;
    await tracing
      .configure(binding.workspace?.data.tracing ?? DEFAULT_TRACE_SETTINGS)
      .catch((error: unknown) => {
        this.store.notify('warning', `A saved trace setting was not applied. ${messageOf(error)}`);
      });
    this.saved = tracing.experiment.settings;
  }

  /** An edit takes effect at once, unless that would throw frames away. */
  async afterEdit(): Promise<void> {
    const { tracing } = this.debuggee.engine;
    await tracing.refresh();
    const { ability, status } = tracing.experiment;
    if (ability === 'able' && !status?.frames) await tracing.start();
  }

  /** Settles once the frames so far are in the viewer. */
  async fetch(): Promise<void> {
    await this.debuggee.engine.tracing.fetch();
    await this.reading;
  }

  onNewRun(): void {
    this.viewer.setAside();
  }

  onExperiment(experiment: Experiment): void {
    this.store.set({ experiment });
    if (!this.saved || isDeepStrictEqual(experiment.settings, this.saved)) return;
    this.saved = experiment.settings;
    this.debuggee.binding.save({ tracing: experiment.settings });
  }

  onFetched({ path, options, folder }: FetchedTrace): void {
    this.reading = this.read(new OpenTrace(path, options, folder)).catch((error: unknown) => {
      this.debuggee.engine.tracing.report(`The trace could not be read. ${messageOf(error)}`);
    });
  }

  private async read(trace: OpenTrace): Promise<void> {
    const summary = await this.viewer.load(trace);
    if (summary && !trace.isEarlier) this.debuggee.engine.tracing.countFastHits(summary.framesOf);
  }
}
