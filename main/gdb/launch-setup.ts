import { statSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../../app/errors';
import { DEFAULT_LAUNCH_SETTINGS, type LaunchSettings } from '../../app/model/target';
import { joinWords, splitWords } from '../../app/shell-words';
import type { MiConnection } from './mi/connection';
import { textOf } from './mi/fields';
import type { MiTuple } from './mi/parser';
import { cli, flag, mi, setText } from './mi/quoting';
import type { StopMonitor } from './stop-monitor';
import type { ThreadTable } from './thread-table';

const onOff = (on: boolean) => flag(on ? 'on' : 'off');

/** gdb trims the ends of a value, and takes a leading "=" or an empty one for something else. */
const gdbWouldAlter = (value: string) => value !== value.trim() || /^(=|$)/.test(value);

/** Keeps gdb's settings equal to the launch settings, whichever side changes. */
export class LaunchSetup {
  /** What gdb has. Settings that still equal it are left alone, so ~/.gdbinit has its say. */
  private applied = DEFAULT_LAUNCH_SETTINGS;
  private wanted = DEFAULT_LAUNCH_SETTINGS;
  private gdbArgs = '';
  private fromConsole: Partial<LaunchSettings> = {};
  private readonly fork = { mode: 'parent', detach: 'on' };
  private applying = false;

  constructor(
    private readonly gdb: MiConnection,
    private readonly table: ThreadTable,
    private readonly monitor: StopMonitor,
  ) {
    gdb.on('async', (name, data) => {
      if (name === 'cmd-param-changed' && !this.applying) this.onParameter(data);
    });
    monitor.addFilter(({ frame }) => {
      if (frame) monitor.inBackground(this.applyLocking());
    });
  }

  /** Undoes what gdb and Faultline put in the environment for their own sakes. */
  async initialise(): Promise<void> {
    for (const name of ['LINES', 'COLUMNS', 'SHELL']) await this.restoreVariable(name);
    const { value } = await this.gdb.send(mi`-gdb-show non-stop`);
    this.monitor.nonStop = value === 'on';
  }

  async configure(settings: LaunchSettings): Promise<void> {
    const invalid = settings.env.find(({ name }) => !/^[^\s=-][^\s=]*$/.test(name));
    if (invalid) {
      throw new UserError(
        `"${invalid.name}" cannot name an environment variable. Leave out spaces and "=".`,
      );
    }
    this.wanted = settings;
    this.applying = true;
    try {
      await this.update('args', () => this.setArguments(settings.args));
      // gdb trims the text, and would cut a space off the end of the folder's name.
      await this.update('cwd', () =>
        this.gdb.send(setText('cwd', settings.cwd && `${settings.cwd}/`)),
      );
      await this.update('env', () => this.setEnvironment(settings.env));
      await this.update('followFork', () => this.setFollowFork(settings.followFork));
    } finally {
      this.applying = false;
    }
    if (this.table.isLive && !this.table.firstRunning) await this.applyLocking();
  }

  /** For the settings that gdb takes only while there is no process. */
  async beforeProcess(): Promise<void> {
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
    // `run ARGS` changes them with no notification.
    const args = textOf(await this.gdb.send(mi`-gdb-show args`), 'value') ?? '';
    const unquoted = args.replace(/'[^']*'|\\.|"[^"$`]*"/g, '');
    // Redirections and wildcards stay with gdb: as launch settings, they would become literal.
    if (args !== this.gdbArgs && !/[<>|&;*?~$`'"]/.test(unquoted))
      this.adopt({ args: splitWords(args) });
    this.gdbArgs = args;
    const changes = this.fromConsole;
    this.fromConsole = {};
    return changes;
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
        return this.adopt({ cwd: value });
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

  private async setArguments(args: string[]): Promise<void> {
    this.gdbArgs = joinWords(args);
    await this.gdb.send(setText('args', this.gdbArgs));
  }

  private async setFollowFork(follow: LaunchSettings['followFork']): Promise<void> {
    this.fork.mode = follow === 'child' ? 'child' : 'parent';
    this.fork.detach = follow === 'both' ? 'off' : 'on';
    await this.gdb.send(mi`-gdb-set follow-fork-mode ${flag(this.fork.mode)}`);
    await this.gdb.send(mi`-gdb-set detach-on-fork ${flag(this.fork.detach)}`);
    await this.gdb.send(mi`-gdb-set schedule-multiple ${onOff(follow === 'both')}`);
  }

  private async setEnvironment(env: LaunchSettings['env']): Promise<void> {
    for (const { name } of this.applied.env) await this.restoreVariable(name);
    // The shell that starts the program would drop a name that it cannot use itself.
    const needsWrapper = ({ name, value }: (typeof env)[number]) =>
      gdbWouldAlter(value) || !/^[A-Za-z_]\w*$/.test(name);
    for (const variable of env.filter((variable) => !needsWrapper(variable))) {
      await this.gdb.send(setText('environment', `${variable.name}=${variable.value}`));
    }
    const wrapped = env.filter(needsWrapper).map(({ name, value }) => `${name}=${value}`);
    if (wrapped.length > 0)
      await this.gdb.send(setText('exec-wrapper', `env ${joinWords(wrapped)}`));
    else if (this.applied.env.some(needsWrapper)) await this.gdb.send(cli('unset exec-wrapper'));
  }

  private restoreVariable(name: string): Promise<unknown> {
    const value = process.env[name];
    return this.gdb.send(
      value ? setText('environment', `${name}=${value}`) : cli(`unset environment ${name}`),
    );
  }
}
