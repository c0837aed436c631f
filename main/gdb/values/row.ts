import type { TextPart, ValueFormat, Variable } from '../../../app/model/variables';

export type Described = Omit<Variable, 'ref'>;

export interface RowPage {
  rows: Row[];
  more: boolean;
}

/** One value that gdb holds for a generation. */
export interface Row {
  readonly described: Described;
  children(from: number, count: number): Promise<RowPage>;
  text(format: ValueFormat): Promise<string>;
  fullText(format: ValueFormat, part?: TextPart): Promise<string>;
  /** As a person would write it. */
  expression(): Promise<string | undefined>;
  assign(value: string): Promise<void>;
}

/** What to evaluate. A call has been made already, and `expression` then names its result. */
export interface Evaluation {
  expression: string;
  written: string;
}
