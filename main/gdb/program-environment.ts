import { UserError } from '../../app/errors';
import type { LaunchSettings } from '../../app/model/target';
import { joinWords } from '../../app/shell-words';
import { userEnvironment } from '../targets/user-environment';
import { gdbVariables } from './gdb-process';
import type { MiConnection } from './mi/connection';
import { textOf } from './mi/fields';
import { cli, mi, setText } from './mi/quoting';

type Variable = LaunchSettings['env'][number];

/** How the program's environment differs from the user's. */
export interface Environment {
  env: Variable[];
  removed: string[];
  /** A command that starts the program, such as `nice`. */
  wrapper: string;
}

const NAME = /^[^\s=-][^\s=]*$/;
/** gdb adds these for the size of its own terminal. */
const TERMINAL_SIZE = ['LINES', 'COLUMNS'];

/**
 * gdb trims the ends of a value, and takes a leading "=" or an empty one for something else. The
 * shell that starts the program would drop a name that it cannot use itself.
 */
const needsWrapper = ({ name, value }: Variable) =>
  value !== value.trim() || /^(=|$)/.test(value) || !/^[A-Za-z_]\w*$/.test(name);

export function checkNames(names: string[]): void {
  const invalid = names.find((name) => !NAME.test(name));
  if (invalid === undefined) return;
  throw new UserError(
    `"${invalid}" cannot name an environment variable. Leave out spaces and "=".`,
  );
}

/** The environment that gdb gives the next process. */
export class ProgramEnvironment {
  applied: Environment = { env: [], removed: [], wrapper: '' };
  /** Faultline's own additions, which are no part of the settings. */
  lent: Variable[] = [];
  private readonly users = userEnvironment();
  private listing = '';
  /** The user's wrapper, behind our own. */
  private wholeWrapper = '';

  constructor(private readonly gdb: MiConnection) {}

  /** Undoes what gdb and Faultline put there for their own sakes, unless ~/.gdbinit has. */
  async initialise(): Promise<void> {
    const listed = (await this.list()).split('\n');
    const ours = Object.entries(gdbVariables())
      .filter(([name, value]) => listed.includes(`${name}=${value}`))
      .map(([name]) => name);
    for (const name of [...TERMINAL_SIZE, ...ours]) await this.put(name, this.users[name]);
    this.listing = await this.list();
  }

  async apply(wanted: Environment, lent: Variable[]): Promise<void> {
    const before = this.assignments(this.applied, this.lent);
    const after = this.assignments(wanted, lent);
    const isSame = (name: string) =>
      before.has(name) === after.has(name) && before.get(name) === after.get(name);
    const changed = [...new Set([...before.keys(), ...after.keys()])].filter((n) => !isSame(n));
    for (const name of changed)
      await this.put(name, after.has(name) ? after.get(name) : this.users[name]);
    await this.setWrapper(wanted);
    [this.applied, this.lent] = [wanted, lent];
    if (changed.length > 0) this.listing = await this.list();
  }

  /** gdb announces none of these. Returns whether the console has changed anything. */
  async readConsoleChanges(): Promise<boolean> {
    const listing = await this.list();
    const whole = textOf(await this.gdb.send(mi`-gdb-show exec-wrapper`), 'value') ?? '';
    if (listing === this.listing && whole === this.wholeWrapper) return false;

    let { env, removed, wrapper } = this.applied;
    for (const name of namesThatDiffer(this.listing, listing)) {
      const value = await this.valueOf(name);
      env = env.filter((variable) => variable.name !== name);
      removed = removed.filter((other) => other !== name);
      this.lent = this.lent.filter((variable) => variable.name !== name);
      if (value !== undefined) env.push({ name, value });
      else if (name in this.users) removed.push(name);
    }
    if (whole !== this.wholeWrapper) wrapper = whole;
    [this.listing, this.wholeWrapper] = [listing, whole];
    this.applied = { env, removed, wrapper };
    await this.setWrapper(this.applied);
    return true;
  }

  /** What gdb itself is told, where undefined removes the variable. */
  private assignments({ env, removed }: Environment, lent: Variable[]) {
    return new Map<string, string | undefined>([
      ...removed.map((name) => [name, undefined] as const),
      ...[...env, ...lent]
        .filter((variable) => !needsWrapper(variable))
        .map(({ name, value }) => [name, value] as const),
    ]);
  }

  private async setWrapper({ env, wrapper }: Environment): Promise<void> {
    const words = env.filter(needsWrapper).map(({ name, value }) => `${name}=${value}`);
    const whole = words.length > 0 ? `env ${joinWords(words)} ${wrapper}`.trim() : wrapper;
    if (whole === this.wholeWrapper) return;
    await this.gdb.send(whole ? setText('exec-wrapper', whole) : cli('unset exec-wrapper'));
    this.wholeWrapper = whole;
  }

  private put(name: string, value: string | undefined): Promise<unknown> {
    return this.gdb.send(
      value === undefined
        ? cli(`unset environment ${name}`)
        : setText('environment', `${name}=${value}`),
    );
  }

  private async list(): Promise<string> {
    return (await this.gdb.request(cli('show environment'))).output;
  }

  private async valueOf(name: string): Promise<string | undefined> {
    const { output } = await this.gdb.request(cli(`show environment ${name}`));
    return output.startsWith(`${name} = `) ? output.slice(name.length + 3, -1) : undefined;
  }
}

/** A value may have several lines, so a name from here can be a false one. */
function namesThatDiffer(before: string, after: string): Set<string> {
  const [old, now] = [new Set(before.split('\n')), new Set(after.split('\n'))];
  const lines = [...old, ...now].filter((line) => old.has(line) !== now.has(line));
  const names = lines.map((line) => line.slice(0, Math.max(0, line.indexOf('='))));
  return new Set(names.filter((name) => NAME.test(name)));
}
