import type { ReactNode } from 'react';
import { shortName } from '../../app/names';
import { Elsewhere } from '../symbols/elsewhere';
import type { ValueRow, VariableRow } from './value-rows';

function toneOf({ variable, text }: VariableRow): string {
  if (variable.problem) return 'problem-value';
  if (/^(0x[\da-f]+ )?L?"/.test(text)) return 'string';
  return /^(-?\d|true$|false$)/.test(text) ? 'number' : '';
}

interface EditorProps {
  label: string;
  initial: string;
  /** Undefined when the edit was abandoned. */
  onDone: (text: string | undefined) => void;
}

export function InlineEditor({ label, initial, onDone }: EditorProps): ReactNode {
  return (
    <input
      className="input code"
      aria-label={label}
      defaultValue={initial}
      autoFocus
      onFocus={(event) => event.target.select()}
      onBlur={() => onDone(undefined)}
      onClick={(event) => event.stopPropagation()}
      onKeyDown={({ key, currentTarget }) => {
        if (key !== 'Enter' && key !== 'Escape') return;
        if (key === 'Enter') onDone(currentTarget.value);
        currentTarget.closest<HTMLElement>('.tree')?.focus();
      }}
    />
  );
}

export function ValueRowView({ row, editor }: { row: ValueRow; editor?: ReactNode }): ReactNode {
  if (row.kind === 'range' && row.excerpt) {
    return (
      <>
        <span className="value-name clip code muted">{row.text}</span>
        <span className="value-equals code"> = </span>
        <span className="value-text clip code string" title={row.excerpt}>
          {row.excerpt}
        </span>
      </>
    );
  }
  if (row.kind !== 'variable') {
    const style = { range: 'code muted', more: 'link', note: 'muted' }[row.kind];
    return (
      <span className={`clip ${style}`} title={row.text}>
        {row.text}
      </span>
    );
  }
  const { variable, text, previous } = row;
  return (
    <>
      <span className="value-name clip code" title={variable.name}>
        {shortName(variable.name)}
      </span>
      <span className="value-equals code"> = </span>
      {editor ?? (
        <>
          {variable.isDerived && text.startsWith('{') && (
            // The type at the end of the row gives way to a long value.
            <span className="value-class clip code muted" title={variable.type}>
              {shortName(variable.type.replace(/^const |\(anonymous namespace\)::| &+$/g, ''))}
            </span>
          )}
          <span
            className={`value-text clip code ${toneOf(row)} ${previous === undefined ? '' : 'changed'}`}
            title={previous === undefined ? text : `${text}\nwas ${previous}`}
          >
            {text}
          </span>{' '}
          {variable.problem === 'optimized-out' && row.depth === 0 && (
            <Elsewhere variable={variable} />
          )}
          {variable.shadowed && <span className="badge">shadowed</span>}
          <span className="value-type" title={variable.type}>
            <span className="clip">{shortName(variable.type)}</span>
          </span>
        </>
      )}
    </>
  );
}
