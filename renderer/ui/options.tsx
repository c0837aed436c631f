import {
  type InputHTMLAttributes,
  type KeyboardEvent,
  type ReactNode,
  useEffect,
  useId,
  useState,
} from 'react';

export interface Options<Item> {
  active: Item | undefined;
  /** For the text field that steers the list. */
  inputProps: InputHTMLAttributes<HTMLInputElement>;
  list(label: string, render: (item: Item) => ReactNode, onPick: (item: Item) => void): ReactNode;
}

/** A list that is steered from a text field. `start` is -1 for a list in which nothing is chosen at first. */
export function useOptions<Item>(items: Item[], start: 0 | -1 = 0): Options<Item> {
  const id = useId();
  const [choice, setChoice] = useState<{ among: Item[]; index: number }>();
  const index = choice?.among === items ? choice.index : start;
  useEffect(() => {
    document.getElementById(`${id}-${index}`)?.scrollIntoView({ block: 'nearest' });
  }, [id, index, items]);

  const onKeyDown = (event: KeyboardEvent) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || items.length === 0) return;
    event.preventDefault();
    setChoice({ among: items, index: (Math.max(index + step, -1) + items.length) % items.length });
  };

  return {
    active: items[index],
    inputProps: {
      role: 'combobox',
      'aria-expanded': true,
      'aria-controls': id,
      'aria-autocomplete': 'list',
      'aria-activedescendant': items[index] === undefined ? undefined : `${id}-${index}`,
      onKeyDown,
    },
    list: (label, render, onPick) => (
      <div role="listbox" id={id} aria-label={label}>
        {items.map((item, at) => (
          <div
            key={at}
            id={`${id}-${at}`}
            role="option"
            aria-selected={at === index}
            className="option"
            onMouseDown={(event) => event.preventDefault()}
            onClick={() => (setChoice({ among: items, index: at }), onPick(item))}
          >
            {render(item)}
          </div>
        ))}
      </div>
    ),
  };
}
