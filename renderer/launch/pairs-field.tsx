import './launch.css';
import type { ReactNode } from 'react';
import { IconButton } from '../ui/icon-button';

export type Pair = [string, string];

interface Props {
  label: string;
  names: Pair;
  addLabel: string;
  pairs: Pair[];
  onChange: (pairs: Pair[]) => void;
}

/** An editable list of two texts a row. */
export function PairsField({ label, names, addLabel, pairs, onChange }: Props): ReactNode {
  const edit = (row: number, side: number, text: string) =>
    onChange(
      pairs.map((pair, at) => (at !== row ? pair : side === 0 ? [text, pair[1]] : [pair[0], text])),
    );
  return (
    <div className="pairs" role="group" aria-label={label}>
      <span className="caption">{label}</span>
      {pairs.map((pair, row) => (
        <div className="inline" key={row}>
          {pair.map((text, side) => (
            <input
              key={side}
              className="input code"
              aria-label={names[side]}
              placeholder={names[side]}
              autoFocus={side === 0 && !text}
              value={text}
              onChange={(event) => edit(row, side, event.target.value)}
            />
          ))}
          <IconButton
            icon="close"
            label="Remove"
            onPress={() => onChange(pairs.filter((_, at) => at !== row))}
          />
        </div>
      ))}
      <button type="button" className="link" onClick={() => onChange([...pairs, ['', '']])}>
        {addLabel}
      </button>
    </div>
  );
}
