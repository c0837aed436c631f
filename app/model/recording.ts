/** `full` is gdb's own log. `server` is a target that replays by itself, such as rr. */
export type RecordingMethod = 'full' | 'btrace' | 'server';

export interface RecordingExtent {
  /** Instruction numbers. `last` is below `first` while nothing is recorded. */
  first: number;
  last: number;
  /** Set while the program is shown as it was in the past. */
  position?: number;
  /** Beyond this many, the oldest instructions are dropped. */
  limit?: number;
  /** How many entries the call history has, with branch tracing. */
  calls?: number;
}

export const HISTORY_KINDS = ['instructions', 'calls'] as const;
export type HistoryKind = (typeof HISTORY_KINDS)[number];

export interface HistoryEntry {
  /** Its place in its history, from 1. */
  number: number;
  /** The number of its first instruction. Absent for a gap in the trace. */
  instruction?: number;
  /** How deep the call is. */
  depth: number;
  /** The instruction, or the function's name. */
  text: string;
  /** An address with its symbol, or a file with its lines. */
  place: string;
}

/** With these, glibc picks routines that gdb can record. */
export const RECORDABLE_LIBC = {
  name: 'GLIBC_TUNABLES',
  value: `glibc.cpu.hwcaps=${[
    ...['AVX', 'AVX2', 'AVX512F', 'AVX512VL', 'AVX512BW', 'AVX512DQ', 'AVX512CD'],
    ...['AVX_Fast_Unaligned_Load', 'BMI1', 'BMI2', 'FMA', 'FMA4', 'XSAVE', 'XSAVEC'],
  ]
    .map((feature) => `-${feature}`)
    .join()}`,
};
