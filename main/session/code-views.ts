import type { Engine, EngineEvent } from '../../app/engine';
import type { LoadedModule } from '../../app/model/code';
import type { SourceLine } from '../../app/model/execution';
import type { SessionState } from '../../app/model/session-state';
import type { SymbolContext, SymbolService } from '../native/symbol-service';
import { WorkerClient } from '../native/worker-client';
import { LabelKeeper } from './labels';
import { LinkedLibraries, awaitedLibraries } from './linked-libraries';
import type { StateStore } from './state-store';
import type { WorkspaceBinding } from './workspace-binding';

/** These change when a workspace is taken on, when gdb joins or leaves, and after a rebuild. */
const UNSETTLING: (keyof SessionState)[] = [
  'targetSerial',
  'program',
  'capabilities',
  'settings',
  'sourceRevision',
];

/** What disassembly, labels and symbols share: the modules, and the thread that reads their files. */
export class CodeViews {
  readonly labels: LabelKeeper;
  /** Its thread starts with the first question. */
  readonly symbols = new WorkerClient<SymbolService>('symbols');
  readonly linked = new LinkedLibraries(this);
  private awaited?: { besides: LoadedModule[]; modules: LoadedModule[] };
  private listed?: Promise<LoadedModule[]>;
  private changedWhileRunning = false;
  private unsubscribe?: () => void;

  constructor(
    private readonly store: StateStore,
    private readonly engine: Engine,
    binding: WorkspaceBinding,
  ) {
    this.labels = new LabelKeeper({
      engine,
      modules: () => this.modules(),
      program: () => store.state.program,
      saved: () => binding.workspace?.data.labels ?? [],
      save: (labels) => binding.save({ labels }),
      publish: (labels) => this.unsubscribe && store.set({ labels }),
    });
    this.symbols.onBusy = (busy) => store.set({ busy: busy ? 'Reading symbols' : null });
    this.unsubscribe = store.subscribe(({ state }) => {
      if (UNSETTLING.some((key) => key in state)) this.reviseModules();
    });
  }

  /** The engine is asked once after each change, and only when somebody wants to know. */
  modules(): Promise<LoadedModule[]> {
    return (this.listed ??= (this.engine.modules?.list() ?? Promise.resolve([])).catch(
      (error: unknown) => {
        this.listed = undefined;
        throw error;
      },
    ));
  }

  /** This has the libraries that the program is linked with, even before it has loaded them. */
  async context(): Promise<SymbolContext> {
    const loaded = await this.modules();
    const { state } = this.store;
    if (this.awaited?.besides !== loaded)
      this.awaited = { besides: loaded, modules: awaitedLibraries(state, loaded) };
    return { modules: [...loaded, ...this.awaited.modules], mappings: state.pathMappings };
  }

  async firstOwnFunction(): Promise<SourceLine | undefined> {
    return this.symbols.call('firstOwnFunction', await this.context());
  }

  onEvent({ type }: EngineEvent): void {
    // A program is moved to its place after the news that it has started.
    const settles = type === 'stopped' && this.changedWhileRunning;
    if (type === 'modules' || type === 'stopped') this.changedWhileRunning = type === 'modules';
    if (type === 'modules' || type === 'console-command' || settles) this.reviseModules();
  }

  reviseModules(): void {
    this.listed = undefined;
    this.store.set({ moduleRevision: this.store.state.moduleRevision + 1 });
    // It fails only when the engine is gone, which is reported in its own way.
    this.labels.follow().catch(() => {});
  }

  cancel(): void {
    if (this.symbols.isBusy) this.symbols.cancel();
  }

  close(): Promise<void> {
    this.unsubscribe?.();
    this.unsubscribe = undefined;
    return this.symbols.dispose();
  }
}
