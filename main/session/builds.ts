import { attempt } from '../../app/errors';
import { type LoadedModule, moduleAt } from '../../app/model/code';
import type { SourceLine } from '../../app/model/execution';
import type { BuiltFunction } from '../../native/symbols/source-code';
import { type Program, inspectProgram } from '../targets/program';
import type { CodeViews } from './code-views';
import { isOwn, unloadedLibrary } from './linked-libraries';

/** The program or a library, as it was last built. */
export interface Build {
  id: string;
  modified: number;
  /** Absent for the program. */
  library?: string;
}

/** Which file holds a piece of code, and what its build says of it. */
export class Builds {
  /** The build of each library that breakpoints were last placed for. */
  private readonly followed = new Map<string, string>();

  constructor(
    private readonly code: CodeViews,
    private readonly program: () => Program | undefined,
  ) {}

  /** The program is the one that gdb has. A library is as the next run will find it. */
  of(library: string | undefined): Build | undefined {
    const file = library ? attempt(() => inspectProgram(library)) : this.program();
    if (library && file && !this.followed.has(library)) this.followed.set(library, file.build);
    return file && { id: file.build, modified: file.modified, library };
  }

  /** Notes the builds that a run is about to load. */
  watch(libraries: { path: string }[]): void {
    for (const { path } of libraries) this.of(path);
  }

  isOnDisk({ build, library }: { build?: string; library?: string }): boolean {
    const path = library ?? this.program()?.path;
    return path !== undefined && attempt(() => inspectProgram(path))?.build === build;
  }

  get rebuiltLibraries(): string[] {
    return [...this.followed].flatMap(([path, id]) =>
      (this.of(path)?.id ?? id) === id ? [] : path,
    );
  }

  takeRebuiltLibraries(): string[] {
    const rebuilt = this.rebuiltLibraries;
    for (const path of rebuilt) this.followed.set(path, this.of(path)?.id ?? '');
    return rebuilt;
  }

  async moduleAt(address: string): Promise<LoadedModule | undefined> {
    return moduleAt(await this.code.modules(), BigInt(address));
  }

  async libraryAt(address: string): Promise<string | undefined> {
    const module = await this.moduleAt(address);
    return module?.isProgram ? undefined : module?.file;
  }

  async libraryOfSource(file: string): Promise<string | undefined> {
    const context = await this.code.context();
    const modules = context.modules.filter(
      (each) => !each.isProgram && each.symbols === 'debug' && isOwn(each),
    );
    if (modules.length === 0) return undefined;
    return this.code.symbols.call('moduleOfSource', { ...context, modules }, file);
  }

  async functionsNamed({ library }: Build, file: string, name: string): Promise<BuiltFunction[]> {
    const context = await this.code.context();
    const listed = context.modules.find((each) =>
      library ? each.file === library : each.isProgram,
    );
    const module = listed ?? (library && unloadedLibrary(library));
    if (!module) return [];
    return this.code.symbols.call('builtFunctions', { ...context, modules: [module] }, file, name);
  }

  /** For each address, the inlined calls that it lies in, innermost first. */
  async inlinedCallsAt(addresses: string[]): Promise<SourceLine[][]> {
    return this.code.symbols.call('inlinedCallsAt', await this.code.context(), addresses);
  }
}
