export type RegisterGroup = 'general' | 'system' | 'float' | 'vector' | 'bounds';

/** Where some of a register's bytes are, in one of the areas that `registerAreas` returns. */
export interface RegisterPiece {
  area: string;
  offset: number;
  size: number;
}

export interface RegisterInfo {
  name: string;
  /** Shared by the views of one register (xmm0, ymm0). From `UNNUMBERED` up if the ABI has none. */
  dwarfNumber: number;
  /** In bytes. */
  size: number;
  group: RegisterGroup;
  /** Least significant first. */
  pieces: RegisterPiece[];
}

export const UNNUMBERED = 1000;

/** The two words that a function with a frame pointer pushes, as offsets from that pointer. */
export interface FrameRecord {
  register: number;
  previous: number;
  returnAddress: number;
  /** Where the caller's stack pointer points. Absent if the record can be anywhere in the frame. */
  callerStack?: number;
}

/** The code that a Linux signal handler returns to, and the registers that it restores. */
export interface SignalTrampoline {
  /** In hex. */
  code: string;
  /** From the stack pointer at the trampoline. */
  contextOffset: number;
  /** One name for each word there. Those that are not registers of ours are passed over. */
  context: string[];
}

/** One thread's notes, by note type. */
export type ThreadNotes = ReadonlyMap<number, Uint8Array>;

export interface Architecture {
  name: 'x86-64' | 'i386' | 'aarch64' | 'arm';
  elfMachine: number;
  addressSize: 4 | 8;
  littleEndian: boolean;
  /** It runs with no operating system, and has a vector table. */
  isBareMetal?: true;
  /** Narrower views of a register come before wider ones. */
  registers: RegisterInfo[];
  /** DWARF numbers, as are the next four. The integer registers are those from 0 to `pc`. */
  pc: number;
  sp: number;
  fp: number;
  /** Absent where a call pushes its return address. */
  linkRegister?: number;
  threadPointer: number;
  /** Clears what is not address in a return address: the Thumb bit, an authentication code. */
  codeMask: bigint;
  /** Cuts a thread's notes into the named areas that register pieces refer to. */
  registerAreas(notes: ThreadNotes): Record<string, Uint8Array | undefined>;
  frameRecords: FrameRecord[];
  signalTrampolines: SignalTrampoline[];
  /** Whether these `CALL_WINDOW` bytes end with a call instruction. */
  endsWithCall(code: Uint8Array): boolean;
  /** The sizes of the first stub in `.plt`, which calls the dynamic linker, and of the others. */
  plt: { headerSize: number; entrySize: number };
}

export const CALL_WINDOW = 8;

export const numbered = (prefix: string, count: number, first = 0) =>
  Array.from({ length: count }, (_, i) => `${prefix}${first + i}`);

export function register(
  name: string,
  dwarfNumber: number,
  group: RegisterGroup,
  ...pieces: [area: string, offset: number, size: number][]
): RegisterInfo {
  return {
    name,
    dwarfNumber,
    group,
    size: pieces.reduce((total, [, , size]) => total + size, 0),
    pieces: pieces.map(([area, offset, size]) => ({ area, offset, size })),
  };
}

/** Finds `$name`, including gdb's aliases `pc`, `sp` and `fp`. */
export function registerNamed(architecture: Architecture, name: string): RegisterInfo | undefined {
  const { registers } = architecture;
  return name === 'pc' || name === 'sp' || name === 'fp'
    ? registers.find(({ dwarfNumber }) => dwarfNumber === architecture[name])
    : registers.find((candidate) => candidate.name === name);
}
