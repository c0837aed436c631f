import { z } from 'zod';
import type { Place } from '../model/breakpoints';
import {
  type Instruction,
  type LoadedModule,
  SYNTAXES,
  type Syntax,
  type WorkingLanguage,
} from '../model/code';
import { labelNameSchema, labelSizeSchema } from '../model/labels';
import {
  type AddressFacts,
  type Macro,
  SYMBOL_KINDS,
  SYMBOL_ORDERS,
  type SymbolPage,
  type TypeLayout,
  type VariableLocations,
} from '../model/symbols';
import { text } from '../model/target';
import { address, index, pageSize as count } from './fields';

const pattern = z.string().max(1000, 'A pattern can have up to 1,000 characters. Shorten it.');

/** Disassembly, labels, symbols and libraries. */
export const codeRequests = {
  disassemble: z.object({ address, skip: z.int().min(-1000).max(1000), count }),
  disassemblySyntax: z.enum(SYNTAXES).optional(),
  placeOfInstruction: address,
  runToAddress: address,
  /** Takes a number, a label or a symbol, each with an offset or not, a line, or an expression. */
  resolveAddress: text,
  addressFacts: address,

  setLabel: z.object({
    name: labelNameSchema,
    address: address.optional(),
    size: labelSizeSchema.optional(),
    replaces: text.optional(),
  }),
  removeLabel: text,

  modules: z.undefined(),
  loadSymbols: z.object({ path: text, debugFile: text.optional() }),
  searchSymbols: z.object({
    query: z.object({
      kind: z.enum(SYMBOL_KINDS),
      pattern,
      order: z.enum(SYMBOL_ORDERS),
      everywhere: z.boolean(),
    }),
    from: index,
    count,
  }),
  typeLayout: z.object({ module: text, id: index, path: z.array(index).max(100) }),
  macro: z.object({ file: text, line: index, source: text }),
  variableLocations: z.object({ name: text, address, inlining: index, hiddenBy: index }),
  language: z.undefined(),
  setLanguage: z.string().regex(/^[a-z][a-z\d+-]*$/),
};

export interface CodeReplies {
  disassemble: Instruction[];
  disassemblySyntax: Syntax | undefined;
  placeOfInstruction: Place;
  resolveAddress: string;
  addressFacts: AddressFacts;
  modules: LoadedModule[];
  searchSymbols: SymbolPage;
  typeLayout: TypeLayout;
  macro: Macro | undefined;
  variableLocations: VariableLocations | undefined;
  language: WorkingLanguage;
}
