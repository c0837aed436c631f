import { create } from 'zustand';
import type { SymbolQuery } from '../../app/model/symbols';

/** Outside the panel, which is unmounted whenever it is hidden. */
export const useSymbolQuery = create<SymbolQuery>(() => ({
  kind: 'function',
  pattern: '',
  order: 'match',
  everywhere: false,
}));

/** `0x401136`, `$pc`, `&counter` and `main+16` ask about an address, and not for names. */
export const isAddress = (pattern: string) =>
  /^(0x[\da-f]|[$&]\w)|^[\w:]+\s*\+\s*(0x[\da-f]+|\d+)$/i.test(pattern.trim());
