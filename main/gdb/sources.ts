import { posix } from 'node:path';
import type { SourceIndex } from '../../app/engine';
import type { CodeLocation } from '../../app/model/breakpoints';
import { type LoadedModule, moduleAt } from '../../app/model/code';
import type { SourceLine } from '../../app/model/execution';
import type { PathMapping } from '../../app/model/workspace';
import type { GdbBreakpoints } from './breakpoints/control';
import type { MiConnection } from './mi/connection';
import { numberOf, textOf, tuplesOf } from './mi/fields';
import { cli, cliWord, mi } from './mi/quoting';

export class GdbSources implements SourceIndex {
  private mappings: PathMapping[] = [];

  constructor(
    private readonly gdb: MiConnection,
    private readonly breakpoints: GdbBreakpoints,
  ) {}

  async files(): Promise<string[]> {
    const data = await this.gdb.send(mi`-file-list-exec-source-files`, 'Listing source files');
    const paths = tuplesOf(data, 'files').flatMap((file) => textOf(file, 'fullname') ?? []);
    // A library's headers are named by many ways round.
    const byPlace = new Map(paths.map((path) => [posix.normalize(path), path]));
    return [...byPlace.values()].filter((path) => !/<(built-in|artificial)>$/.test(path));
  }

  /** A bootloader has a `main` too, so `modules` says which is the program's. */
  async entry(modules?: () => Promise<LoadedModule[]>): Promise<SourceLine | undefined> {
    const found = await this.breakpoints.locate({ spec: `-qualified ${await this.mainName()}` });
    const loaded = (found.length > 1 && (await modules?.())) || [];
    const isOwn = ({ address }: CodeLocation) =>
      address && moduleAt(loaded, BigInt(address))?.isProgram;
    const at = found.find(isOwn) ?? found[0];
    return at?.file && at.line ? { file: at.file, line: at.line } : undefined;
  }

  /** Rust's and Ada's `main` is start-up code that calls the user's, which has another name. */
  async mainName(): Promise<string> {
    const read = async (command: string) => (await this.gdb.attempt(cli(command)))?.output ?? '';
    const adaName = await read('x/s &__gnat_ada_main_program_name');
    const ada = /"(?:_ada_)?(\w+)/.exec(adaName);
    if (ada) return ada[1]!;
    if (!(await read('show language')).includes('rust')) return 'main';
    const functions = await read('info functions -q -n ::main$');
    return /fn (\w+::main)\(/.exec(functions)?.[1] ?? 'main';
  }

  async has(file: string): Promise<boolean> {
    return (await this.gdb.attempt(mi`-symbol-list-lines ${file}`)) !== undefined;
  }

  /** The lines of a file that have code, in order. */
  async lines(file: string): Promise<number[]> {
    const reply = await this.gdb.attempt(mi`-symbol-list-lines ${file}`);
    const lines = tuplesOf(reply?.data ?? {}, 'lines').map((row) => numberOf(row, 'line') ?? 0);
    return [...new Set(lines)].filter((line) => line > 0).sort((a, b) => a - b);
  }

  async setMappings(mappings: PathMapping[]): Promise<void> {
    if (this.mappings.length + mappings.length === 0) return;
    for (const { from } of this.mappings) {
      await this.gdb.attempt(cli(`unset substitute-path ${cliWord(from)}`));
    }
    this.mappings = mappings;
    for (const { from, to } of mappings) {
      await this.gdb.send(cli(`set substitute-path ${cliWord(from)} ${cliWord(to)}`));
    }
    await this.breakpoints.table.refresh();
  }
}
