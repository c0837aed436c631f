import { useCallback, useMemo, useState } from 'react';
import type { SymbolPage, SymbolQuery } from '../../app/model/symbols';
import { request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';

const PAGE = 100;

/** Asks for each page once, when the user scrolls to it, and for a partial first page again. */
function pagesOf(query: SymbolQuery, revision: number) {
  let pages: SymbolPage[] = [];
  return async (count: number) => {
    if (pages[0]?.isPartial) pages = [];
    while (pages.length < count && !pages[0]?.isPartial)
      pages.push(await request('searchSymbols', { query, from: pages.length * PAGE, count: PAGE }));
    return { ...pages[0]!, query, revision, entries: pages.flatMap(({ entries }) => entries) };
  };
}

export function useSymbolPages(query: SymbolQuery | undefined) {
  const revision = useSession((state) => state.moduleRevision);
  const [wanted, setWanted] = useState<{ query?: SymbolQuery; count: number }>({ count: 1 });
  const [partial, setPartial] = useState<SymbolPage>();
  const count = wanted.query === query ? wanted.count : 1;
  const load = useMemo(() => query && pagesOf(query, revision), [query, revision]);
  const answer = useQuery(
    useMemo(() => load && (() => load(count)), [load, count]),
    partial,
  );
  const found = answer.fresh ? answer.value : undefined;
  if (found?.isPartial && found !== partial) setPartial(found);

  const { entries: { length } = [], total = 0 } = found ?? {};
  const onVisible = useCallback(
    (_first: number, last: number) => {
      if (length < total && last > length - PAGE / 4)
        setWanted({ query, count: length / PAGE + 1 });
    },
    [query, length, total],
  );
  return { ...answer, onVisible };
}
