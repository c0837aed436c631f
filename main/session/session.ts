import { breakAt } from '../../app/breakpoint-rules';
import type { FirstStop } from '../../app/engine';
import { StaleError, UserError } from '../../app/errors';
import type { TerminalName } from '../../app/ipc';
import { NO_TARGET } from '../../app/model/session-state';
import type { CoreTarget, Target } from '../../app/model/target';
import type { Theme } from '../../app/model/workspace';
import { Turns } from '../../app/turns';
import { isSnapshotFile } from '../../native/cortex-m/snapshot-note';
import { CORE_DEMOS } from '../targets/core-demos';
import { buildDemo } from '../targets/demo';
import { withHomeExpanded } from '../targets/home-paths';
import { withoutSetup } from '../targets/probe/setup';
import { type Preferences, openPreferences, withRecent } from '../workspace/preferences';
import { type Workspace, openWorkspace } from '../workspace/workspace';
import type { CoreOptions } from './core-plan';
import type { Debuggee, SessionServices } from './debuggee';
import { LiveDebuggee } from './live-debuggee';
import { StateStore } from './state-store';
import { planTarget } from './target-plan';
import { TerminalChannel } from './terminal-channel';

export interface SessionFolders {
  userData: string;
  assets: string;
}

/** The owner of the state. Every front, the window included, is a thin layer on this. */
export class Session implements SessionServices {
  readonly store = new StateStore();
  readonly terminals = { console: new TerminalChannel(), program: new TerminalChannel() };
  readonly preferences: Preferences;
  /** From the command line, for every core that this session opens. */
  coreOptions: CoreOptions = {};
  private debuggee?: Debuggee;
  private cancellation = new AbortController();
  private readonly turns = new Turns();

  /** With no folders, it neither reads nor saves workspaces and preferences. */
  constructor(private readonly home?: SessionFolders) {
    this.preferences = openPreferences(home?.userData, this.warn);
    const { theme, recent } = this.preferences.data;
    this.store.set({ theme, recent });
  }

  get current(): Debuggee {
    if (!this.debuggee) throw new UserError('Nothing is open. Open a program first.');
    return this.debuggee;
  }

  get live(): LiveDebuggee {
    const { current } = this;
    if (current instanceof LiveDebuggee) return current;
    if (current.target.kind === 'trace')
      throw new UserError(`This needs gdb. ${this.store.state.noConsole?.reason}`);
    throw new UserError(
      'A core dump cannot run or stop at breakpoints. Open its program for that.',
    );
  }

  /** The open workspace is reused, as it may hold changes that could not be saved. */
  workspaceOf(subject: string): Workspace {
    const open = this.debuggee?.binding.workspace;
    return open?.data.subject === subject
      ? open
      : openWorkspace(this.home?.userData, subject, this.warn);
  }

  /** A target that fails its first checks leaves the current one as it is. */
  open(target: Target, keepTerminals = false): Promise<void> {
    return this.inTurn(async (signal) => {
      // What was said of the last target, or of a failed attempt, is not about this one.
      const { notices, target: last } = this.store.state;
      const outdated = notices.filter(({ severity }) => last || severity === 'error');
      const plan = await this.plan(withHomeExpanded(target), signal);
      for (const { id } of outdated) this.store.dismiss(id);
      await this.closeCurrent(keepTerminals);
      this.store.set({ phase: 'loading', target: plan.target });
      try {
        this.debuggee = plan.begin();
        await this.debuggee.open(signal);
        signal.throwIfAborted();
      } catch (error) {
        await this.closeCurrent(true);
        throw error;
      }
      if (this.debuggee.run.phase === 'loading') this.debuggee.run.setOverride(undefined);
      this.remember(plan.target);
      this.store.flush();
    });
  }

  async openDemo(): Promise<void> {
    const { program, firstStop } = await this.prepareDemo(buildDemo);
    await this.open({ kind: 'launch', program });
    const { keeper } = this.live.breakpoints;
    if (firstStop && keeper.all.length === 0) await keeper.add(breakAt(firstStop));
  }

  async openCoreDemo(name: keyof typeof CORE_DEMOS): Promise<void> {
    await this.open(await this.prepareDemo(CORE_DEMOS[name], 'Building and running the demo'));
  }

  prepareDemo<Made>(
    make: (assets: string, userData: string, signal: AbortSignal) => Promise<Made>,
    busy = 'Compiling the demo',
  ): Promise<Made> {
    const { assets, userData } = this.folders;
    this.store.set({ busy });
    return this.cancellable((signal) => make(assets, userData, signal)).finally(() =>
      this.store.set({ busy: null }),
    );
  }

