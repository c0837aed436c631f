import { dirname, resolve } from 'node:path';
import type { ConsoleChanges, EngineEvent, FirstStop } from '../../app/engine';
import { UserError } from '../../app/errors';
import { baseName } from '../../app/paths';
import { Turns } from '../../app/turns';
import { countOf } from '../../app/wording';
import { isUsersSource } from '../../native/symbols/own-source';
import { runsHere } from '../gdb/find-gdb';
import { GdbEngine } from '../gdb/gdb-engine';
import { expandHome } from '../targets/home-paths';
import { waitForProcess } from '../targets/processes';
import { type Program, inspectProgram } from '../targets/program';
import { isExecutableFile } from '../targets/search-path';
import type { Workspace } from '../workspace/workspace';
import { BreakpointActions } from './breakpoint-actions';
import { BreakpointFollower } from './breakpoint-follower';
import { BreakpointKeeper } from './breakpoint-keeper';
import { Builds } from './builds';
import { Debuggee, type SessionServices } from './debuggee';
import { DisabledCopies } from './disabled-copies';
import { awaitedLibraries, isOwn } from './linked-libraries';
import { RunControls } from './run-controls';
import { StatementFinder } from './statement-finder';
import { StopWait } from './stop-wait';
import { type TargetPlan, programOfProcess } from './target-plan';
import { LiveTracing } from './tracing/live-tracing';

/** A program that runs: launched, attached to, or behind a server. */
export class LiveDebuggee extends Debuggee<GdbEngine> {
  readonly controls = new RunControls(this.run, this.engine.execution, this.engine.reverse);
  readonly breakpoints: BreakpointActions;
  override readonly tracing: LiveTracing;
  protected readonly turns = new Turns();
  private readonly keeper: BreakpointKeeper;
  protected readonly builds = new Builds(this.code, () => this.program);
  private readonly stopWait = new StopWait(this.store);
  private ending?: Promise<void>;
  private heldInput?: string;
  private followsAtMain = false;

  constructor(
    services: SessionServices,
    private readonly plan: TargetPlan,
    makeEngine = (emit: (event: EngineEvent) => void) => new GdbEngine(plan.gdbPath, emit),
  ) {
    super(services, plan.target, plan.program, makeEngine);
    const { engine, store } = this;
    const { builds } = this;
    const finder = new StatementFinder(this.sources, builds);
    this.keeper = new BreakpointKeeper({
      store,
      control: engine.breakpoints,
      execution: engine.execution,
      builds,
      copies: new DisabledCopies(builds, finder),
      follower: new BreakpointFollower(engine, builds, finder),
      save: (breakpoints) => this.binding.save({ breakpoints }),
    });
    this.breakpoints = new BreakpointActions(
      this.keeper,
      engine.breakpoints,
      this.code.linked,
      store,
    );
    this.tracing = new LiveTracing(store, this, this.keeper);
    services.terminals.console.connect(engine.terminals.console);
    services.terminals.program.connect(engine.terminals.program);
  }

  private get isBehindServer(): boolean {
    return this.target.kind === 'remote' || this.target.kind === 'probe';
  }

  async open(signal: AbortSignal): Promise<void> {
    const { engine, target } = this;
    let { workspace } = this.plan;
    await engine.start();
    if (target.kind === 'wait') {
      const pid = await this.attachWhenStarted(target.name, signal);
      this.program = programOfProcess(pid);
      workspace = this.program && this.services.workspaceOf(this.program.realPath);
    } else if (this.program) {
      await engine.execution.load(this.program.path);
    }
    await this.adopt(workspace, true, async () => {
      if (target.kind === 'launch' && target.args)
        await this.binding.setSettings({ args: target.args });
      if (['attach', 'remote', 'probe'].includes(target.kind)) await this.join(signal);
    });
    this.store.set({
      engine: engine.name,
      capabilities: ['execution', 'breakpoints', 'writing', 'console'],
    });
  }

  override async close(): Promise<void> {
    this.keeper.close();
    // gdb, told to quit, would kill a program that the server started.
    if (this.isBehindServer && this.run.isLive) await this.endInTime('detach').catch(() => {});
    await Promise.all([super.close(), this.tracing.viewer.close()]);
  }

  override cancel(): void {
    this.tracing.viewer.cancel();
    super.cancel();
  }

  override refresh(): Promise<void> {
    return this.turns.take(async () => {
      await super.refresh();
      // The linker may be half done, and the next run will look again.
      if (['ready', 'exited'].includes(this.run.phase))
        await this.reloadIfRebuilt().catch(() => {});
    });
  }

