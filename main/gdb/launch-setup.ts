import { statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../../app/errors';
import { DEFAULT_LAUNCH_SETTINGS, type LaunchSettings } from '../../app/model/target';
import { Turns } from '../../app/turns';
import type { HangupGuard } from './hangup-guard';
import { InferiorSettings } from './inferior-settings';
import { LEAKS_NOT_CHECKED } from './leak-check';
import type { MiConnection } from './mi/connection';
import { textOf } from './mi/fields';
import type { MiTuple } from './mi/parser';
import { flag, mi } from './mi/quoting';
import { checkNames } from './program-environment';
import type { StopMonitor } from './stop-monitor';
import type { Emit, ThreadTable } from './thread-table';

const onOff = (on: boolean) => flag(on ? 'on' : 'off');

/** Keeps gdb's settings equal to the launch settings, whichever side changes. */
export class LaunchSetup {
  /** What gdb has. Settings that still equal it are left alone, so ~/.gdbinit has its say. */
  private applied = DEFAULT_LAUNCH_SETTINGS;
  private wanted = DEFAULT_LAUNCH_SETTINGS;
  private readonly inferior: InferiorSettings;
  private fromConsole: Partial<LaunchSettings> = {};
  private ofInitFile: Partial<LaunchSettings> = {};
  private readonly fork = { mode: 'parent', detach: 'on' };
  /** Reading and writing both take several commands, and either would misread the other's half. */
  private readonly turns = new Turns();

  constructor(
    private readonly gdb: MiConnection,
    private readonly table: ThreadTable,
    private readonly monitor: StopMonitor,
    private readonly hangups: HangupGuard,
    private readonly emit: Emit,
  ) {
    this.inferior = new InferiorSettings(gdb, table);
    gdb.on('async', (name, data) => {
      if (name === 'cmd-param-changed') this.onParameter(data);
      // The last chance, for `run` at the console. A parent that exits at once may be quicker.
      if (name === 'thread-group-started')
        monitor.inBackground(this.turns.take(() => this.guardChildren()));
    });
    monitor.addFilter(({ frame }) => {
      if (frame) monitor.inBackground(this.applyLocking());
    });
    const removeFilter = monitor.addFilter(({ reason }) => {
      if (reason.kind !== 'exit' || !this.inferior.skipsLeakCheck) return;
      removeFilter();
      emit({ type: 'notice', severity: 'info', message: LEAKS_NOT_CHECKED });
    });
  }

  async initialise(): Promise<void> {
    await this.inferior.initialise();
    for (const param of ['non-stop', 'follow-fork-mode', 'detach-on-fork']) {
      const reply = await this.gdb.attempt(mi`-gdb-show ${flag(param)}`);
      if (reply) this.onParameter({ ...reply.data, param });
    }
    [this.ofInitFile, this.fromConsole] = [this.fromConsole, {}];
  }

  async configure(settings: LaunchSettings): Promise<void> {
    checkNames([...settings.env.map(({ name }) => name), ...(settings.removedEnv ?? [])]);
    const modes = this.takeModesOfInitFile(settings);
    await this.turns.take(async () => {
      this.wanted = { ...settings, ...modes };
      await this.inferior.apply(settings);
      await this.update('followFork', () => this.setFollowFork(this.wanted.followFork));
      if (this.table.isLive) await this.guardChildren();
    });
    this.showSettingsOfInitFile(modes);
    if (this.table.isLive && !this.table.firstRunning) await this.applyLocking();
  }

  /** A new build may have gained or lost a sanitizer. */
  afterLoad(): Promise<void> {
    return this.turns.take(() => this.inferior.apply(this.wanted));
  }

  /** For the settings that gdb takes only while there is no process. */
  async beforeProcess(): Promise<void> {
    await this.turns.take(() => this.inferior.apply(this.wanted).then(() => this.guardChildren()));
    const { nonStop } = this.wanted;
    await this.update('nonStop', async () => {
      await this.gdb.send(mi`-gdb-set non-stop ${onOff(nonStop)}`);
      this.monitor.nonStop = nonStop;
    });
    if (this.applied.schedulerLocking === 'off') return;
    // Left on, it would keep the new process's threads from ever starting.
    await this.gdb.attempt(mi`-gdb-set scheduler-locking off`);
    this.applied = { ...this.applied, schedulerLocking: 'off' };
  }

  checkFolder(): void {
    const { cwd } = this.wanted;
    if (cwd && !cwd.startsWith('~') && !statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
      throw new UserError(
        `The working directory ${cwd} does not exist. Choose another in the launch settings.`,
      );
    }
  }

  /** What the user has changed at the console since this was last asked. */
  async takeConsoleChanges(): Promise<Partial<LaunchSettings>> {
    await this.turns.take(async () => {
      if (this.table.isLive || this.fromConsole.followFork) await this.guardChildren();
      this.adopt(await this.inferior.takeConsoleChanges());
    });
    const changes = this.fromConsole;
    this.fromConsole = {};
    return changes;
  }

  /** Once, and only those that the launch settings leave at their defaults. */
  private takeModesOfInitFile(settings: LaunchSettings): Partial<LaunchSettings> {
    const { nonStop, followFork = 'parent' } = this.ofInitFile;
    this.ofInitFile = {};
    return {
      ...(nonStop && !settings.nonStop && { nonStop }),
      ...(followFork !== 'parent' && settings.followFork === 'parent' && { followFork }),
    };
  }

  /** Its arguments are not saved, so that the file keeps its say. */
  private showSettingsOfInitFile(modes: Partial<LaunchSettings>): void {
    const shellArgs = this.inferior.takeInitialArguments();
    const settings = shellArgs ? { ...modes, shellArgs } : modes;
    if (Object.keys(settings).length === 0) return;
    this.wanted = { ...this.wanted, ...settings };
    this.emit({ type: 'console-command', changes: { settings, signals: [] } });
  }

  private adopt(changes: Partial<LaunchSettings>): void {
    this.applied = { ...this.applied, ...changes };
    this.wanted = { ...this.wanted, ...changes };
    this.fromConsole = { ...this.fromConsole, ...changes };
  }

  private onParameter(data: MiTuple): void {
    const value = textOf(data, 'value') ?? '';
    switch (textOf(data, 'param')) {
      case 'non-stop':
        this.monitor.nonStop = value === 'on';
        return this.adopt({ nonStop: value === 'on' });
      case 'scheduler-locking':
        return this.adopt({ schedulerLocking: value === 'on' || value === 'step' ? value : 'off' });
      case 'follow-fork-mode':
        this.fork.mode = value;
        break;
      case 'detach-on-fork':
        this.fork.detach = value;
        break;
      default:
        return;
    }
    const followed = this.fork.mode === 'child' ? 'child' : 'parent';
    this.adopt({ followFork: this.fork.detach === 'off' ? 'both' : followed });
  }

  private async update(key: keyof LaunchSettings, apply: () => Promise<unknown>): Promise<void> {
    const value = this.wanted[key];
    if (isDeepStrictEqual(value, this.applied[key])) return;
    await apply();
    this.applied = { ...this.applied, [key]: value };
  }

  private applyLocking(): Promise<void> {
    const mode = flag(this.wanted.schedulerLocking);
    return this.update('schedulerLocking', () =>
      this.gdb.send(mi`-gdb-set scheduler-locking ${mode}`),
    );
  }

  /** It takes a number, so after a change in the dialog it waits for a process. */
  private guardChildren(): Promise<void> {
    return this.hangups.set(this.wanted.followFork !== 'parent');
  }

  private async setFollowFork(follow: LaunchSettings['followFork']): Promise<void> {
    this.fork.mode = follow === 'child' ? 'child' : 'parent';
    this.fork.detach = follow === 'both' ? 'off' : 'on';
    await this.gdb.send(mi`-gdb-set follow-fork-mode ${flag(this.fork.mode)}`);
    await this.gdb.send(mi`-gdb-set detach-on-fork ${flag(this.fork.detach)}`);
    await this.gdb.send(mi`-gdb-set schedule-multiple ${onOff(follow === 'both')}`);
  }
}
