import type { SymbolQuery } from '../../app/model/symbols';
import type { Catalogue } from './catalogue';
import { matcherFor } from './pattern';

export interface Hit {
  /** The place of its catalogue among those that were searched. */
  source: number;
  id: number;
}

type Ranked = Hit & { rank: number };

const LONGEST_NAME = 1 << 20;

/** The order of matches is stable, so ties stay as the catalogues have them. */
export function search(catalogues: Catalogue[], { pattern, order }: SymbolQuery): Hit[] {
  const matches = pattern ? matcherFor(pattern) : undefined;
  const hits: Ranked[] = [];
  for (const [source, catalogue] of catalogues.entries()) {
    for (let id = 0; id < catalogue.count; id++) {
      const closeness = matches ? matches(catalogue.name(id)) : 0;
      if (closeness === undefined) continue;
      let rank = 0;
      if (order === 'size' || order === 'padding') rank = -(catalogue[order]?.(id) ?? -1);
      else if (order === 'match' && matches)
        rank = closeness * LONGEST_NAME + catalogue.name(id).length;
      hits.push({ source, id, rank });
    }
  }
  // With no pattern, symbols stay in order of address, which needs no name demangled.
  const byName = order === 'name' || (order === 'match' && !matches && !catalogues[0]?.address);
  if (!byName) return hits.sort((a, b) => a.rank - b.rank);
  return hits
    .map((hit) => ({ ...hit, key: catalogues[hit.source]!.name(hit.id).toLowerCase() }))
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)));
}
