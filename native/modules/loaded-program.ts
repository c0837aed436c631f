import { registerNamed, type Architecture } from '../arch/architecture';
import { byStart, rangeAt } from '../binary/search';
import type { Program, ProgramModule, ValueArchitecture } from '../values/program';
import type { Module } from './module';

/** The modules of one address space, as the unwinder and the value reader see them. */
export class LoadedProgram implements Program {
  readonly architecture: ValueArchitecture;
  /** The program first. */
  readonly modules: Module[];
  private readonly byAddress: Module[];

  constructor(architecture: Architecture, modules: Module[]) {
    const { name, addressSize, littleEndian } = architecture;
    const register = (wanted: string) => registerNamed(architecture, wanted);
    this.architecture = { name, addressSize, littleEndian, register };
    this.modules = [...modules].sort(
      (a, b) => Number(b.parts.isProgram) - Number(a.parts.isProgram),
    );
    this.byAddress = [...modules].sort(byStart);
  }

  moduleAt(address: bigint): Module | undefined {
    return rangeAt(this.byAddress, address);
  }

  symbolAt(address: bigint) {
    return this.moduleAt(address)?.symbolAt(address);
  }

  addressCalled(name: string, from: ProgramModule): bigint | undefined {
    const caller = this.modules.find((module) => module === from);
    const imported = caller?.dynamicSymbols()?.imported(name);
    // What a module neither imports nor exports was bound when it was linked.
    if (!imported && !caller?.symbolExported(name, undefined))
      return caller?.symbolNamed(name)?.address;
    for (const module of this.modules) {
      const symbol = module.symbolExported(name, imported?.name);
      if (symbol) return symbol.address;
    }
    return undefined;
  }

  addressOfSymbol(name: string): bigint | undefined {
    for (const module of this.modules) {
      const symbol = module.symbolNamed(name);
      if (symbol) return symbol.address;
    }
    return undefined;
  }
}
