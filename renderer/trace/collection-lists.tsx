import { type ReactNode, useState } from 'react';
import { ALL_LABELS } from '../../app/trace-actions';
import { Icon } from '../ui/icon';
import type { Collection, Offer } from './collection';
import { type Entry, PickList } from './pick-list';

interface Props {
  scope: Offer;
  collection: Collection;
  onChange: (collection: Collection) => void;
}

/** What is not collected beside what is, and the buttons that move entries across. */
export function CollectionLists({ scope, collection, onChange }: Props): ReactNode {
  const [selected, setSelected] = useState<string[]>([]);
  const entryOf = (key: string): Entry => {
    const variable = scope.variables.find(({ name }) => name === key);
    const kind = variable
      ? variable.argument
        ? 'argument'
        : 'local'
      : (scope.registers.includes(key) && 'register') ||
        (scope.stateVariables.includes(key) && 'state variable');
    const label = ALL_LABELS.get(key);
    return {
      key,
      text: label ?? key,
      plain: !!label,
      detail: [variable?.type, variable?.absence ?? kind].filter(Boolean).join(' · '),
    };
  };
  const move = (how: 'collect' | 'ignore', items: string[]) => {
    onChange(collection[how](items));
    setSelected([]);
  };
  const list = (label: string, items: string[], how: 'collect' | 'ignore', whenEmpty: string) => (
    <div className="field">
      <span className="caption">{label}</span>
      <PickList
        label={label}
        entries={items.map(entryOf)}
        selected={selected.filter((key) => items.includes(key))}
        whenEmpty={whenEmpty}
        onSelect={setSelected}
        onActivate={(key) => move(how, selected.includes(key) ? selected : [key])}
      />
    </div>
  );
  const button = (how: 'collect' | 'ignore', from: string[], side: string, content: ReactNode) => {
    const chosen = selected.filter((key) => from.includes(key));
    return (
      <button
        type="button"
        className="button"
        disabled={chosen.length === 0}
        title={chosen.length === 0 ? `Select entries on the ${side} first` : undefined}
        onClick={() => move(how, chosen)}
      >
        {content}
      </button>
    );
  };
  const { notCollected, items } = collection;
  return (
    <div className="collection-lists">
      {list('Not collected', notCollected, 'collect', 'Everything here is collected.')}
      <div className="list-buttons">
        {button(
          'collect',
          notCollected,
          'left',
          <>
            Collect <Icon name="arrow-right" />
          </>,
        )}
        {button(
          'ignore',
          items,
          'right',
          <>
            <Icon name="arrow-left" /> Ignore
          </>,
        )}
      </div>
      {list('Collected', items, 'ignore', 'Double-click an entry on the left to collect it.')}
    </div>
  );
}