  /** Starts the program, or starts it over, or joins its target again. */
  start(stopAtMain: FirstStop, signal: AbortSignal): Promise<void> {
    return this.turns.take(async () => {
      const isLaunch = this.target.kind === 'launch';
      if (isLaunch) this.checkRunnable();
      if (this.run.isLive) await this.end(isLaunch ? 'kill' : 'detach');
      if (isLaunch) await this.keeper.holdBackAddresses();
      if (!(await this.reloadIfRebuilt())) await this.keeper.followEdits();
      if (isLaunch) await this.prepareLibraries();
      await super.refresh();
      await this.engine.tracing.beforeProcess(this.target.kind, this.binding.settings);
      if (isLaunch)
        await this.engine.execution.start(stopAtMain || this.binding.settings.stopAtMain);
      else await this.join(signal);
    });
  }

  end(how: 'kill' | 'detach'): Promise<void> {
    this.stopWait.insist();
    return (this.ending ??= this.endOrDrop(how).finally(() => (this.ending = undefined)));
  }

  /** Any line may be `run`, which must find the breakpoints where the rebuilt code has them. */
  consoleInput(data: string): void {
    const { console } = this.services.terminals;
    if (this.heldInput !== undefined) {
      this.heldInput += data;
    } else if (!data.includes('\r') || this.store.state.busy || !this.isAnyRebuilt()) {
      console.input(data);
    } else {
      this.heldInput = data;
      const prepared = this.run.isLive ? this.followAtNextMain() : this.refresh();
      this.inBackground(
        prepared.finally(() => {
          console.input(this.heldInput ?? '');
          this.heldInput = undefined;
        }),
      );
    }
  }

  protected override onEvent(event: EngineEvent): void {
    if (event.type === 'lost') this.engine.tracing.onLost();
    if (event.type === 'stopped' && !this.run.isLive && this.target.kind === 'launch')
      this.inBackground(this.turns.take(() => this.afterEnd()));
    if (event.type === 'breakpoint') this.keeper.onChanged(event.breakpoint);
    else if (event.type === 'breakpoint-deleted') this.keeper.onDeleted(event.id);
    else if (event.type === 'console-command')
      this.inBackground(this.afterConsoleCommand(event.changes));
    else if (event.type !== 'busy' || !this.stopWait.isWaiting) super.onEvent(event);
  }

  /** `main` may be a test framework's, or a library's. */
  protected override async findEntry(): Promise<void> {
    let entry = await this.engine.sources.entry(() => this.code.modules()).catch(() => undefined);
    if (this.program?.hasDebugInfo && !(entry && isUsersSource(entry.file)))
      entry = (await this.code.firstOwnFunction().catch(() => undefined)) ?? entry;
    this.store.set({ entry: entry ?? null });
  }

  /** Takes on a workspace; its breakpoints come last, as some need the process. */
  private async adopt(
    workspace: Workspace | undefined,
    keepBreakpoints: boolean,
    between?: () => Promise<void>,
  ): Promise<void> {
    const saved = workspace?.data.breakpoints ?? [];
    await this.keeper.restore(saved, keepBreakpoints, async () => {
      await this.binding.bind(workspace);
      await this.tracing.restore();
      await between?.();
    });
    await this.findEntry();
    this.store.set({ target: this.target, program: this.program?.path ?? null });
    if (this.program && !this.program.hasDebugInfo && !this.store.state.entry) {
      const name = baseName(this.program.path);
      this.store.notify(
        'warning',
        `${name} has no debug information, so there is no source and no variables. Build it with -g, and do not strip it.`,
      );
    }
  }

  protected async join(signal: AbortSignal): Promise<void> {
    const { target, engine } = this;
    if (target.kind === 'attach') await engine.execution.attach(target.pid);
    if (target.kind === 'remote') await engine.execution.connect(target.address);
    if (target.kind === 'wait') await this.attachWhenStarted(target.name, signal);
  }

  private async attachWhenStarted(name: string, signal: AbortSignal): Promise<number> {
    const started = waitForProcess(name, signal);
    this.store.set({ busy: `Waiting for ${name} to start` });
    const pid = await started.finally(() => this.store.set({ busy: null }));
    await this.engine.execution.attach(pid);
    return pid;
  }

  /** The next run may begin at the console. */
  private async afterEnd(): Promise<void> {
    if (!this.run.isLive) await this.keeper.holdBackAddresses();
  }

