import './bar-select.css';
import type { ReactNode } from 'react';

/** A compact choice for a panel's bar, where there is no room for a visible label. */
export function BarSelect<Value extends string>({
  label,
  value,
  choices,
  onChange,
}: {
  label: string;
  value: Value;
  choices: Partial<Record<Value, string>>;
  onChange: (value: Value) => void;
}): ReactNode {
  return (
    <select
      className="input bar-select"
      aria-label={label}
      title={label}
      value={value}
      onChange={(event) => onChange(event.target.value as Value)}
    >
      {Object.entries<string | undefined>(choices).map(([choice, text]) => (
        <option key={choice} value={choice}>
          {text}
        </option>
      ))}
    </select>
  );
}
