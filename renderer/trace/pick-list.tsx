import { type KeyboardEvent, type ReactNode, useId, useState } from 'react';
import type { Modifiers } from '../ui/tree';

export interface Entry {
  key: string;
  text: string;
  detail?: string;
  /** It is a name of ours, and no code. */
  plain?: boolean;
}

interface Props {
  label: string;
  entries: Entry[];
  selected: string[];
  whenEmpty: string;
  onSelect: (keys: string[]) => void;
  /** A double click, or Enter. */
  onActivate: (key: string) => void;
}

/** A list in which Shift selects a range, and Ctrl adds to it. */
export function PickList({
  label,
  entries,
  selected,
  whenEmpty,
  onSelect,
  onActivate,
}: Props): ReactNode {
  const id = useId();
  const [{ anchor, active }, setEnds] = useState<{ anchor?: string; active?: string }>({});
  const keys = entries.map(({ key }) => key);
  const indexOf = (key: string | undefined) => (key === undefined ? -1 : keys.indexOf(key));

  const pick = (key: string, { shiftKey, ctrlKey, metaKey }: Modifiers) => {
    const ends = [indexOf(anchor), indexOf(key)];
    const isRange = shiftKey && ends[0]! >= 0;
    setEnds({ anchor: isRange ? anchor : key, active: key });
    if (isRange) onSelect(keys.slice(Math.min(...ends), Math.max(...ends) + 1));
    else if (!ctrlKey && !metaKey) onSelect([key]);
    else onSelect(keys.filter((each) => selected.includes(each) !== (each === key)));
  };
  const activate = (key: string) => {
    // The entry may leave the list, and the keyboard then goes on from its neighbour.
    setEnds({ active: keys[indexOf(key) - 1] });
    onActivate(key);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      Home: -Infinity,
      End: Infinity,
    };
    const step = steps[event.key];
    const target = Math.max(0, Math.min(keys.length - 1, indexOf(active) + (step ?? 0)));
    const key = keys[target];
    if (key === undefined) return;
    if (step) pick(key, event);
    else if (event.key === 'Enter') activate(key);
    else if (event.key === 'a' && (event.ctrlKey || event.metaKey)) onSelect(keys);
    else return;
    document.getElementById(`${id}-${target}`)?.scrollIntoView({ block: 'nearest' });
    event.preventDefault();
  };

  if (entries.length === 0) return <p className="well pick-list muted">{whenEmpty}</p>;
  return (
    <div
      className="well pick-list"
      role="listbox"
      aria-label={label}
      aria-multiselectable
      aria-activedescendant={indexOf(active) < 0 ? undefined : `${id}-${indexOf(active)}`}
      tabIndex={0}
      onKeyDown={onKeyDown}
    >
      {entries.map(({ key, text, detail, plain }, at) => (
        <div
          key={key}
          id={`${id}-${at}`}
          className="option"
          role="option"
          aria-label={text}
          aria-selected={selected.includes(key)}
          onClick={(event) => pick(key, event)}
          onDoubleClick={() => activate(key)}
        >
          <span className={plain ? 'clip' : 'clip code'}>{text}</span>
          {detail && <span className="clip muted detail">{detail}</span>}
        </div>
      ))}
    </div>
  );
}
