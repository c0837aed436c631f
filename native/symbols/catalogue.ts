import type { SymbolEntry } from '../../app/model/symbols';

/** One module's symbols of one kind, by number. All but the count is worked out on need. */
export interface Catalogue {
  readonly count: number;
  name(id: number): string;
  /** The linkage name, for as long as `name` has yet to demangle it. */
  stillMangled?(id: number): string | undefined;
  size?(id: number): number | undefined;
  padding?(id: number): number | undefined;
  /** As in the file. Numbers follow this order, where there are addresses. */
  address?(id: number): number | undefined;
  /** Such a one is listed after the user's own. */
  isSystem?(id: number): boolean;
  details(id: number): Partial<SymbolEntry>;
}
