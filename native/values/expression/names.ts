import type { Language } from '../../dwarf/constants';
import type { Datum, Target } from '../datum';
import type { Type } from '../types';

/** What an expression needs of the place where it is evaluated. */
export interface Names {
  readonly target: Target;
  readonly language: Language;
  /** A variable, function or enumerator. The name may be qualified. */
  value(name: string): Datum | undefined;
  /**
   * Undefined also where a nearer variable hides the type.
   * @param keyword `struct`, `class`, `union` or `enum`, if one was written.
   */
  type(name: string, keyword?: string): Type | undefined;
  register(name: string): Datum | undefined;
}
