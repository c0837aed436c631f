import { type InputHTMLAttributes, type ReactNode, useId } from 'react';
import { reportFailure, request } from '../store/requests';

interface Labelled<Value> {
  label: string;
  hint?: ReactNode;
  value: Value;
  onChange: (value: Value) => void;
}

function Field({
  label,
  hint,
  children,
}: {
  label: string;
  hint?: ReactNode;
  children: (id: string) => ReactNode;
}) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <div className="inline">{children(id)}</div>
      {hint && <small>{hint}</small>}
    </div>
  );
}

type TextProps = Labelled<string> &
  Omit<InputHTMLAttributes<HTMLInputElement>, 'value' | 'onChange'> & {
    /** Adds a button that picks a path. */
    browse?: 'file' | 'folder';
  };

export function TextField({ label, hint, onChange, browse, ...input }: TextProps): ReactNode {
  const choose = async (kind: 'file' | 'folder') => {
    const path = await request('choosePath', { title: label, kind });
    if (path) onChange(path);
  };
  return (
    <Field label={label} hint={hint}>
      {(id) => (
        <>
          <input
            {...input}
            id={id}
            className="input code"
            onChange={(event) => onChange(event.target.value)}
          />
          {browse && (
            <button type="button" className="button" onClick={() => reportFailure(choose(browse))}>
              Browse…
            </button>
          )}
        </>
      )}
    </Field>
  );
}

export function LinesField({
  label,
  hint,
  onChange,
  ...area
}: Labelled<string> & { placeholder?: string; autoFocus?: boolean }): ReactNode {
  return (
    <Field label={label} hint={hint}>
      {(id) => (
        <textarea
          {...area}
          id={id}
          rows={3}
          className="input code"
          onChange={(event) => onChange(event.target.value)}
        />
      )}
    </Field>
  );
}

export function ChoiceField<Value extends string>({
  label,
  hint,
  value,
  onChange,
  choices,
  autoFocus,
}: Labelled<Value> & { choices: Record<Value, string>; autoFocus?: boolean }): ReactNode {
  return (
    <Field label={label} hint={hint}>
      {(id) => (
        <select
          id={id}
          className="input"
          autoFocus={autoFocus}
          value={value}
          onChange={(event) => onChange(event.target.value as Value)}
        >
          {Object.entries<string>(choices).map(([choice, text]) => (
            <option key={choice} value={choice}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function Check({ label, value, onChange }: Labelled<boolean>): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" checked={value} onChange={(event) => onChange(event.target.checked)} />
      {label}
    </label>
  );
}
