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

interface PathButtonProps {
  text: string;
  title: string;
  kind: 'file' | 'folder';
  onChoose: (path: string) => void;
}

function PathButton({ text, title, kind, onChoose }: PathButtonProps): ReactNode {
  const choose = async () => {
    const path = await request('choosePath', { title, kind });
    if (path) onChoose(path);
  };
  return (
    <button type="button" className="button" onClick={() => reportFailure(choose())}>
      {text}
    </button>
  );
}

type TextProps = Labelled<string> &
  Omit<InputHTMLAttributes<HTMLInputElement>, 'value' | 'onChange'> & {
    /** Adds a button that picks a path. */
    browse?: 'file' | 'folder';
  };

export function TextField({ label, hint, onChange, browse, ...input }: TextProps): ReactNode {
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
          {browse && <PathButton text="Browse…" title={label} kind={browse} onChoose={onChange} />}
        </>
      )}
    </Field>
  );
}

interface LinesProps extends Labelled<string> {
  placeholder?: string;
  autoFocus?: boolean;
  rows?: number;
  /** Adds a button that picks a file for a new line. */
  browse?: boolean;
}

export function LinesField({ label, hint, onChange, browse, ...area }: LinesProps): ReactNode {
  const add = (path: string) => onChange(`${area.value.trimEnd()}\n${path}`.trimStart());
  return (
    <Field label={label} hint={hint}>
      {(id) => (
        <>
          <textarea
            rows={3}
            {...area}
            id={id}
            className="input code"
            onChange={(event) => onChange(event.target.value)}
          />
          {browse && <PathButton text="Add…" title={label} kind="file" onChoose={add} />}
        </>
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
