import { z } from 'zod';
import { SYNTAXES } from './code';
import { text } from './target';

export const pathMappingSchema = z.object({ from: text.min(1), to: text.min(1) });
export type PathMapping = z.infer<typeof pathMappingSchema>;

export const signalRuleSchema = z.object({
  name: z.string().regex(/^[A-Z][A-Z0-9_]*$/),
  stop: z.boolean(),
  print: z.boolean(),
  pass: z.boolean(),
});

/** The part of a workspace that only the window understands. */
export const viewSchema = z.object({
  openFiles: z.array(text),
  activeFile: text.optional(),
  layout: z.json().optional(),
  syntax: z.enum(SYNTAXES).optional(),
  stackArguments: z.boolean().optional(),
});
export type View = z.infer<typeof viewSchema>;

export const THEMES = ['system', 'light', 'dark'] as const;
export type Theme = (typeof THEMES)[number];
