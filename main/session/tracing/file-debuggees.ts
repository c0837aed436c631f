import { realpathSync } from 'node:fs';
import { messageOf } from '../../../app/errors';
import type { Target } from '../../../app/model/target';
import { GdbEngine } from '../../gdb/gdb-engine';
import { NativeEngine } from '../../native/native-engine';
import { Debuggee, type SessionServices } from '../debuggee';
import { LiveDebuggee } from '../live-debuggee';
import type { TargetPlan } from '../target-plan';
import { adoptDefinitions } from './file-definitions';
import type { OpenTrace } from './open-trace';
import { TraceViewer } from './trace-viewer';

/** A trace file's program, ready to run, with the trace shown and its tracepoints set. */
export class RunnableTrace extends LiveDebuggee {
  private readonly launch = this.target;

  constructor(
    services: SessionServices,
    plan: TargetPlan,
    private readonly file: Target,
    private readonly trace: OpenTrace,
  ) {
    // The program may have come with the trace, and so may scripts that gdb would run.
    super(services, plan, (emit) => new GdbEngine(plan.gdbPath, emit, { runsNoScripts: true }));
  }

  override get reopening(): Target {
    return this.target === this.launch ? this.file : this.target;
  }

  override async open(signal: AbortSignal): Promise<void> {
    await this.tracing.viewer.load(this.trace);
    await super.open(signal);
    const definitions = await this.trace.worker.call('definitions');
    await adoptDefinitions(definitions, this, this.store).catch((error: unknown) => {
      this.store.notify('warning', `The trace's tracepoints were not all set. ${messageOf(error)}`);
    });
  }
}

/** A trace file where there is no gdb for its program. It can be read, and nothing can be run. */
export class ReadOnlyTrace extends Debuggee<NativeEngine> {
  override readonly tracing = { viewer: new TraceViewer(this.store, this.run, this.sources) };

  constructor(
    services: SessionServices,
    target: Target,
    private readonly trace: OpenTrace,
    private readonly whyNoGdb: string,
  ) {
    super(services, target, undefined, (emit) => new NativeEngine(trace.worker, emit));
  }

  async open(): Promise<void> {
    const { program } = this.trace.options;
    await this.tracing.viewer.load(this.trace);
    await this.bindCoreWorkspace(realpathSync(program), 'traces');
    await this.findEntry();
    const noConsole = { reason: this.whyNoGdb, canRetry: true };
    this.store.set({ program, engine: this.engine.name, noConsole });
  }

  override async close(): Promise<void> {
    await Promise.all([super.close(), this.tracing.viewer.close()]);
  }
}