  async recover(): Promise<void> {
    const { reopening, tracing } = this.current;
    const recordings = tracing?.viewer.copyRecordings() ?? [];
    try {
      await this.open(reopening, true);
      for (let trace; (trace = recordings.shift());) await this.live.tracing.viewer.load(trace);
    } finally {
      for (const trace of recordings) await trace.close();
    }
  }

  start(stopAtMain: FirstStop): Promise<void> {
    return this.cancellable((signal) => this.live.start(stopAtMain, signal));
  }

  cancel(): void {
    this.cancellation.abort();
    this.cancellation = new AbortController();
    // The target that is still open behind a core that is being read is not what was meant.
    if (this.store.state.opening) return;
    // Nothing is lost by ending an engine that has yet to open its target, and it always works.
    if (this.store.state.phase === 'loading') void this.debuggee?.engine.dispose();
    else this.debuggee?.cancel();
  }

  async close(): Promise<void> {
    this.cancel();
    await this.inTurn(() => this.closeCurrent(false));
    await this.preferences.flush();
  }

  refresh(): Promise<void> {
    return this.debuggee?.refresh() ?? Promise.resolve();
  }

  terminalInput(terminal: TerminalName, data: string): void {
    if (terminal === 'console' && this.debuggee instanceof LiveDebuggee)
      this.debuggee.consoleInput(data);
    else this.terminals[terminal].input(data);
  }

  setTheme(theme: Theme): void {
    this.preferences.update({ theme });
    this.store.set({ theme });
  }

  forgetRecent(index: number): void {
    const recent = this.store.state.recent.filter((_, at) => at !== index);
    this.preferences.update({ recent });
    this.store.set({ recent });
  }

  private get folders(): SessionFolders {
    if (!this.home) throw new UserError('The demos run only in the window.');
    return this.home;
  }

  private get warn(): (message: string) => void {
    return (message) => this.store.notify('warning', message);
  }

  /** The code of the other kinds of target is loaded on demand, so that a program opens sooner. */
  private async plan(target: Target, signal: AbortSignal) {
    if (target.kind === 'trace')
      return (await import('./tracing/trace-file')).planTraceFile(this, target, signal);
    if (target.kind === 'core' && isSnapshotFile(target.core))
      return (await import('./snapshot-debuggee')).planSnapshot(this, target);
    if (target.kind === 'core') return this.planCore(target, signal);
    const plan = await planTarget(target, (subject) => this.workspaceOf(subject));
    const Kind = plan.program?.isCortexM
      ? (await import('./firmware-debuggee')).FirmwareDebuggee
      : LiveDebuggee;
    return { target: plan.target, begin: (): Debuggee => new Kind(this, plan) };
  }

  private async planCore(target: CoreTarget, signal: AbortSignal) {
    const { CoreDebuggee } = await import('./core-debuggee');
    const { planCore } = await import('./core-plan');
    const { debuggee, store } = this;
    const isCore = debuggee instanceof CoreDebuggee;
    const sysroot = target.sysroot ?? this.coreOptions.sysroot;
    const plan = await planCore(
      { ...target, sysroot },
      {
        signal,
        candidate: isCore ? undefined : (store.state.program ?? undefined),
        content: isCore ? debuggee.content : undefined,
        onProgress: (opening) => store.set({ opening }),
      },
    ).finally(() => store.set({ opening: null }));
    const begin = (): Debuggee => new CoreDebuggee(this, plan, this.coreOptions);
    return { target: plan.target, begin };
  }

  private remember(target: Target): void {
    // A process id means nothing next time, and the rest is the workspace's to keep.
    if (target.kind === 'attach') return;
    const { args, ...kept } = {
      args: undefined,
      ...(target.kind === 'probe' ? withoutSetup(target) : target),
    };
    const recent = withRecent(this.store.state.recent, kept);
    this.preferences.update({ recent });
    this.store.set({ recent });
  }

  private async closeCurrent(keepTerminals: boolean): Promise<void> {
    const { debuggee } = this;
    this.debuggee = undefined;
    await debuggee?.close();
    for (const terminal of Object.values(this.terminals)) {
      terminal.connect(undefined);
      if (!keepTerminals) terminal.clear();
    }
    this.store.set({ ...NO_TARGET, targetSerial: this.store.state.targetSerial + 1 });
  }

  /** Whoever cancelled needs no error to say so. */
  async cancellable<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const { signal } = this.cancellation;
    try {
      return await work(signal);
    } catch (error) {
      throw signal.aborted ? new StaleError() : error;
    }
  }

  private inTurn(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
    return this.cancellable((signal) => this.turns.take(() => work(signal)));
  }
}
