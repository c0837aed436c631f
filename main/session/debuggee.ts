import type { Engine, EngineEvent } from '../../app/engine';
import { UserError, messageOf } from '../../app/errors';
import type { TerminalName } from '../../app/ipc';
import type { SourceFile } from '../../app/model/session-state';
import type { Target } from '../../app/model/target';
import type { PathMapping } from '../../app/model/workspace';
import { baseName } from '../../app/paths';
import { isOwnModule } from '../../native/report/own-code';
import type { Build, EditedSource } from '../native/source-builds';
import type { Program } from '../targets/program';
import type { Workspace } from '../workspace/workspace';
import { CodeViews } from './code-views';
import { RunState } from './run-state';
import { SourceFiles } from './source-files';
import type { StateStore } from './state-store';
import type { TerminalChannel } from './terminal-channel';
import type { TraceViewer } from './tracing/trace-viewer';
import { WorkspaceBinding } from './workspace-binding';

export interface SessionServices {
  store: StateStore;
  terminals: Record<TerminalName, TerminalChannel>;
  workspaceOf(subject: string): Workspace;
}

/** Whatever is being debugged: its engine, and the session's mirror of it. */
export abstract class Debuggee<Served extends Engine = Engine> {
  readonly engine: Served;
  readonly run: RunState;
  readonly sources = new SourceFiles();
  readonly binding: WorkspaceBinding;
  readonly code: CodeViews;
  readonly tracing?: { viewer: TraceViewer };
  protected readonly store: StateStore;
  protected closed = false;

  constructor(
    protected readonly services: SessionServices,
    public target: Target,
    protected program: Program | undefined,
    makeEngine: (emit: (event: EngineEvent) => void) => Served,
  ) {
    this.store = services.store;
    this.engine = makeEngine((event) => {
      if (this.closed) return;
      this.code.onEvent(event);
      this.onEvent(event);
    });
    this.run = new RunState(
      this.store,
      () => this.engine,
      ({ file }) => this.sources.exists(file ?? ''),
    );
    this.binding = new WorkspaceBinding(this.store, this.engine, this.sources);
    this.code = new CodeViews(this.store, this.engine, this.binding);
  }

  /** What to open for a new gdb to take this up again. Arguments are the workspace's to keep. */
  get reopening(): Target {
    return this.target.kind === 'launch' ? { ...this.target, args: undefined } : this.target;
  }

  abstract open(signal: AbortSignal): Promise<void>;

  cancel(): void {
    this.code.cancel();
    this.engine.cancel();
  }

  async close(): Promise<void> {
    this.closed = true;
    this.run.retire();
    await Promise.all([this.engine.dispose(), this.code.close(), this.binding.workspace?.flush()]);
  }

  /** Looks for what changed on disk while the user was elsewhere. */
  refresh(): Promise<void> {
    if (this.sources.takeChanged()) this.reviseSources();
    return Promise.resolve();
  }

  readSource(path: string): Promise<SourceFile> {
    return this.sources.read(path, (source) => this.buildOlderThan(source).catch(() => undefined));
  }

  async mapSource(missing: string, found: string): Promise<void> {
    await this.binding.mapSource(missing, found);
    await this.afterRemapping();
  }

  async setPathMappings(mappings: PathMapping[]): Promise<void> {
    await this.binding.setPathMappings(mappings);
    await this.afterRemapping();
  }

  async assign(generation: number, ref: number, value: string): Promise<void> {
    const { writing } = this.engine;
    if (!writing) throw new UserError('These values are read-only.');
    await this.run.query(generation, () => writing.assign(ref, value));
    this.run.invalidate();
  }

  async writeMemory(generation: number, address: string, bytes: Uint8Array): Promise<void> {
    const { memoryWriter } = this.engine;
    if (!memoryWriter) throw new UserError('This memory is read-only.');
    await this.run.query(generation, () => Promise.resolve());
    // Even a write that fails may have changed some bytes.
    await memoryWriter.write(address, bytes).finally(() => this.run.invalidate());
  }

  /** Cores have a workspace apart from their program's, whose layout and files are left alone. */
  protected async bindCoreWorkspace(subject: string, kind = 'cores'): Promise<void> {
    const { services } = this;
    const workspace = services.workspaceOf(`${subject} (${kind})`);
    const { pathMappings, labels = [] } = services.workspaceOf(subject).data;
    if (pathMappings.length > 0 && workspace.data.pathMappings.length === 0)
      workspace.update({ pathMappings });
    // The program's labels hold in its cores too, where they move with a module.
    const own = workspace.data.labels ?? [];
    const inherited = labels.filter(
      ({ name, module }) => module !== undefined && !own.some((label) => label.name === name),
    );
    if (inherited.length > 0) workspace.update({ labels: [...own, ...inherited] });
    await this.binding.bind(workspace);
  }

  protected get programBuiltAt(): number | undefined {
    return this.program?.modified;
  }

  /** The user's own modules that were compiled from a source. With no library, it does not look. */
  protected async buildsOf(source: EditedSource): Promise<Build[]> {
    const own = (await this.code.context()).modules.filter((parts) =>
      isOwnModule({ name: baseName(parts.path), parts }),
    );
    const hasLibraries = own.some(({ isProgram, symbols }) => !isProgram && symbols === 'debug');
    return hasLibraries ? this.code.symbols.call('buildsOf', own, source) : [];
  }

  protected reviseSources(): void {
    this.store.set({ sourceRevision: this.store.state.sourceRevision + 1 });
  }

  protected async findEntry(): Promise<void> {
    const entry = await this.engine.sources.entry().catch(() => undefined);
    this.store.set({ entry: entry ?? null });
  }

  protected inBackground(work: Promise<unknown>): void {
    work.catch((error: unknown) => {
      if (!this.closed && this.run.phase !== 'lost') this.store.notify('error', messageOf(error));
    });
  }

  protected onEvent(event: EngineEvent): void {
    switch (event.type) {
      case 'threads':
        return this.run.onThreads(event.inferiors, event.threads);
      case 'stopped':
        return this.inBackground(this.run.onStopped(event.stop));
      case 'fault':
        return this.store.set({ faultReport: event.report });
      case 'selected':
        return this.run.onSelected(event.selection);
      case 'notice':
        return this.store.notify(event.severity, event.message);
      case 'notice-outdated':
        return this.store.retract(event.message);
      case 'recording':
        return this.store.set({ recording: event.method });
      case 'busy':
        return this.store.set({ busy: event.activity });
      case 'lost':
        this.store.set({ lostReason: event.reason, busy: null, capabilities: [], recording: null });
        return this.run.setOverride('lost');
      default:
    }
  }

  private async buildOlderThan(source: EditedSource): Promise<string | undefined> {
    const builds = await this.buildsOf(source).catch(() => []);
    const library = builds.find((build) => !build.isProgram && build.modified < source.modified);
    if (library) return library.name;
    if (source.modified <= (this.programBuiltAt ?? Infinity)) return undefined;
    // A library's source says nothing by being newer than the program.
    const isProgramsOwn = builds.length
      ? builds.some(({ isProgram }) => isProgram)
      : await this.engine.sources.has(source.file);
    return isProgramsOwn ? 'the program' : undefined;
  }

  private async afterRemapping(): Promise<void> {
    if (this.run.phase === 'stopped') await this.run.select(this.run.stoppedFrame);
    await this.findEntry();
    this.run.invalidate();
  }
}
