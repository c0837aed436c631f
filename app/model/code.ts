import type { Place } from './breakpoints';

export const SYNTAXES = ['att', 'intel'] as const;
export type Syntax = (typeof SYNTAXES)[number];

/** An address that an instruction names. */
export interface Operand {
  address: string;
  symbol?: string;
  offset: number;
  /** Whether the instruction calls or jumps there, rather than reads or takes the address. */
  isBranch: boolean;
  /** Where the address and its symbol are in the instruction's text. */
  span: [start: number, end: number];
}

export interface Instruction {
  address: string;
  /** In bytes. */
  size: number;
  /** In hex, as gdb groups them. */
  bytes: string;
  /** With names demangled. */
  text: string;
  /** Set on an entry that stands for memory that cannot be read, a page of it at most. */
  unreadable?: boolean;
  function?: string;
  /** From the start of `function`. */
  offset?: number;
  file?: string;
  line?: number;
  target?: Operand;
}

export interface Disassembler {
  /**
   * `count` instructions, of which the first is `skip` instructions after the one at the address,
   * or before it if `skip` is negative. There are fewer only at either end of the address space.
   */
  read(address: string, skip: number, count: number): Promise<Instruction[]>;
  /** Puts a syntax in force, if one is given, and returns that in force. Only x86 has any. */
  syntax(wanted?: Syntax): Promise<Syntax | undefined>;
  /** Names an instruction for a breakpoint, if it can in a way that holds when its module moves. */
  placeAt(address: string, module?: LoadedModule): Promise<Place | undefined>;
}

/** The program or a shared library. */
export interface LoadedModule {
  /** As the process knows it. */
  path: string;
  isProgram: boolean;
  start: string;
  end: string;
  /** Firmware's sections. Its files interleave, so `start` and `end` do not tell them apart. */
  ranges?: [start: string, end: string][];
  /** Addresses at run time, less those in the file. With no file, where its code starts. */
  loadBias: string;
  /** Where the program begins to run. */
  entry?: string;
  /** A position-independent program that has not run yet, and so is not where it will be. */
  willMove?: boolean;
  /** On this machine, and of the build that runs. */
  file?: string;
  /** Where its debug information is, if that is known and is not in `file`. */
  debugFile?: string;
  buildId?: string;
  /** `names` is a symbol table with no debug information. `remote` is a file that only gdb has. */
  symbols: 'debug' | 'names' | 'remote' | 'not-loaded' | 'missing';
}

export interface ModuleIndex {
  /** The program first. */
  list(): Promise<LoadedModule[]>;
  /** Reads a library's own symbols or, given a file, its debug information from there. */
  loadSymbols?(path: string, debugFile?: string): Promise<void>;
}

/** A library that is yet to be loaded, or whose file is missing, has no addresses. */
export const isPlaced = ({ start, end }: LoadedModule) => start !== end;

export function moduleAt(modules: LoadedModule[], address: bigint): LoadedModule | undefined {
  const holds = ([start, end]: [string, string]) =>
    BigInt(start) <= address && address < BigInt(end);
  return (
    modules.find(({ ranges }) => ranges?.some(holds)) ??
    modules.find(({ start, end }) => holds([start, end]))
  );
}

export interface WorkingLanguage {
  /** `auto`, or the language that the user chose. Both fields use gdb's names. */
  setting: string;
  current: string;
}

/** What gives the user's expressions their meaning. */
export interface ExpressionSettings {
  language(): Promise<WorkingLanguage>;
  setLanguage(language: string): Promise<void>;
  /** Makes `$name` a pointer to the address or, with none, void. A register's name is refused. */
  define(name: string, address: string | null): Promise<void>;
}
