import { UserError, messageOf } from '../../../app/errors';
import type { Stop, StopReason } from '../../../app/model/execution';
import type { LaunchSettings, Target } from '../../../app/model/target';
import type { Experiment, TraceSettings } from '../../../app/model/tracing';
import { Turns } from '../../../app/turns';
import { tracerOf } from '../../targets/processes';
import type { GdbBreakpoints } from '../breakpoints/control';
import type { HiddenBreakpoints } from '../breakpoints/hidden';
import type { MiConnection } from '../mi/connection';
import type { ProcessControl } from '../process-control';
import type { StopMonitor } from '../stop-monitor';
import type { Emit, ThreadTable } from '../thread-table';
import { AgentCompiler } from './agent';
import { TraceChecks } from './checks';
import { ExperimentControl } from './experiment';
import type { FetchedTrace } from './fetcher';
import { explainLoss } from './losses';
import { TraceScopes } from './scope';
import { ServerLink } from './server-link';
import { TraceSetup } from './settings';
import { Trap } from './trap';

const POLL_MS = 300;
/** At an ordinary stop, more than this would be too long a wait for frames that were not asked for. */
const QUICK_FETCH_BYTES = 8 << 20;

interface Parts {
  gdb: MiConnection;
  table: ThreadTable;
  monitor: StopMonitor;
  hidden: HiddenBreakpoints;
  breakpoints: GdbBreakpoints;
  processes: ProcessControl;
  terminal: string;
  emit: Emit;
}

export interface TracingObserver {
  onExperiment(experiment: Experiment): void;
  /** A process or an experiment has begun, so the frames fetched so far are not its own. */
  onNewRun(): void;
  onFetched(trace: FetchedTrace): void;
}

/** Decides when an experiment starts, is looked at, and is taken off the server. */
export class GdbTracing {
  observer?: TracingObserver;
  readonly scopes: TraceScopes;
  readonly checks: TraceChecks;
  private readonly link: ServerLink;
  private readonly setup: TraceSetup;
  private readonly control: ExperimentControl;
  private readonly traps: Record<'start' | 'load' | 'fork' | 'exit', Trap>;
  private readonly turns = new Turns();
  private startsWithProcess = false;
  private problem?: string;
  private pid?: number;
  private poll?: NodeJS.Timeout;

  constructor(private readonly parts: Parts) {
    const { gdb, table, monitor, hidden, breakpoints, emit } = parts;
    const compiler = new AgentCompiler(gdb, breakpoints.locator);
    this.scopes = new TraceScopes(gdb, breakpoints.locator, compiler);
    this.checks = new TraceChecks(compiler, this.scopes);
    this.link = new ServerLink(gdb, () => void this.quietly(() => this.afterServerDeath()));
    this.control = new ExperimentControl(gdb, table, breakpoints, this.checks, emit);
    this.control.onNew = () => this.observer?.onNewRun();
    this.setup = new TraceSetup(gdb, () => void this.quietly(() => this.setup.readVariables()));
    this.traps = {
      start: new Trap(hidden, monitor, '__libc_start_main', () => this.startWithProcess()),
      load: new Trap(hidden, monitor, '_dl_debug_state', () =>
        this.quietly(() => this.afterLoad()),
      ),
      fork: new Trap(hidden, monitor, 'fork', () => Promise.resolve(this.control.expectFork())),
      exit: new Trap(hidden, monitor, '_exit', () => this.quietly(() => this.finish(true))),
    };
    monitor.addFilter((stop) => this.onStop(stop));
    gdb.on('async', (name) => {
      if (name !== 'thread-group-started' || table.isLive) return;
      this.pid = table.inferiors.find(({ pid }) => pid)?.pid;
      void this.forgetRun();
    });
  }

  get experiment(): Experiment {
    const { control, setup, problem } = this;
    return {
      ability: this.ability,
      status: control.status,
      outdated: control.isOutdated,
      problem,
      settings: setup.settings,
      bufferSize: setup.bufferSize(this.parts.monitor.isLocal),
      current: setup.current,
    };
  }

  configure(settings: TraceSettings): Promise<void> {
    return this.reaching(() => this.setup.configure(settings));
  }

