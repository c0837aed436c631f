import { statSync } from 'node:fs';
import { UserError } from '../../app/errors';
import { type LoadedModule, isPlaced, moduleAt } from '../../app/model/code';
import type { SourceLine } from '../../app/model/execution';
import { hexAddress } from '../../app/model/machine';
import type { AddressFacts, Macro, SymbolPage, SymbolQuery } from '../../app/model/symbols';
import type { PathMapping } from '../../app/model/workspace';
import { baseName } from '../../app/paths';
import { readableName } from '../../native/demangle/demangle';
import { SectionFlag } from '../../native/elf/headers';
import { contains } from '../../native/elf/symbols';
import { expandUse } from '../../native/macros/expand';
import { macrosAt } from '../../native/macros/macro-table';
import { DebugFiles } from '../../native/modules/debug-files';
import { OpenFiles } from '../../native/modules/open-files';
import { normalisedSource } from '../../native/modules/source-paths';
import { isOwnModule } from '../../native/report/own-code';
import { ModuleSymbols } from '../../native/symbols/module-symbols';
import { type Found, findExactly, search } from '../../native/symbols/search';
import { builtFunctions, firstOwnFunction } from '../../native/symbols/source-code';
import { layoutOf } from '../../native/symbols/type-layout';
import { type VariableQuestion, locationsOf } from '../../native/symbols/variable-locations';
import { applyMappings } from '../workspace/path-mappings';
import { type Build, type EditedSource, buildsOf, leadsTo } from './source-builds';

/** Comes with every call, so that a thread that was cancelled needs nothing to start again. */
export interface SymbolContext {
  modules: LoadedModule[];
  mappings: PathMapping[];
}

interface Opened {
  version: string;
  files: OpenFiles;
  symbols?: ModuleSymbols;
}

const inMemory = (address: number | bigint, { loadBias }: LoadedModule) =>
  hexAddress(BigInt.asUintN(64, BigInt(address) + BigInt(loadBias)));

function mapped<Place extends { file?: string }>(place: Place, { mappings }: SymbolContext): Place {
  return place.file ? { ...place, file: applyMappings(place.file, mappings) } : place;
}

/** Answers from the modules' files alone, and so in the same way whichever engine has the target. */
export class SymbolService {
  private readonly opened = new Map<string, Opened>();
  private lastSearch?: { key: string; found: Found };

  search(context: SymbolContext, query: SymbolQuery, from: number, count: number): SymbolPage {
    const modules =
      query.order === 'address'
        ? [...context.modules].sort((a, b) => Number(BigInt(a.start) - BigInt(b.start)))
        : context.modules;
    const sources = modules.flatMap((module) => {
      const isWanted =
        query.everywhere || isOwnModule({ name: baseName(module.path), parts: module });
      const catalogue = isWanted && this.symbolsOf(module)?.catalogue(query.kind);
      return catalogue ? { module, catalogue } : [];
    });
    const key = JSON.stringify([query, sources.map(({ module }) => module.path)]);
    if (this.lastSearch?.key !== key || this.lastSearch.found.isPartial) {
      const catalogues = sources.map(({ catalogue }) => catalogue);
      this.lastSearch = { key, found: search(catalogues, query) };
    }
    const { hits, isPartial } = this.lastSearch.found;
    const entries = hits.slice(from, from + count).map(({ source, id }) => {
      const { module, catalogue } = sources[source]!;
      const address = isPlaced(module) ? catalogue.address?.(id) : undefined;
      return {
        ...mapped(catalogue.details(id), context),
        id,
        module: module.path,
        name: catalogue.name(id),
        size: catalogue.size?.(id),
        padding: catalogue.padding?.(id),
        address: address === undefined ? undefined : inMemory(address, module),
      };
    });
    return { entries, total: hits.length, isPartial };
  }

  layout({ modules }: SymbolContext, modulePath: string, id: number, path: number[]) {
    const type = this.symbolsOf(modules.find((module) => module.path === modulePath))
      ?.types()
      .type(id);
    if (!type) throw new UserError('This type is no longer loaded. Search for it again.');
    return layoutOf(type, path);
  }

  factsAt(context: SymbolContext, address: string): AddressFacts {
    const loaded = moduleAt(context.modules, BigInt(address));
    const symbols = this.symbolsOf(loaded);
    if (!loaded || !symbols) return { address, module: loaded?.path, isCode: false };
    const inFile = BigInt.asUintN(64, BigInt(address) - BigInt(loaded.loadBias));
    const section = symbols.file.sections.find(
      (each) =>
        each.flags & SectionFlag.allocated && each.name !== '.tbss' && contains(each, inFile),
    );
    const isCode = !!(section && section.flags & SectionFlag.execute);
    const symbol = symbols.module.symbolAt(inFile);
    // Even a stripped program's unwind tables say where its functions end.
    const end = symbol?.size
      ? symbol.address + BigInt(symbol.size)
      : isCode && symbols.module.unwindTables.endOfFunction(inFile);
    const { file, line } = (isCode && symbols.module.debugInfo?.sourceFramesAt(inFile)[0]) || {};
    return {
      ...mapped({ file: file && normalisedSource(file), line }, context),
      address,
      module: loaded.path,
      fileAddress: hexAddress(inFile),
      section: section?.name,
      symbol: symbol && readableName(symbol.name),
      offset: symbol && Number(inFile - symbol.address),
      remaining: end ? Number(end - inFile) : undefined,
      isCode,
    };
  }

