import { z } from 'zod';
import { text } from './target';

export const sourceLineSchema = z.object({ file: text, line: z.int().positive() });

/** A line of a file, or any of gdb's location specs. */
export const placeSchema = z.union([sourceLineSchema, z.object({ spec: text })]);
export type Place = z.infer<typeof placeSchema>;

export const CATCH_EVENTS = [
  ...['throw', 'rethrow', 'catch'],
  ...['exception', 'handlers', 'assert'],
  ...['syscall', 'signal', 'fork', 'vfork', 'exec', 'load', 'unload'],
] as const;
export type CatchEvent = (typeof CATCH_EVENTS)[number];

const triggerSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('code'), place: placeSchema, hardware: z.boolean() }),
  /** `format` is what follows the location in gdb's dprintf: `"n = %d\n", n`. */
  z.object({ kind: z.literal('log'), place: placeSchema, format: text }),
  /** Its actions are the definition's `commands`. */
  z.object({ kind: z.literal('trace'), place: placeSchema, fast: z.boolean() }),
  z.object({
    kind: z.literal('watch'),
    expression: text,
    access: z.enum(['write', 'read', 'access']),
    byLocation: z.boolean(),
  }),
  z.object({ kind: z.literal('catch'), event: z.enum(CATCH_EVENTS), argument: text }),
]);
export type Trigger = z.infer<typeof triggerSchema>;
export type TraceTrigger = Extract<Trigger, { kind: 'trace' }>;

/** All that it takes to make the same breakpoint again. */
export const definitionSchema = z.object({
  trigger: triggerSchema,
  enabled: z.boolean(),
  temporary: z.boolean(),
  condition: text,
  ignoreCount: z
    .int()
    .nonnegative()
    .max(2 ** 31 - 1),
  thread: z.int().positive().optional(),
  /** The hit of a tracepoint that ends the experiment. */
  passCount: z.int().positive().optional(),
  commands: z.array(text),
  /** The keys of locations that are switched off, whether or not they are loaded now. */
  disabledLocations: z.array(text),
  /** The regular expression that made it. */
  group: text.optional(),
});
export type Definition = z.infer<typeof definitionSchema>;

export interface CodeLocation {
  /** Absent while its library is not loaded. */
  address?: string;
  function?: string;
  file?: string;
  line?: number;
}

export interface BreakpointLocation extends CodeLocation {
  /** The 2 of "1.2". */
  index: number;
  /** Names the location across runs and rebuilds, which change its address and index. */
  key: string;
  enabled: boolean;
  conditionInvalid: boolean;
}

export type ParkingCause = 'statement-gone' | 'needs-rebuild' | 'needs-process' | 'refused';

export interface Breakpoint {
  /** gdb's number, or a negative one for a parked breakpoint. */
  id: number;
  definition: Definition;
  /** gdb's name for the type, such as "hw watchpoint". */
  type: string;
  hits: number;
  ignoreRemaining: number;
  pending: boolean;
  locations: BreakpointLocation[];
  /** Set when the breakpoint is kept although gdb cannot hold it now. */
  parked?: { cause: ParkingCause; reason: string };
}