  private async prepareLibraries(): Promise<void> {
    const { cwd } = this.binding.settings;
    const libraries = awaitedLibraries(this.store.state, []).filter(isOwn);
    const folders = libraries.map(({ path }) => dirname(path));
    await this.engine.modules.lookIn(cwd ? [...folders, resolve(expandHome(cwd))] : []);
    await this.keeper.beforeLaunch();
    this.builds.watch(libraries);
  }

  private checkRunnable(): void {
    if (!this.program) throw new UserError('No program is loaded. Open one first.');
    const { path, machine } = inspectProgram(this.program.path);
    if (!runsHere(machine)) {
      throw new UserError(
        `${baseName(path)} is built for another processor. Run it under a gdb server, and connect to that.`,
      );
    }
    if (!isExecutableFile(path))
      throw new UserError(`${path} is not executable. Run chmod +x on it.`);
  }

  private async endOrDrop(how: 'kill' | 'detach'): Promise<void> {
    // A large trace takes long, and would be lost, so only the user gives up on it.
    const offer = 'Fetching the trace. Stop again to give it up';
    const hasTrace = await this.stopWait.finishes(this.engine.tracing.beforeEnd(how), offer);
    if (hasTrace && (await this.endInTime(how))) return;
    const reason = this.isBehindServer
      ? 'The server did not answer Stop, so the connection was dropped.'
      : 'gdb did not answer Stop, so it was ended.';
    this.onEvent({ type: 'lost', reason });
    await this.engine.dispose();
  }

  private endInTime(how: 'kill' | 'detach'): Promise<boolean> {
    const { execution } = this.engine;
    this.engine.cancel();
    const offer = `Stopping. Stop again to ${this.isBehindServer ? 'drop the connection' : 'end gdb'}`;
    return this.stopWait.finishes(execution.end(how), offer, execution.patienceMs());
  }

  private isAnyRebuilt(): boolean {
    return !!this.findRebuilt() || this.builds.rebuiltLibraries.length > 0;
  }

  private findRebuilt(): Program | undefined {
    try {
      const now = this.program && inspectProgram(this.program.path);
      return now?.modified !== this.program?.modified || now?.build !== this.program?.build
        ? now
        : undefined;
    } catch {
      return undefined;
    }
  }

  protected async reloadIfRebuilt(): Promise<boolean> {
    const rebuilt = this.findRebuilt();
    const libraries = this.builds.takeRebuiltLibraries();
    if (!rebuilt && libraries.length === 0) return false;
    if (libraries.length > 0 && !this.run.isLive) await this.engine.modules.forgetLibraries();
    if (rebuilt) await this.engine.execution.load(rebuilt.path);
    this.program = rebuilt ?? this.program;
    this.code.reviseModules();
    const moved = await this.keeper.followEdits();
    await this.findEntry();
    this.reviseSources();
    this.run.invalidate();
    const followed = moved > 0 ? ` ${countOf(moved, 'breakpoint')} followed the code.` : '';
    const names = [...new Set([...(rebuilt ? [rebuilt.path] : []), ...libraries].map(baseName))];
    const news = names.length > 1 ? 'were rebuilt, and have' : 'was rebuilt, and has';
    const list = new Intl.ListFormat('en-GB').format(names);
    this.store.notify('info', `${list} ${news} been reloaded.${followed}`);
    return true;
  }

  /** A `run` over a live process gives no chance to step in before, and gdb 16 does not reload. */
  private async followAtNextMain(): Promise<void> {
    if (this.followsAtMain) return;
    this.followsAtMain = true;
    await this.engine.execution.atNextMain(async () => {
      this.followsAtMain = false;
      await this.reloadIfRebuilt();
    });
  }

  private async afterConsoleCommand(changes: ConsoleChanges): Promise<void> {
    this.binding.adopt(changes);
    this.run.invalidate();
    if (!changes.program) return;
    const hadProgram = this.program !== undefined;
    const program = (this.program = inspectProgram(changes.program));
    const { target } = this;
    // A process that was joined must not become one that F5 would kill.
    const pid = this.store.state.inferiors[0]?.pid;
    if (target.kind === 'remote' || target.kind === 'probe')
      this.target = { ...target, program: program.path };
    else if (pid && (target.kind === 'attach' || target.kind === 'wait'))
      this.target = { kind: 'attach', pid, program: program.path, gdb: target.gdb };
    else this.target = { kind: 'launch', program: program.path, gdb: target.gdb };
    await this.turns.take(() =>
      this.adopt(this.services.workspaceOf(program.realPath), !hadProgram),
    );
    this.reviseSources();
  }
}
