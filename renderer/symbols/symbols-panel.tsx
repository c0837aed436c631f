import './symbols.css';
import { type KeyboardEvent, type ReactNode, useMemo, useState } from 'react';
import type { SymbolKind, SymbolQuery } from '../../app/model/symbols';
import { countOf } from '../../app/wording';
import { BarSelect } from '../ui/bar-select';
import { Check } from '../ui/fields';
import { Spinner } from '../ui/icon';
import { Empty } from '../ui/messages';
import { AddressCard } from './address-card';
import { isAddress, useSymbolQuery } from './query';
import { SymbolTable, keyOf } from './symbol-table';
import { TypeDetails } from './type-details';
import { useSymbolPages } from './use-symbol-pages';
import { VariableDetails } from './variable-details';

const TITLES: Record<SymbolKind, string> = {
  function: 'Functions',
  variable: 'Variables',
  type: 'Types',
  file: 'Source files',
};
const update = useSymbolQuery.setState;

function NoMatch({ kind, pattern, everywhere }: SymbolQuery): ReactNode {
  const widen = (
    <button className="button" onClick={() => update({ everywhere: true })}>
      Search System Libraries Too
    </button>
  );
  const lacking =
    kind === 'type' || kind === 'file'
      ? 'debug information; build with -g'
      : 'a symbol table; do not strip the program';
  return (
    <Empty action={!everywhere && widen}>
      {pattern ? `No ${kind} matches "${pattern}".` : `${TITLES[kind]} come from ${lacking}.`}
    </Empty>
  );
}

function enterList({ key, currentTarget }: KeyboardEvent): void {
  if (key === 'ArrowDown' || key === 'Enter')
    currentTarget.closest('.panel')?.querySelector<HTMLElement>('.tree')?.focus();
}

export function SymbolsPanel(): ReactNode {
  const typed = useSymbolQuery();
  const asksAddress = isAddress(typed.pattern);
  const query = useMemo(
    () => (asksAddress ? undefined : { ...typed, pattern: typed.pattern.trim() }),
    [typed, asksAddress],
  );
  const { value: found, error, fresh, onVisible } = useSymbolPages(query);
  const [picked, setPicked] = useState<string>();
  const kind = found?.query.kind;
  const Details = kind === 'type' ? TypeDetails : kind === 'variable' ? VariableDetails : undefined;
  const entry = Details && found?.entries.find((each) => `${kind} ${keyOf(each)}` === picked);

  return (
    <>
      <div className="panel-bar symbols-bar">
        <BarSelect
          label="Kind of symbol"
          value={typed.kind}
          choices={TITLES}
          onChange={(kind) => update({ kind, order: 'match' })}
        />
        <input
          className="input code"
          aria-label="Search symbols"
          placeholder="Name, pattern or address"
          value={typed.pattern}
          onChange={(event) => update({ pattern: event.target.value })}
          onKeyDown={enterList}
        />
        <Check
          label="System libraries"
          value={typed.everywhere}
          onChange={(everywhere) => update({ everywhere })}
        />
        <span className="spacer" />
        <span role="status" aria-label="Matches" className="inline muted">
          {query && !error && (!fresh || found?.isPartial) && <Spinner />}
          {query && found && countOf(found.total, found.query.kind)}
        </span>
      </div>
      <div className="symbols">
        {asksAddress && <AddressCard text={typed.pattern} />}
        {query && (
          <div className="symbol-list">
            {found && found.total > 0 && (
              <SymbolTable
                query={found.query}
                entries={found.entries}
                isNarrow={!!entry}
                onPick={(each) => setPicked(`${kind} ${keyOf(each)}`)}
                onVisible={onVisible}
              />
            )}
            {found?.total === 0 && !found.isPartial && <NoMatch {...found.query} />}
            {error && <Empty icon="warning">{error}</Empty>}
          </div>
        )}
        {query && entry && (
          <div className="symbol-details">
            <Details key={picked} entry={entry} />
          </div>
        )}
      </div>
    </>
  );
}