  /** With tracepoints, the next process is gdbserver's, and is traced from its start. */
  async beforeProcess(how: Target['kind'], settings: LaunchSettings): Promise<void> {
    if (how === 'remote' || how === 'probe') return;
    const { processes, terminal } = this.parts;
    return this.inTurn(async () => {
      this.problem = undefined;
      this.startsWithProcess = this.control.tracepoints.some(
        ({ definition }) => definition.enabled,
      );
      await this.clearTraps();
      if (!this.startsWithProcess) return this.link.disconnect();
      await this.link.connect(processes.program, {
        terminal,
        settings,
        withAgent: this.control.hasFast,
      });
      // That is before the program's constructors, and after those of its libraries.
      if (how === 'launch') await this.traps.start.set();
    });
  }

  /** Starts an experiment, or starts it over. */
  start(): Promise<void> {
    return this.reaching(() => this.begin(), true);
  }

  stop(): Promise<void> {
    return this.reaching(() => this.finish(false));
  }

  /** Takes what there is so far, and lets the experiment go on. */
  fetch(): Promise<void> {
    return this.reaching(() => this.look(Infinity), true);
  }

  /** To call before the program is killed or left. */
  async beforeEnd(how: 'kill' | 'detach'): Promise<void> {
    if (!this.control.status?.running || this.parts.gdb.isBusy) return;
    const goesOn = how === 'detach' && this.goesOnAlone;
    await (goesOn ? this.fetch() : this.stop()).catch((error: unknown) => this.report(error));
  }

  /** Follows `tstart` and `tstop` at the console, and edits to tracepoints. */
  refresh(): Promise<void> {
    return this.quietly(async () => {
      const canAsk = this.link.isConnected || !this.parts.table.firstRunning;
      if (this.isInUse && canAsk) await this.look(0);
    });
  }

  /** For a new process, or another program. */
  forgetRun(): Promise<void> {
    return this.quietly(() => {
      this.problem = undefined;
      this.setup.current = {};
      this.control.forget(!this.parts.monitor.isLocal);
      return Promise.resolve(this.observer?.onNewRun());
    });
  }

  /** It stays in the Trace panel until the next run. */
  report(error: unknown): void {
    if (!this.observer) return;
    this.problem = messageOf(error);
    this.parts.emit({ type: 'notice', severity: 'error', message: this.problem });
    this.publish();
  }

  countFastHits(framesOf: Record<number, number>): void {
    this.control.countFastHits(framesOf);
  }

  /** For when gdb has gone. Nothing is observed after this. */
  onLost(): void {
    const { control } = this;
    this.problem = explainLoss('gdb', this.atStake);
    control.abandon('unseen');
    this.observer?.onExperiment({ ...this.experiment, ability: 'no-process' });
    this.observer = undefined;
  }

  async dispose(): Promise<void> {
    clearTimeout(this.poll);
    this.observer = undefined;
    this.control.close();
    await this.link.close();
  }

  private publish(): void {
    this.observer?.onExperiment(this.experiment);
  }

  private get ability(): Experiment['ability'] {
    const { table, monitor } = this.parts;
    if (!table.inferiors.some(({ pid }) => pid) && !table.isLive) return 'no-process';
    if (monitor.isLocal) return this.link.isConnected ? 'able' : 'needs-server';
    return this.control.isSupported ? 'able' : 'unsupported';
  }

  private get isInUse(): boolean {
    const { tracepoints, status } = this.control;
    return this.ability === 'able' && (tracepoints.length > 0 || !!status?.running);
  }

  private get goesOnAlone(): boolean {
    return !this.parts.monitor.isLocal && this.setup.settings.disconnected;
  }

  /** The frames that would be lost with the server. */
  private get atStake(): number {
    return this.control.status?.running && !this.goesOnAlone ? this.control.unfetched : 0;
  }

  private async clearTraps(): Promise<void> {
    for (const trap of Object.values(this.traps)) await trap.clear();
  }

  private startWithProcess(): Promise<void> {
    if (!this.startsWithProcess) return Promise.resolve();
    this.startsWithProcess = false;
    return this.quietly(() => this.begin());
  }

  private async begin(): Promise<void> {
    const { control, setup } = this;
    this.startsWithProcess = false;
    this.problem = undefined;
    if (this.ability === 'able') await control.refresh();
    if (this.ability !== 'able')
      throw new UserError('This target cannot trace. Run the program under gdbserver.');
    await this.finish(false);
    await setup.beforeExperiment(this.parts.monitor.isLocal);
    await control.start();
    await this.traps.fork.set();
    await this.awaitLibraries();
    await this.look(0);
  }

