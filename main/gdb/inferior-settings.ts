import { resolve } from 'node:path';
import type { LaunchSettings } from '../../app/model/target';
import { joinWords, splitWords } from '../../app/shell-words';
import { withoutLeakCheck } from './leak-check';
import type { MiConnection } from './mi/connection';
import { textOf } from './mi/fields';
import { cli, mi, setText } from './mi/quoting';
import { ProgramEnvironment } from './program-environment';
import type { ThreadTable } from './thread-table';

/** Redirections, wildcards and variables would become literal as plain arguments. */
const needsShell = (args: string) =>
  /[<>|&;*?~$`'"\\#(){}[\]]/.test(args.replace(/'[^']*'|\\.|"[^"$`]*"/g, ''));

const argumentsOf = ({ shellArgs, args }: Pick<LaunchSettings, 'args' | 'shellArgs'>) =>
  shellArgs ?? joinWords(args);

/**
 * The arguments, folder and environment of the next run. gdb has a set for each inferior, and a
 * followed child's goes with it, so they are read and written only while the first is selected.
 */
export class InferiorSettings {
  private readonly environment: ProgramEnvironment;
  /** Each as gdb last had it, and as the launch settings did. */
  private readonly args = { gdb: '', settings: '' };
  private readonly cwd = { gdb: '', settings: '' };
  /** gdb's own working directory, which `cd` changes, and the program's by default. */
  private readonly folder = { first: '', now: '' };

  constructor(
    private readonly gdb: MiConnection,
    private readonly table: ThreadTable,
  ) {
    this.environment = new ProgramEnvironment(gdb);
  }

  get skipsLeakCheck(): boolean {
    return this.environment.lent.length > 0;
  }

  async initialise(): Promise<void> {
    await this.environment.initialise();
    this.args.gdb = await this.readArguments();
    this.folder.first = this.folder.now = await this.readFolder();
  }

  async apply(wanted: LaunchSettings): Promise<void> {
    if (!(await this.isAtFirstInferior())) return;
    const args = argumentsOf(wanted);
    if (args !== this.args.settings) {
      await this.gdb.send(setText('args', args));
      this.args.gdb = this.args.settings = args;
    }
    if (wanted.cwd !== this.cwd.settings) await this.setFolder(wanted.cwd);
    const { env, removedEnv: removed = [], wrapper = '' } = wanted;
    const lent = withoutLeakCheck(this.table.inferiors[0]?.program, env);
    await this.environment.apply({ env, removed, wrapper }, lent);
  }

  /** Those that an init file set, once, if the launch settings have none. */
  takeInitialArguments(): string | undefined {
    const { args } = this;
    return args.gdb && !args.settings ? (args.settings = args.gdb) : undefined;
  }

  async takeConsoleChanges(): Promise<Partial<LaunchSettings>> {
    if (!(await this.isAtFirstInferior())) return {};
    const changes = { ...(await this.changedArguments()), ...(await this.changedFolder()) };
    if (!(await this.environment.readConsoleChanges())) return changes;
    const { env, removed, wrapper } = this.environment.applied;
    return { ...changes, env, removedEnv: removed, wrapper };
  }

  private async changedArguments(): Promise<Partial<LaunchSettings>> {
    const text = await this.readArguments();
    if (text === this.args.gdb) return {};
    const words = needsShell(text) ? undefined : splitWords(text);
    [this.args.gdb, this.args.settings] = [text, words ? joinWords(words) : text];
    return words ? { args: words, shellArgs: undefined } : { shellArgs: text };
  }

  private async changedFolder(): Promise<Partial<LaunchSettings>> {
    const [before, now] = [this.folder.now, await this.readFolder()];
    const set = textOf(await this.gdb.send(mi`-gdb-show cwd`), 'value') ?? '';
    this.folder.now = now;
    const followsCd = set === '' && now !== before;
    if (set === this.cwd.gdb && !followsCd) return {};
    const cwd = set.startsWith('~') ? set : resolve(now, set);
    await this.setFolder(cwd);
    return { cwd };
  }

  private async setFolder(cwd: string): Promise<void> {
    // gdb trims the text, and would cut a space off the end of the folder's name.
    const folder = `${cwd.startsWith('~') ? cwd : resolve(this.folder.first, cwd)}/`;
    await this.gdb.send(setText('cwd', folder));
    [this.cwd.gdb, this.cwd.settings] = [folder, cwd];
  }

  /** After `run ARGS`, gdb 13's -gdb-show still has those from before. */
  private async readArguments(): Promise<string> {
    const { output } = await this.gdb.request(cli('show args'));
    return /"(.*)"/s.exec(output)?.[1] ?? '';
  }

  private async readFolder(): Promise<string> {
    const reply = await this.gdb.attempt(mi`-environment-pwd`);
    return textOf(reply?.data ?? {}, 'cwd') ?? this.folder.now;
  }

  private async isAtFirstInferior(): Promise<boolean> {
    const [first, ...others] = this.table.inferiors;
    if (others.length === 0) return true;
    const reply = await this.gdb.attempt(mi`-data-evaluate-expression $_inferior`);
    return Number(textOf(reply?.data ?? {}, 'value')) === first?.id;
  }
}
