import type { SourceLine } from './execution';

export const SYMBOL_KINDS = ['function', 'variable', 'type', 'file'] as const;
export type SymbolKind = (typeof SYMBOL_KINDS)[number];

/** `match` puts the closest names first. Sizes and padding go from the largest down. */
export const SYMBOL_ORDERS = ['match', 'name', 'size', 'padding', 'address'] as const;
export type SymbolOrder = (typeof SYMBOL_ORDERS)[number];

export interface SymbolQuery {
  kind: SymbolKind;
  pattern: string;
  order: SymbolOrder;
  /** Whether to look in the system's libraries too. */
  everywhere: boolean;
}

export interface SymbolEntry extends Partial<SourceLine> {
  name: string;
  /** The path of its module. */
  module: string;
  /** Its place among the module's symbols of its kind. */
  id: number;
  address?: string;
  size?: number;
  /** A variable's type or, for a type, its keyword. */
  type?: string;
  /** In bytes, between and after a record's own members. */
  padding?: number;
  note?: 'function static' | 'thread-local';
  /** Ways to name a variable, the plainest first. An engine may take only some of them. */
  expressions?: string[];
}

export interface SymbolPage {
  entries: SymbolEntry[];
  total: number;
  /** The search has further to go, and goes on when it is asked for again. */
  isPartial: boolean;
}

/** What is known of an address. */
export interface AddressFacts extends Partial<SourceLine> {
  address: string;
  module?: string;
  /** The address as the module's file has it. */
  fileAddress?: string;
  section?: string;
  symbol?: string;
  offset?: number;
  /** In bytes, to the end of the function or variable. */
  remaining?: number;
  isCode: boolean;
}

export interface LayoutRow {
  kind: 'field' | 'base' | 'variant' | 'padding' | 'enumerator';
  name: string;
  /** For an enumerator, its value. */
  type: string;
  /** In bits. A virtual base has no fixed offset. */
  bitOffset?: number;
  bitSize: number;
  /** Asks for the row's own layout, if it has one, when added to the path. */
  step?: number;
}

export interface TypeLayout {
  size: number;
  /** What a typedef stands for. */
  aliasOf?: string;
  paddingBits: number;
  rows: LayoutRow[];
}

export interface Macro extends Partial<SourceLine> {
  /** What follows `#define`. */
  definition: string;
  /** The use, with all macros in it replaced. Absent if its arguments are. */
  expansion?: string;
}

export interface LocationRange extends Partial<SourceLine> {
  start: string;
  end: string;
  /** In words, such as "in register rdi". */
  where: string;
  /** `perhaps` where it depends on what the caller kept. */
  available: 'yes' | 'perhaps' | 'no';
  isCurrent: boolean;
}

/** Where a variable is, over the whole of its scope. */
export interface VariableLocations {
  function?: string;
  ranges: LocationRange[];
}

/** The next range in which the variable has a value or, if none lies ahead, the first. */
export function nextAvailable({ ranges }: VariableLocations) {
  const current = ranges.findIndex(({ isCurrent }) => isCurrent);
  const isUseful = ({ available, isCurrent }: LocationRange) => available === 'yes' && !isCurrent;
  const ahead = ranges.slice(current + 1).find(isUseful);
  const range = ahead ?? ranges.find(isUseful);
  return range && { range, isAhead: ahead !== undefined };
}
