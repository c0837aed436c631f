import { useCallback, useMemo, useState } from 'react';
import type { SymbolPage, SymbolQuery } from '../../app/model/symbols';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';

const PAGE = 100;

/** Asks for each page once, when the user scrolls to it. */
function pagesOf(query: SymbolQuery, revision: number) {
  const pages: SymbolPage[] = [];
  return async (count: number) => {
    while (pages.length < count)
      pages.push(await request('searchSymbols', { query, from: pages.length * PAGE, count: PAGE }));
    return {
      query,
      revision,
      total: pages[0]!.total,
      entries: pages.flatMap(({ entries }) => entries),
    };
  };
}

export function useSymbolPages(query: SymbolQuery | undefined) {
  const revision = useSession((state) => state.moduleRevision);
  const [wanted, setWanted] = useState<{ query?: SymbolQuery; count: number }>({ count: 1 });
  const count = wanted.query === query ? wanted.count : 1;
  const load = useMemo(() => query && pagesOf(query, revision), [query, revision]);
  const answer = useQuery(useMemo(() => load && (() => load(count)), [load, count]));

  const { entries: { length } = [], total = 0 } = (answer.fresh && answer.value) || {};
  const onVisible = useCallback(
    (_first: number, last: number) => {
      if (length < total && last > length - PAGE / 4)
        setWanted({ query, count: length / PAGE + 1 });
    },
    [query, length, total],
  );
  return { ...answer, onVisible };
}
