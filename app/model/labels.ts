import { z } from 'zod';
import { text } from './target';

/** gdb's own convenience variables, other than those that begin with an underscore. */
const RESERVED = /^(bpnum|tpnum|cdir|cwd|tracepoint|trace_(frame|line|file|func)|pc|sp|fp|ps)$/;

/** How far a label with no size reaches, unless a symbol or another label comes first. */
export const DEFAULT_REACH = 1024;

export const labelNameSchema = z
  .string()
  .regex(
    /^[A-Za-z]\w{0,63}$/,
    'A label is up to 64 letters, digits and underscores, and begins with a letter.',
  )
  .refine((name) => !RESERVED.test(name), 'gdb has a use for that name. Choose another.');

export const labelSizeSchema = z
  .int('The size is a whole number of bytes.')
  .positive('The size is at least 1.');

export const savedLabelSchema = z.object({
  name: z.string(),
  /** In the module's file or, with no module, in memory. */
  address: z.string().regex(/^0x[\da-f]{1,16}$/),
  /** Its file name, or empty for the program. */
  module: text.optional(),
  buildId: text.optional(),
  size: labelSizeSchema.optional(),
});
export type SavedLabel = z.infer<typeof savedLabelSchema>;

/** The user's name for an address. */
export interface Label {
  name: string;
  /** Where it is now. Absent while its module is not loaded. */
  address?: string;
  size?: number;
  /** The file name of the module that it moves with. */
  module?: string;
  /** Its module has been rebuilt since, so it may name something else. */
  isOutdated?: boolean;
}

/**
 * The nearest label that reaches the address, as `name` or `name+16`.
 * @param symbolOffset How far back the address's own symbol starts. A label before that loses.
 */
export function labelAt(
  labels: Label[],
  address: bigint,
  symbolOffset = Infinity,
): string | undefined {
  let best: { name: string; offset: number } | undefined;
  for (const { name, size, address: start } of labels) {
    const offset = start ? Number(address - BigInt(start)) : -1;
    const reaches = size ? offset < size : offset < DEFAULT_REACH && offset <= symbolOffset;
    if (offset >= 0 && reaches && offset < (best?.offset ?? Infinity)) best = { name, offset };
  }
  return best && withOffset(best.name, best.offset);
}

export const withOffset = (name: string, offset = 0) => (offset ? `${name}+${offset}` : name);
