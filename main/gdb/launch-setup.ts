import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../../app/errors';
import { DEFAULT_LAUNCH_SETTINGS, type LaunchSettings } from '../../app/model/target';
import { joinWords, splitWords } from '../../app/shell-words';
import type { HangupGuard } from './hangup-guard';
import { LEAKS_NOT_CHECKED, withoutLeakCheck } from './leak-check';
import type { MiConnection } from './mi/connection';
import { textOf } from './mi/fields';
import type { MiTuple } from './mi/parser';
import { cli, flag, mi, setText } from './mi/quoting';
import { type Environment, ProgramEnvironment, checkNames } from './program-environment';
import type { StopMonitor } from './stop-monitor';
import type { Emit, ThreadTable } from './thread-table';

const onOff = (on: boolean) => flag(on ? 'on' : 'off');

const environmentOf = ({ env, removedEnv, wrapper }: LaunchSettings): Environment => ({
  env,
  removed: removedEnv ?? [],
  wrapper: wrapper ?? '',
});

/** Redirections, wildcards and variables would become literal as plain arguments. */
const needsShell = (args: string) =>
  /[<>|&;*?~$`'"\\#(){}[\]]/.test(args.replace(/'[^']*'|\\.|"[^"$`]*"/g, ''));

/** Keeps gdb's settings equal to the launch settings, whichever side changes. */
export class LaunchSetup {
  /** What gdb has. Settings that still equal it are left alone, so ~/.gdbinit has its say. */
  private applied = DEFAULT_LAUNCH_SETTINGS;
  private wanted = DEFAULT_LAUNCH_SETTINGS;
  private readonly environment: ProgramEnvironment;
  private gdbArgs = '';
  private argsAsApplied = '';
  /** gdb's own working directory, which `cd` changes, and the program's by default. */
  private readonly folder = { first: '', now: '', sent: '' };
  private fromConsole: Partial<LaunchSettings> = {};
  private readonly fork = { mode: 'parent', detach: 'on' };
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly gdb: MiConnection,
    private readonly table: ThreadTable,
    private readonly monitor: StopMonitor,
    private readonly hangups: HangupGuard,
    private readonly emit: Emit,
  ) {
    this.environment = new ProgramEnvironment(gdb);
    gdb.on('async', (name, data) => {
      if (name === 'cmd-param-changed') this.onParameter(data);
    });
    monitor.addFilter(({ frame }) => {
      if (frame) monitor.inBackground(this.applyLocking());
    });
    const removeFilter = monitor.addFilter(({ reason }) => {
      if (reason.kind !== 'exit' || this.environment.lent.length === 0) return;
      removeFilter();
      emit({ type: 'notice', severity: 'info', message: LEAKS_NOT_CHECKED });
    });
  }

  async initialise(): Promise<void> {
    await this.environment.initialise();
    this.gdbArgs = await this.gdbArguments();
    this.folder.first = this.folder.now = await this.gdbFolder();
    const { value } = await this.gdb.send(mi`-gdb-show non-stop`);
    this.monitor.nonStop = value === 'on';
  }

  async configure(settings: LaunchSettings): Promise<void> {
    checkNames([...settings.env.map(({ name }) => name), ...(settings.removedEnv ?? [])]);
    await this.inTurn(async () => {
      this.wanted = settings;
      if (await this.isAtFirstInferior()) await this.applyToInferior();
      await this.update('followFork', () => this.setFollowFork(settings.followFork));
      await this.guardChildren();
    });
    if (this.gdbArgs && !this.argsAsApplied) this.showArgumentsOfInitFile();
    if (this.table.isLive && !this.table.firstRunning) await this.applyLocking();
  }

  /** A new build may have gained or lost a sanitizer. */
  afterLoad(): Promise<void> {
    return this.inTurn(async () => {
      if (await this.isAtFirstInferior()) await this.applyToInferior();
    });
  }

  /** For the settings that gdb takes only while there is no process. */
  async beforeProcess(): Promise<void> {
    await this.inTurn(() => this.applyToInferior().then(() => this.guardChildren()));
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
    await this.inTurn(async () => {
      await this.guardChildren();
      if (!(await this.isAtFirstInferior())) return;
      await this.readArguments();
      await this.readFolder();
      if (!(await this.environment.readConsoleChanges())) return;
      const { env, removed, wrapper } = this.environment.applied;
      this.adopt({ env, removedEnv: removed, wrapper });
    });
    const changes = this.fromConsole;
    this.fromConsole = {};
    return changes;
  }

  /** They are not saved, so that the file keeps its say. */
  private showArgumentsOfInitFile(): void {
    const settings = { shellArgs: (this.argsAsApplied = this.gdbArgs) };
    this.wanted = { ...this.wanted, ...settings };
    this.emit({ type: 'console-command', changes: { settings, signals: [] } });
  }

  /** `run ARGS` changes them with no notification. */
  private async readArguments(): Promise<void> {
    const args = await this.gdbArguments();
    if (args === this.gdbArgs) return;
    this.gdbArgs = args;
    this.adopt(
      needsShell(args) ? { shellArgs: args } : { args: splitWords(args), shellArgs: undefined },
    );
    this.argsAsApplied = this.wantedArguments;
  }

  private async readFolder(): Promise<void> {
    const now = await this.gdbFolder();
    if (now === this.folder.now) return;
    this.folder.now = now;
    if (this.applied.cwd === '') this.adopt({ cwd: now });
    await this.setFolder(this.applied.cwd);
  }

  /** After `run ARGS`, gdb 13's -gdb-show still has those from before. */
  private async gdbArguments(): Promise<string> {
    const { output } = await this.gdb.request(cli('show args'));
    return /"(.*)"/s.exec(output)?.[1] ?? '';
  }

  private async gdbFolder(): Promise<string> {
    const reply = await this.gdb.attempt(mi`-environment-pwd`);
    return textOf(reply?.data ?? {}, 'cwd') ?? this.folder.now;
  }

  /** A followed child has arguments, a folder and an environment of its own, which go with it. */
  private async isAtFirstInferior(): Promise<boolean> {
    const [first, ...others] = this.table.inferiors;
    if (others.length === 0) return true;
    const reply = await this.gdb.attempt(mi`-data-evaluate-expression $_inferior`);
    return Number(textOf(reply?.data ?? {}, 'value')) === first?.id;
  }

  /** Reading and writing both take several commands, and either would misread the other's half. */
  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.turn.then(work);
    this.turn = done.catch(() => {});
    return done;
  }

  private get wantedArguments(): string {
    return this.wanted.shellArgs ?? joinWords(this.wanted.args);
  }

  private async applyToInferior(): Promise<void> {
    const { wanted, wantedArguments } = this;
    if (wantedArguments !== this.argsAsApplied) {
      await this.gdb.send(setText('args', wantedArguments));
      this.gdbArgs = this.argsAsApplied = wantedArguments;
    }
    await this.update('cwd', () => this.setFolder(wanted.cwd));
    const lent = withoutLeakCheck(this.table.inferiors[0]?.program, wanted.env);
    await this.environment.apply(environmentOf(wanted), lent);
  }

  private adopt(changes: Partial<LaunchSettings>): void {
    this.applied = { ...this.applied, ...changes };
    this.wanted = { ...this.wanted, ...changes };
    this.fromConsole = { ...this.fromConsole, ...changes };
  }

  private onParameter(data: MiTuple): void {
    const value = textOf(data, 'value') ?? '';
    switch (textOf(data, 'param')) {
      case 'cwd':
        if (value === this.folder.sent || this.table.inferiors.length > 1) return;
        return this.adopt({ cwd: value.startsWith('~') ? value : resolve(this.folder.now, value) });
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

  private guardChildren(): Promise<void> {
    return this.hangups.set(this.wanted.followFork !== 'parent');
  }

  private setFolder(cwd: string): Promise<unknown> {
    const folder = cwd.startsWith('~') ? cwd : resolve(this.folder.first, cwd);
    // gdb trims the text, and would cut a space off the end of the folder's name.
    return this.gdb.send(setText('cwd', (this.folder.sent = `${folder}/`)));
  }

  private async setFollowFork(follow: LaunchSettings['followFork']): Promise<void> {
    this.fork.mode = follow === 'child' ? 'child' : 'parent';
    this.fork.detach = follow === 'both' ? 'off' : 'on';
    await this.gdb.send(mi`-gdb-set follow-fork-mode ${flag(this.fork.mode)}`);
    await this.gdb.send(mi`-gdb-set detach-on-fork ${flag(this.fork.detach)}`);
    await this.gdb.send(mi`-gdb-set schedule-multiple ${onOff(follow === 'both')}`);
  }
}
