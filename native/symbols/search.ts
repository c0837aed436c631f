import type { SymbolQuery } from '../../app/model/symbols';
import type { Catalogue } from './catalogue';
import { matcherFor } from './pattern';

export interface Hit {
  /** The place of its catalogue among those that were searched. */
  source: number;
  id: number;
}

export interface Found {
  hits: Hit[];
  /** Some names are still mangled, and were passed over. The same search again goes on with them. */
  isPartial: boolean;
}

const LONGEST_NAME = 1 << 20;
/** Demangling is most of a first search's work. This many names take about a tenth of a second. */
const NAMES_AT_A_TIME = 8000;

/**
 * Demangles some more names: first those that hold the pattern's longest word, as most matches do.
 * Returns whether any are left.
 */
function demangleSome(catalogues: Catalogue[], pattern: string): boolean {
  const [word = ''] = (pattern.match(/\w+/g) ?? []).sort((a, b) => b.length - a.length);
  let left = NAMES_AT_A_TIME;
  const count = catalogues.reduce((sum, catalogue) => sum + catalogue.count, 0);
  for (const likely of [new RegExp(word, 'i'), undefined]) {
    // In a large program, the likely ones are shown before the rest are begun.
    if (left < NAMES_AT_A_TIME && count > NAMES_AT_A_TIME) return true;
    for (const catalogue of catalogues) {
      for (let id = 0; id < catalogue.count; id++) {
        const mangled = catalogue.stillMangled?.(id);
        if (mangled === undefined || likely?.test(mangled) === false) continue;
        if (left-- === 0) return true;
        catalogue.name(id);
      }
    }
  }
  return false;
}

function nameRank(catalogue: Catalogue, id: number, order: SymbolQuery['order']): string {
  const name = catalogue.name(id).toLowerCase();
  if (order !== 'match' || !catalogue.isSystem) return name;
  return `${Number(catalogue.isSystem(id))}${name}`;
}

/** Sorting is stable, so ties stay as the catalogues have them. */
export function search(catalogues: Catalogue[], { pattern, order }: SymbolQuery): Found {
  const matches = pattern ? matcherFor(pattern) : undefined;
  // With no pattern, symbols stay in order of address, which needs no name demangled.
  const byName = order === 'name' || (order === 'match' && !matches && !catalogues[0]?.address);
  const isPartial = (byName || !!matches) && demangleSome(catalogues, pattern);
  const hits: (Hit & { rank: number | string })[] = [];
  for (const [source, catalogue] of catalogues.entries()) {
    for (let id = 0; id < catalogue.count; id++) {
      if (isPartial && catalogue.stillMangled?.(id)) continue;
      const closeness = matches ? matches(catalogue.name(id)) : 0;
      if (closeness === undefined) continue;
      let rank: number | string = 0;
      if (byName) rank = nameRank(catalogue, id, order);
      else if (order === 'size' || order === 'padding') rank = -(catalogue[order]?.(id) ?? -1);
      else if (order === 'match' && matches)
        rank = closeness * LONGEST_NAME + catalogue.name(id).length;
      hits.push({ source, id, rank });
    }
  }
  return { hits: hits.sort((a, b) => (a.rank < b.rank ? -1 : Number(a.rank > b.rank))), isPartial };
}

/** Takes a name with or without its parameters. */
export function findExactly(catalogue: Catalogue, name: string): number | undefined {
  const word = /\w+(?=[^\w(<]*([(<]|$))/.exec(name)?.[0] ?? '';
  // `operator` and the members of `std` are among the words that mangling abbreviates.
  const telltale = /\b(operator|std)\b/.test(name) ? '' : word;
  for (let id = 0; id < catalogue.count; id++) {
    if (catalogue.stillMangled?.(id)?.includes(telltale) === false) continue;
    const own = catalogue.name(id);
    if (own === name || (own.startsWith(`${name}(`) && !own.includes(')::', name.length)))
      return id;
  }
  return undefined;
}
