import type { DebugInfo } from '../dwarf/debug-info';
import type { Machine } from '../machine';

/** What the value reader needs to know of the processor. */
export interface ValueArchitecture {
  readonly name: 'x86-64' | 'i386' | 'aarch64' | 'arm';
  readonly addressSize: number;
  readonly littleEndian: boolean;
  /** Finds `$name`, including the aliases `pc`, `sp` and `fp`. The size is in bytes. */
  register(name: string): { dwarfNumber: number; size: number } | undefined;
}

export const isX86 = ({ name }: ValueArchitecture) => name === 'x86-64' || name === 'i386';

/** The program or one of its libraries. */
export interface ProgramModule {
  /** Undefined without debug information. Read only on need, so it may be a lazy getter. */
  readonly debugInfo: DebugInfo | undefined;
  readonly loadBias: bigint;
  /** The size in memory and the alignment of the PT_TLS segment. */
  readonly threadLocalSegment?: { size: bigint; alignment: bigint };
}

/** All modules of an address space. Addresses are those at run time. */
export interface Program {
  readonly architecture: ValueArchitecture;
  /** The program first, then its libraries. */
  readonly modules: readonly ProgramModule[];
  moduleAt(address: bigint): ProgramModule | undefined;
  /** The function or data symbol that covers the address, under its name in the file (mangled). */
  symbolAt(address: bigint): { name: string; address: bigint } | undefined;
  /**
   * The address of a defined symbol, by its name in the file, from the first module that has it.
   * Firmware's files are linked apart, so there the one that it is named `from` comes first.
   */
  addressOfSymbol(name: string, from?: ProgramModule): bigint | undefined;
  /** Where that module's calls to the name go, by the linkers' rules of visibility and versions. */
  addressCalled(name: string, from: ProgramModule): bigint | undefined;
}

/** One unwound frame. Inlined calls share their host's. */
export interface ProgramFrame {
  readonly program: Program;
  readonly machine: Machine;
  /** An address inside the current instruction: for a caller, its return address minus 1. */
  readonly lookupAddress: bigint;
  readonly cfa: bigint | undefined;
  /** `fs_base`, `tpidr` or the like, for thread-local variables. */
  readonly threadPointer?: bigint;
  /** The next frame that is really on the stack. It gives arguments their values at entry. */
  caller(): ProgramFrame | undefined;
}
