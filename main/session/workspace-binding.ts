import type { ConsoleChanges, Engine } from '../../app/engine';
import { messageOf } from '../../app/errors';
import type { SignalRule } from '../../app/model/execution';
import { DEFAULT_LAUNCH_SETTINGS, type LaunchSettings } from '../../app/model/target';
import type { PathMapping, View } from '../../app/model/workspace';
import { deriveMapping } from '../workspace/path-mappings';
import type { Workspace, WorkspaceData } from '../workspace/workspace';
import type { SourceFiles } from './source-files';
import type { StateStore } from './state-store';

/** Keeps the engine, the state and the saved workspace agreed on everything but breakpoints. */
export class WorkspaceBinding {
  workspace?: Workspace;
  /** For the settings that are not the engine's. */
  onSettings?: (settings: LaunchSettings, mappings: PathMapping[]) => Promise<void>;

  constructor(
    private readonly store: StateStore,
    private readonly engine: Engine,
    private readonly sources: SourceFiles,
  ) {}

  get settings(): LaunchSettings {
    return this.store.state.settings ?? DEFAULT_LAUNCH_SETTINGS;
  }

  async bind(workspace: Workspace | undefined): Promise<void> {
    await this.workspace?.flush();
    this.workspace = workspace;
    const {
      launch = DEFAULT_LAUNCH_SETTINGS,
      watches = [],
      pathMappings = [],
      signals = [],
      view = { openFiles: [] },
    } = workspace?.data ?? {};
    this.sources.mappings = pathMappings;
    const targetSerial = this.store.state.targetSerial + 1;
    this.store.set({ settings: launch, watches, pathMappings, view, targetSerial, entry: null });

    // One saved setting that this gdb refuses must not keep the program from opening.
    const warn = (error: unknown) =>
      this.store.notify('warning', `A saved setting was not applied. ${messageOf(error)}`);
    await this.engine.sources.setMappings(pathMappings).catch(warn);
    await this.engine.execution?.configure(launch).catch(warn);
    for (const rule of signals) await this.engine.execution?.setSignal(rule).catch(warn);
    await this.onSettings?.(launch, pathMappings);
  }

  async setSettings(changes: Partial<LaunchSettings>): Promise<void> {
    // New arguments replace any that were typed at the console.
    const launch = { ...this.settings, ...(changes.args && { shellArgs: undefined }), ...changes };
    await this.engine.execution?.configure(launch);
    this.keepSettings(launch);
    await this.onSettings?.(launch, this.sources.mappings);
  }

  setWatches(expressions: string[]): void {
    const watches = [...new Set(expressions)];
    this.store.set({ watches });
    this.save({ watches });
  }

  setView(view: View): void {
    this.store.set({ view });
    this.save({ view });
  }

  async setSignal(rule: SignalRule): Promise<void> {
    await this.engine.execution?.setSignal(rule);
    this.saveSignals([rule]);
  }

  async setPathMappings(pathMappings: PathMapping[]): Promise<void> {
    await this.engine.sources.setMappings(pathMappings);
    this.sources.mappings = pathMappings;
    this.store.set({ pathMappings, sourceRevision: this.store.state.sourceRevision + 1 });
    this.save({ pathMappings });
    await this.onSettings?.(this.settings, pathMappings);
  }

  mapSource(missing: string, found: string): Promise<void> {
    const { mappings } = this.sources;
    const mapping = deriveMapping(missing, found);
    // The missing path may itself come from a mapping that has stopped being right.
    const stale = mappings.find(({ to }) => to === mapping.from);
    const from = stale?.from ?? mapping.from;
    return this.setPathMappings([
      { ...mapping, from },
      ...mappings.filter((other) => other.from !== from),
    ]);
  }

  adopt({ settings, signals }: ConsoleChanges): void {
    this.keepSettings({ ...this.settings, ...settings });
    this.saveSignals(signals);
  }

  save(changes: Partial<WorkspaceData>): void {
    this.workspace?.update(changes);
  }

  private keepSettings(settings: LaunchSettings): void {
    const { shellArgs, removedEnv, wrapper, ...launch } = settings;
    this.store.set({ settings });
    this.save({ launch });
  }

  private saveSignals(rules: SignalRule[]): void {
    const others = this.workspace?.data.signals.filter(
      ({ name }) => !rules.some((rule) => rule.name === name),
    );
    this.save({ signals: [...(others ?? []), ...rules] });
  }
}
