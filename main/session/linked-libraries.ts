import type { CodeLocation, Place } from '../../app/model/breakpoints';
import { type LoadedModule, isPlaced } from '../../app/model/code';
import type { SessionState } from '../../app/model/session-state';
import type { SymbolEntry } from '../../app/model/symbols';
import { baseName, isToolchainSource } from '../../app/paths';
import { isOwnModule } from '../../native/report/own-code';
import { findNeededLibraries } from '../targets/needed-libraries';
import { expandHome } from '../targets/home-paths';
import { userEnvironment } from '../targets/user-environment';
import type { CodeViews } from './code-views';

const MAX_MATCHES = 2000;

export const isOwn = (parts: LoadedModule) => isOwnModule({ name: baseName(parts.path), parts });

/** A library that is known by its file alone, and so has no addresses. */
export function unloadedLibrary(path: string, hasDebugInfo = true): LoadedModule {
  const nowhere = { start: '0x0', end: '0x0', loadBias: '0x0' };
  const symbols = hasDebugInfo ? 'debug' : 'names';
  return { ...nowhere, path, file: path, isProgram: false, symbols };
}

/** The libraries that the program will load as it starts, less those that gdb has. */
export function awaitedLibraries(state: SessionState, loaded: LoadedModule[]): LoadedModule[] {
  const { target, program, settings } = state;
  if (target?.kind !== 'launch' || !program || !settings) return [];
  const env = { ...userEnvironment() };
  for (const name of settings.removedEnv ?? []) delete env[name];
  for (const { name, value } of settings.env) env[name] = value;
  const names = new Set(loaded.map(({ path }) => baseName(path)));
  return findNeededLibraries(program, { cwd: expandHome(settings.cwd), env })
    .filter(({ path }) => !names.has(baseName(path)))
    .map(({ path, hasDebugInfo }) => unloadedLibrary(path, hasDebugInfo));
}

const untagged = (name: string) => name.replace(/\[abi:\w+\]/g, '');
const withoutParameters = (name: string) => untagged(name).replace(/\([^]*\)[\w &]*$/, '');

/** Answers for the user's own libraries what gdb can answer only once they are loaded. */
export class LinkedLibraries {
  constructor(private readonly code: CodeViews) {}

  async sourceFiles(): Promise<string[]> {
    const context = await this.context();
    return context ? this.code.symbols.call('sourceFiles', context) : [];
  }

  async locate(place: Place): Promise<CodeLocation[]> {
    if ('line' in place) {
      const isIt = (file: string) => file === place.file || file.endsWith(`/${place.file}`);
      return (await this.sourceFiles()).filter(isIt).map((file) => ({ file, line: place.line }));
    }
    const [, qualified, , wanted = ''] = /^(-qualified )?('?)(.*)\2$/.exec(place.spec.trim()) ?? [];
    const word = /\w+$/.exec(withoutParameters(wanted))?.[0];
    const isNamed = (name: string) =>
      name === untagged(wanted) || (!qualified && name.endsWith(`::${wanted}`));
    return (word ? await this.functions(word) : [])
      .filter(({ name }) => isNamed(untagged(name)) || isNamed(withoutParameters(name)))
      .map(({ name, file, line }) => ({ function: name, file, line }));
  }

  async complete(spec: string): Promise<string[]> {
    if (!/^[\w:~.-]+$/.test(spec)) return [];
    const names = (await this.functions(spec)).map(({ name }) => untagged(name));
    const files = (await this.sourceFiles()).map(baseName);
    const isBegun = (name: string) =>
      name.startsWith(spec) || withoutParameters(name).includes(`::${spec}`);
    return [...new Set([...names, ...files])].filter(isBegun);
  }

  async matchFunctions(pattern: string): Promise<Place[]> {
    const found = await this.functions(pattern);
    const names = found.flatMap(({ name, file }) => (file ? untagged(name) : []));
    return [...new Set(names)].map((name) => ({ spec: `-qualified ${name}` }));
  }

  private async context() {
    const { modules, mappings } = await this.code.context();
    const awaited = modules.filter((each) => each.file && !isPlaced(each) && isOwn(each));
    return awaited.length > 0 ? { modules: awaited, mappings } : undefined;
  }

  private async functions(pattern: string): Promise<SymbolEntry[]> {
    const context = await this.context();
    const query = { kind: 'function', pattern, order: 'match', everywhere: false } as const;
    while (context) {
      const page = await this.code.symbols.call('search', context, query, 0, MAX_MATCHES);
      // The standard library's templates are in every library.
      if (!page.isPartial) return page.entries.filter(({ file = '' }) => !isToolchainSource(file));
    }
    return [];
  }
}
