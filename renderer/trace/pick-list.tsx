import type { ReactNode } from 'react';
import { ListBox, ListBoxItem } from 'react-aria-components';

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
  return (
    <ListBox
      className="well pick-list"
      aria-label={label}
      selectionMode="multiple"
      selectionBehavior="replace"
      escapeKeyBehavior="none"
      selectedKeys={selected}
      onSelectionChange={(keys) =>
        onSelect(entries.flatMap(({ key }) => (keys === 'all' || keys.has(key) ? key : [])))
      }
      onAction={(key) => onActivate(String(key))}
      renderEmptyState={() => <p className="muted">{whenEmpty}</p>}
    >
      {entries.map(({ key, text, detail, plain }) => (
        <ListBoxItem key={key} id={key} className="option" textValue={text} aria-label={text}>
          <span className={plain ? 'clip' : 'clip code'}>{text}</span>
          {detail && <span className="clip muted detail">{detail}</span>}
        </ListBoxItem>
      ))}
    </ListBox>
  );
}
