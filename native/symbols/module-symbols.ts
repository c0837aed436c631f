import type { SymbolKind } from '../../app/model/symbols';
import { isToolchainSource } from '../../app/paths';
import type { Architecture } from '../arch/architecture';
import { knownArchitectureOf } from '../arch/architectures';
import { x86_64 } from '../arch/x86-64';
import { lazy } from '../binary/lazy';
import { NO_BYTES } from '../binary/source';
import type { ElfFile } from '../elf/elf-file';
import { loadedRange } from '../elf/image';
import type { DebugFiles } from '../modules/debug-files';
import { LoadedProgram } from '../modules/loaded-program';
import { Module } from '../modules/module';
import { normalisedSource } from '../modules/source-paths';
import { FrameNames } from '../values/frame-names';
import type { Catalogue } from './catalogue';
import { functionsOf, variablesOf } from './linked-symbols';
import { typesOf } from './type-catalogue';

const NO_MACHINE = { memory: { read: () => NO_BYTES }, registers: { get: () => undefined } };

/** What one file can tell with no process. Addresses are those in the file. */
export class ModuleSymbols {
  readonly module: Module;
  private readonly architecture: Architecture;

  constructor(
    readonly file: ElfFile,
    debugFiles: DebugFiles,
  ) {
    // Names and layouts need little of the processor, so they serve for any that gdb knows.
    const { addressSize, littleEndian } = file;
    this.architecture = knownArchitectureOf(file) ?? {
      ...x86_64,
      addressSize,
      littleEndian,
      registers: [],
    };
    const parts = {
      ...loadedRange(file, 0n),
      path: file.path,
      isProgram: true,
      loadBias: 0n,
      file,
    };
    this.module = new Module(parts, this.architecture, debugFiles);
  }

  catalogue(kind: SymbolKind): Catalogue {
    return {
      function: this.functions,
      variable: this.variables,
      type: this.types,
      file: this.files,
    }[kind]();
  }

  readonly registerName = (dwarfNumber: number): string =>
    this.architecture.registers.find((register) => register.dwarfNumber === dwarfNumber)?.name ??
    `r${dwarfNumber}`;

  readonly types = lazy(() => typesOf(this.module.debugInfo, this.typeReader()));
  private readonly functions = lazy(() => functionsOf(this.module));
  private readonly variables = lazy(() => variablesOf(this.module, this.typeReader()));

  private readonly files = lazy((): Catalogue => {
    const paths = [
      ...new Set(Array.from(this.module.debugInfo?.sourceFiles() ?? [], normalisedSource)),
    ];
    return {
      count: paths.length,
      name: (id) => paths[id]!,
      isSystem: (id) => isToolchainSource(paths[id]!),
      details: (id) => ({ file: paths[id] }),
    };
  });

  private readonly typeReader = lazy(() => {
    const program = new LoadedProgram(this.architecture, [this.module]);
    const nowhere = {
      program,
      machine: NO_MACHINE,
      lookupAddress: this.module.end,
      cfa: undefined,
      caller: () => undefined,
    };
    return new FrameNames(nowhere, 0).readerOf(this.module).types;
  });
}
