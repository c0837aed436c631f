import { z } from 'zod';
import { text } from './target';

/** gdb keeps a buffer's size in a signed 32-bit number. */
export const MAX_BUFFER_MEGABYTES = 2047;

export const traceSettingsSchema = z.object({
  /** Absent for a default that suits the target. */
  bufferMegabytes: z
    .number()
    .min(0.01, 'The buffer must have at least 0.01 MB.')
    .max(MAX_BUFFER_MEGABYTES, `gdb takes a buffer of at most ${MAX_BUFFER_MEGABYTES} MB.`)
    .optional(),
  circular: z.boolean(),
  disconnected: z.boolean(),
  notes: text,
  /** Trace state variables. They are 64-bit integers, written in decimal. */
  variables: z.array(z.object({ name: text, initial: text })).max(1000),
});
export type TraceSettings = z.infer<typeof traceSettingsSchema>;

export const DEFAULT_TRACE_SETTINGS: TraceSettings = {
  circular: false,
  disconnected: false,
  notes: '',
  variables: [],
};

export type TraceStop =
  | { reason: 'request' | 'overflow' | 'disconnection' | 'exit' | 'fork' }
  /** gdb or its server went away, so whether and how it ended is not known. */
  | { reason: 'unseen' }
  | { reason: 'passcount'; tracepoint: number }
  | { reason: 'error'; tracepoint: number; message: string };

export interface TraceStatus {
  running: boolean;
  /** Those in the buffer. A circular one has dropped the rest of those created. */
  frames: number;
  created: number;
  bufferSize: number;
  bufferUsed: number;
  stop?: TraceStop;
}

export interface Experiment {
  /** Whether the process that is live can record, and if not, what is lacking. */
  ability: 'able' | 'no-process' | 'needs-server' | 'unsupported';
  /** Of the last recording, once there has been one. */
  status?: TraceStatus;
  /** The tracepoints were edited, and the recording still uses them as they were. */
  outdated: boolean;
  /** Why the last attempt to record failed. */
  problem?: string;
  settings: TraceSettings;
  /** The size that the next recording's buffer will have. */
  bufferSize: number;
  /** The values of the trace state variables, by name. */
  current: Record<string, string>;
}

/** What can be collected at a place. */
export interface TraceScope {
  variables: {
    name: string;
    type: string;
    argument: boolean;
    /** Why it cannot be collected by name. */
    absence?: 'optimised out' | 'out of reach';
  }[];
  registers: string[];
}

/** A trace that has been read, whether just recorded or from a file. */
export interface TraceSummary {
  /** Changes with each trace. Requests about its frames name it. */
  serial: number;
  /** The file that it came from, or was saved as. */
  path?: string;
  frames: number;
  /** By the number of the tracepoint that made them. */
  framesOf: Record<number, number>;
  columns: { name: string; numeric: boolean }[];
  stop?: TraceStop;
  notes: string;
  warnings: string[];
}

export type TraceInBrief = Pick<TraceSummary, 'serial' | 'frames'>;

/** Which frames the table shows, and in what order. */
export const traceViewSchema = z.object({
  filter: text,
  /** A collected column's index, or one of the two that every trace has. */
  sortBy: z.union([z.int().nonnegative(), z.enum(['frame', 'tracepoint'])]),
  descending: z.boolean(),
});
export type TraceView = z.infer<typeof traceViewSchema>;

export const WHOLE_TRACE: TraceView = { filter: '', sortBy: 'frame', descending: false };

export const FIND_KINDS = ['frame', 'tracepoint', 'pc', 'inside', 'outside', 'line'] as const;
export type FindKind = (typeof FIND_KINDS)[number];

export interface TraceCell {
  /** A `literal` is a number or a truth value. What is `missing` has the reason as its text. */
  kind: 'literal' | 'text' | 'missing';
  text: string;
}

export interface TraceRow {
  frame: number;
  tracepoint: number;
  place: string;
  cells: TraceCell[];
}

export interface ColumnStatistics {
  /** Of the frames that have a number. */
  count: number;
  /** As text, so that 64-bit integers stay exact. */
  figures: { name: string; text: string }[];
  histogram: { start: number; width: number; counts: number[]; isWhole: boolean };
}

export const EXPORT_FORMATS = ['csv', 'jsonl'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];
export type SaveFormat = 'trace' | 'ctf' | ExportFormat;

/** In one use of the tracepoint dialog. */
export const MOST_TRACED_LINES = 200;