  private async awaitLibraries(): Promise<void> {
    if (this.control.tracepoints.some(({ pending }) => pending)) await this.traps.load.set();
  }

  /** A library's tracepoints can join only a new experiment, which costs nothing if this has no frames. */
  private async afterLoad(): Promise<void> {
    const { control } = this;
    await control.refresh();
    await (control.isOutdated && !control.status?.frames ? this.begin() : this.awaitLibraries());
  }

  private async finish(forExit: boolean): Promise<void> {
    await this.control.stop(forExit);
    await this.look(Infinity);
  }

  /** Reads the status. New frames are fetched if the experiment is over, or the buffer is small. */
  private async look(mostBytes: number): Promise<void> {
    const { control } = this;
    await control.refresh();
    const { status } = control;
    if (!status) return;
    await this.setup.readVariables();
    this.publish();
    if (status.running && this.parts.table.isLive) await this.traps.exit.set();
    if (control.unfetched <= 0 || (status.running && status.bufferUsed > mostBytes)) return;
    const fetched = await control.fetch();
    if (this.observer) this.observer.onFetched(fetched);
    else fetched.folder.release();
  }

  private onStop(stop: Stop): Promise<'show'> | undefined {
    const { reason, frame } = stop;
    const { table } = this.parts;
    if (!table.isLive) {
      const serverDied = this.link.hasDied;
      // gdb reports a detach, a kill and a lost server alike.
      const isStillHeld = this.link.isConnected && !!this.pid && !!tracerOf(this.pid);
      if (reason.kind !== 'exit' && (serverDied || (reason.kind === 'detached' && isStillHeld)))
        stop.reason = { kind: 'disconnected' };
      void this.quietly(() => this.afterEnd(stop.reason, serverDied));
    } else if (reason.kind === 'attach' && this.startsWithProcess) {
      return this.startWithProcess().then(() => 'show');
    } else if (frame && this.isInUse) {
      const isFatal = reason.kind === 'signal';
      const looked = this.quietly(() => this.look(isFatal ? Infinity : QUICK_FETCH_BYTES));
      // Continuing from a signal may well end the program.
      if (isFatal) return looked.then(() => 'show');
    }
    return undefined;
  }

  /** A program can die with no last stop. Our server outlasts it, and still has the buffer. */
  private async afterEnd({ kind }: StopReason, serverDied: boolean): Promise<void> {
    const { control, link } = this;
    const wasRunning = control.status?.running;
    let lost = this.atStake;
    // After `run` at the console, the next process is there already.
    if ((link.servesOneRun || serverDied) && this.ability === 'no-process') await link.disconnect();
    // It would crash if told to stop now.
    if (wasRunning && link.isConnected)
      await this.look(Infinity).then(
        () => (lost = 0),
        () => {},
      );
    const hasDied = kind === 'exit' || kind === 'killed';
    control.abandon(hasDied ? 'exit' : 'unseen');
    await this.clearTraps();
    const casualty = hasDied ? 'program' : 'connection';
    const loss = explainLoss(serverDied && !hasDied ? 'gdbserver' : casualty, lost);
    if (loss) throw new UserError(loss);
  }

  /** gdb does not notice until it next asks the server something. */
  private async afterServerDeath(): Promise<void> {
    if (!this.link.isConnected) await this.link.disconnect();
  }

  /** A server that is not ours can be asked only while the program is stopped. */
  private reaching(work: () => Promise<void>, mustPause = false): Promise<void> {
    const { monitor } = this.parts;
    const pauses = mustPause || !monitor.isLocal;
    return this.inTurn(() => (pauses ? monitor.whilePaused(work) : work()));
  }

  private quietly(work: () => Promise<void>): Promise<void> {
    return this.inTurn(work).catch((error: unknown) => this.report(error));
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    return this.turns.take(async () => {
      try {
        await work();
      } finally {
        this.publish();
        this.keepPolling();
      }
    });
  }

  private keepPolling(): void {
    clearTimeout(this.poll);
    const { observer, link, control, parts } = this;
    if (observer && link.isConnected && control.status?.running && parts.table.isLive)
      this.poll = setTimeout(() => void this.refresh(), POLL_MS);
  }
}
