import type { ThreadNotes } from './architecture';

export const NoteType = {
  status: 1,
  floatRegisters: 2,
  processInfo: 3,
  auxiliaryVector: 6,
  i386ThreadLocal: 0x200,
  xsave: 0x202,
  xsaveLayout: 0x205,
  armVfp: 0x400,
  armThreadLocal: 0x401,
  armAuthenticationMask: 0x406,
  i386Fxsave: 0x46e62b7f,
  mappedFiles: 0x46494c45,
  signalInfo: 0x53494749,
} as const;

/** Offsets in `elf_prstatus`, by address size. */
export const STATUS_LAYOUT = {
  4: { signal: 12, threadId: 24, registers: 72 },
  8: { signal: 12, threadId: 32, registers: 112 },
};

export const statusRegisters = (notes: ThreadNotes, addressSize: 4 | 8) =>
  notes.get(NoteType.status)?.subarray(STATUS_LAYOUT[addressSize].registers);
