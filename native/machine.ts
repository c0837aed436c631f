/** Reads a stopped program's address space. */
export interface Memory {
  /** Returns the readable prefix of the range, which is empty if its first byte is unreadable. */
  read(address: bigint, length: number): Uint8Array;
}

/** One thread's or frame's registers, by DWARF number. */
export interface Registers {
  /** Undefined where the value was not saved. A vector register comes whole, as one integer. */
  get(dwarfNumber: number): bigint | undefined;
}

/** All that the engine needs of a core, a trace frame, a snapshot or a live target. */
export interface Machine {
  memory: Memory;
  registers: Registers;
}
