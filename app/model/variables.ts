export const VALUE_FORMATS = ['natural', 'hex', 'decimal', 'binary'] as const;
export type ValueFormat = (typeof VALUE_FORMATS)[number];

export interface Variable {
  /** Names the value in later requests, until the generation changes. */
  ref: number;
  name: string;
  type: string;
  /** `type` names the object's own class, in place of the base that was declared. */
  isDerived?: boolean;
  /** One bounded line; where there is a `problem`, the reason. */
  value: string;
  expandable: boolean;
  /** Known for arrays, whose elements can be asked for in any order. */
  length?: number;
  /** Its children are its characters, and `fullText` gives any part of it. */
  isText?: boolean;
  editable: boolean;
  /** What is `unavailable` was not collected in the trace frame that is shown. */
  problem?: 'optimized-out' | 'unavailable' | 'unreadable';
  argument?: boolean;
  /** Hidden by a variable of the same name in an inner scope. */
  shadowed?: boolean;
  /** Where a local is declared. */
  line?: number;
}

/** Counted in a string's elements. */
export interface TextPart {
  from: number;
  count: number;
}

export interface VariablePage {
  variables: Variable[];
  more: boolean;
}
