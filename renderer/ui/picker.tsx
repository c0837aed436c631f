import { type ReactNode, useMemo, useState } from 'react';
import { ModalFrame, closeDialog } from './dialog';
import { useOptions } from './options';

interface Props<Item> {
  label: string;
  placeholder: string;
  /** Memoised. */
  search: (query: string) => Item[];
  render: (item: Item) => ReactNode;
  onPick: (item: Item, query: string) => void;
  whenEmpty: string;
}

/** Type, then pick: the command palette and quick-open. */
export function Picker<Item>({
  label,
  placeholder,
  search,
  render,
  onPick,
  whenEmpty,
}: Props<Item>): ReactNode {
  const [query, setQuery] = useState('');
  const items = useMemo(() => search(query), [search, query]);
  const options = useOptions(items);
  const pick = (item: Item | undefined) => {
    if (item === undefined) return;
    closeDialog();
    onPick(item, query);
  };
  return (
    <ModalFrame label={label} dismissable>
      <div
        className="picker"
        onKeyDown={(event) =>
          event.key === 'Enter' && (event.preventDefault(), pick(options.active))
        }
      >
        <input
          {...options.inputProps}
          className="input"
          aria-label={label}
          placeholder={placeholder}
          autoFocus
          value={query}
          onChange={(event) => setQuery(event.target.value)}
        />
        {options.list(label, render, pick)}
        {items.length === 0 && <p>{whenEmpty}</p>}
      </div>
    </ModalFrame>
  );
}