  /** Takes a function's or variable's name, with or without its parameters, or its linkage name. */
  addressOf(context: SymbolContext, name: string): string | undefined {
    const modules = context.modules.filter(isPlaced);
    for (const module of modules) {
      const symbols = this.symbolsOf(module);
      const linked = symbols?.module.symbolNamed(name);
      if (linked) return inMemory(linked.address, module);
    }
    for (const module of modules) {
      for (const kind of ['function', 'variable'] as const) {
        const catalogue = this.symbolsOf(module)?.catalogue(kind);
        const id = catalogue && findExactly(catalogue, name);
        const address = id === undefined ? undefined : catalogue?.address?.(id);
        if (address !== undefined) return inMemory(address, module);
      }
    }
    return undefined;
  }

  /** @param source The text from the name onwards, which holds its arguments if it has any. */
  macro(context: SymbolContext, file: string, line: number, source: string): Macro | undefined {
    const name = baseName(file);
    const isExact = (path: string) => applyMappings(path, context.mappings) === file;
    // gdb may know the file by its real path, where the compiler recorded a link's.
    for (const isFile of [isExact, (path: string) => baseName(path) === name]) {
      for (const module of context.modules) {
        const isOwn = isOwnModule({ name: baseName(module.path), parts: module });
        const debugInfo = isOwn && this.symbolsOf(module)?.module.debugInfo;
        const macros = debugInfo && macrosAt(debugInfo, name, isFile, line);
        if (!macros) continue;
        const found = macros.get(/^\w*/.exec(source)![0]);
        if (!found) return undefined;
        macros.set('__LINE__', { text: `__LINE__ ${line}` });
        macros.set('__FILE__', { text: `__FILE__ ${JSON.stringify(file)}` });
        const { text, ...place } = found;
        const expansion = expandUse(source, (word) => macros.get(word)?.text);
        return { ...mapped(place, context), definition: text.trim(), expansion };
      }
    }
    return undefined;
  }

  locations(context: SymbolContext, question: VariableQuestion) {
    const module = moduleAt(context.modules, question.address);
    const symbols = this.symbolsOf(module);
    const found = module && symbols && locationsOf(symbols, BigInt(module.loadBias), question);
    return found && { ...found, ranges: found.ranges.map((range) => mapped(range, context)) };
  }

  buildsOf(modules: LoadedModule[], source: EditedSource): Build[] {
    const builds = modules.flatMap((loaded) => {
      const symbols = this.symbolsOf(loaded);
      const modified = symbols?.file.onDisk?.stamp.modified;
      if (!symbols || modified === undefined) return [];
      const { path, isProgram } = loaded;
      return { module: symbols.module, name: baseName(path), isProgram, modified };
    });
    return buildsOf(source, builds);
  }

  sourceFiles({ modules, mappings }: SymbolContext): string[] {
    const files = modules.flatMap((module) => this.filesOf(module));
    return [...new Set(files)].map((file) => applyMappings(file, mappings));
  }

  /** The file of the first module that was compiled from a source. */
  moduleOfSource({ modules, mappings }: SymbolContext, source: string): string | undefined {
    const isWanted = leadsTo(source, mappings);
    return modules.find((module) => this.filesOf(module).some(isWanted))?.file;
  }

  builtFunctions({ modules, mappings }: SymbolContext, source: string, name: string) {
    return modules.flatMap((module) => {
      const debugInfo = this.symbolsOf(module)?.module.debugInfo;
      return debugInfo ? builtFunctions(debugInfo, leadsTo(source, mappings), name) : [];
    });
  }

  firstOwnFunction({ modules, mappings }: SymbolContext): SourceLine | undefined {
    const symbols = this.symbolsOf(modules.find(({ isProgram }) => isProgram));
    return symbols && firstOwnFunction(symbols, (file) => applyMappings(file, mappings));
  }

  inlinedCallsAt(context: SymbolContext, addresses: string[]): SourceLine[][] {
    return addresses.map(BigInt).map((address) => {
      const loaded = moduleAt(context.modules, address);
      const inFile = BigInt.asUintN(64, address - BigInt(loaded?.loadBias ?? 0));
      const frames = this.symbolsOf(loaded)?.module.debugInfo?.sourceFramesAt(inFile) ?? [];
      return frames
        .slice(1)
        .map(({ file = '', line = 0 }) => mapped({ file: normalisedSource(file), line }, context));
    });
  }

  private filesOf(module: LoadedModule): string[] {
    const catalogue = this.symbolsOf(module)?.catalogue('file');
    return Array.from({ length: catalogue?.count ?? 0 }, (_, id) => catalogue!.name(id));
  }

  private symbolsOf(module: LoadedModule | undefined): ModuleSymbols | undefined {
    if (!module?.file) return undefined;
    const { file: path, debugFile, buildId } = module;
    const version = `${buildId ?? statSync(path, { throwIfNoEntry: false })?.mtimeMs} ${debugFile}`;
    const known = this.opened.get(path);
    if (known?.version === version && !known.files.isAnyOverwritten) return known.symbols;
    known?.files.close();
    this.lastSearch = undefined;
    const files = new OpenFiles();
    const file = files.find([path], (found) => !buildId || found.buildId === buildId);
    const debugFiles = new DebugFiles(files, undefined, [], debugFile ? [debugFile] : []);
    const symbols = file && new ModuleSymbols(file, debugFiles);
    this.opened.set(path, { version, files, symbols });
    return symbols;
  }
}
