import type { DebugProtocol } from '@vscode/debugprotocol';
import { z } from 'zod';
import { UserError } from '../../app/errors';

export type Body<Response extends DebugProtocol.Response> = NonNullable<Response['body']>;

export interface RequestContext {
  /** Runs once the request has been answered, whether or not it failed. */
  afterResponse(task: () => void): void;
  isCancelled(): boolean;
}

/**
 * - `query` reads, side by side with others. Pause interrupts one that keeps the engine busy.
 * - `inTurn` changes something, so it waits for those of its kind that came before.
 * - `urgent` waits for nothing without a deadline.
 */
export type Timing = 'query' | 'inTurn' | 'urgent';

export interface Handler {
  timing: Timing;
  serve(args: unknown, request: RequestContext): unknown;
}
export type Handlers = Record<string, Handler>;

/** The client may ask again after the next stop. */
export class NotStoppedError extends UserError {
  constructor() {
    super('The program is running. Pause it first.');
  }
}

export const count = z.int().nonnegative();
export const valueFormat = z.object({ hex: z.boolean().optional() }).optional();

/** Lua has one empty table, which comes as `[]` or as `{}` whichever was meant. */
export function listOf<Item extends z.ZodType>(item: Item) {
  return z.preprocess((value) => (isEmptyTable(value) ? [] : value), z.array(item));
}

export function recordOf<Value extends z.ZodType>(value: Value) {
  return z.preprocess((given) => (isEmptyTable(given) ? {} : given), z.record(z.string(), value));
}

function isEmptyTable(value: unknown): boolean {
  return typeof value === 'object' && value !== null && Object.keys(value).length === 0;
}

/** Clients write null for an argument that they leave out. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (typeof value !== 'object' || value === null) return value;
  const present = Object.entries(value).filter(([, field]) => field !== null);
  return Object.fromEntries(present.map(([key, field]) => [key, withoutNulls(field)]));
}

export function parseArguments<Schema extends z.ZodType>(schema: Schema, args: unknown) {
  const parsed = schema.safeParse(isEmptyTable(args) ? {} : withoutNulls(args ?? {}));
  if (parsed.success) return parsed.data;
  const { path, message } = parsed.error.issues[0]!;
  const subject = path.length > 0 ? `The argument ${path.join('.')} is` : 'The arguments are';
  throw new UserError(`${subject} wrong. ${message.replace(/\.?$/, '.')}`);
}

/** Pairs a request's work with the shape that its arguments must have. */
export function handle<Shape extends z.ZodRawShape>(
  timing: Timing,
  shape: Shape,
  serve: (args: z.infer<z.ZodObject<Shape>>, request: RequestContext) => unknown,
): Handler {
  const schema = z.object(shape);
  return { timing, serve: (args, request) => serve(parseArguments(schema, args), request) };
}
