import type { ReactNode } from 'react';
import { asWord } from '../../app/fault-report-text';
import { paddedHex } from '../../app/model/machine';
import { type RegisterField, readField } from '../../app/model/peripherals';
import type { PeripheralRow } from './peripheral-rows';

const bitsOf = ({ offset, width }: RegisterField) =>
  width > 1 ? `[${offset + width - 1}:${offset}]` : `[${offset}]`;

const lines = (...texts: (string | undefined)[]) => texts.filter(Boolean).join('\n');

/** `value` is the register's: undefined until it is read, and null if it refused. */
export function valueText(
  row: PeripheralRow,
  value: string | null | undefined,
): string | undefined {
  if (!value || row.kind === 'peripheral') return undefined;
  if (row.kind === 'register') return paddedHex(BigInt(value), row.register.size);
  const bits = readField(row.field, BigInt(value)).value;
  return bits < 10n ? String(bits) : `0x${bits.toString(16)}`;
}

interface Props {
  row: PeripheralRow;
  value: string | null | undefined;
  /** Absent while the target runs. */
  onRead?: () => void;
}

export function PeripheralRowView({ row, value, onRead }: Props): ReactNode {
  if (row.kind === 'peripheral') {
    const { name, description, address } = row.about;
    return (
      <>
        <span className="peripheral-name">{name}</span>{' '}
        <span className="clip muted" title={lines(description, asWord(address))}>
          {description}
        </span>
      </>
    );
  }
  const text = valueText(row, value);
  if (row.kind === 'field') {
    const { field } = row;
    const named = value ? readField(field, BigInt(value)).named : undefined;
    const choices = field.values.map(
      ({ name, bits, mask }) => `${mask === '0x0' ? 'else' : bits}: ${name}`,
    );
    return (
      <>
        <span className="field-name clip code" title={lines(field.description, ...choices)}>
          {field.name} <span className="muted">{bitsOf(field)}</span>
        </span>{' '}
        <span
          className="field-meaning clip code"
          title={named && lines(named.name, named.description)}
        >
          {named?.name}
        </span>{' '}
        <span className="peripheral-value code">{text}</span>
      </>
    );
  }
  const { name, description, address, writeOnly, readEffect } = row.register;
  const note = writeOnly ? 'write-only' : value === null ? 'unreadable' : undefined;
  return (
    <>
      <span className="peripheral-register clip code" title={lines(description, asWord(address))}>
        {name}
      </span>{' '}
      <span className="peripheral-value inline">
        {readEffect && !writeOnly && onRead && (
          <button
            className="link"
            tabIndex={-1}
            title={`${readEffect} So it is read only when you ask.`}
            onClick={(event) => (event.stopPropagation(), onRead())}
          >
            {value === undefined ? 'Read' : 'Read again'}
          </button>
        )}{' '}
        {note ? <em className="muted">{note}</em> : text && <span className="code">{text}</span>}
      </span>
    </>
  );
}
