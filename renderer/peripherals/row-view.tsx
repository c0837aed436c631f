import type { ComponentProps, MouseEvent, ReactNode } from 'react';
import { asWord } from '../../app/fault-report-text';
import { paddedHex } from '../../app/model/machine';
import {
  type Bits,
  type Peripheral,
  type RegisterField,
  WRITE_EFFECTS,
  fieldText,
  isDefault,
  readField,
} from '../../app/model/peripherals';
import { type Point, below } from '../ui/context-menu';
import { Icon } from '../ui/icon';
import { InlineEditor } from '../variables/value-row-view';
import type { ValueRow } from './peripheral-rows';

const bitsOf = ({ offset, width }: RegisterField) =>
  width > 1 ? `[${offset + width - 1}:${offset}]` : `[${offset}]`;

const lines = (...texts: (string | false | undefined)[]) => texts.filter(Boolean).join('\n');

const traitsOf = ({ description, readOnly, writeOnce, writeEffect }: Bits) =>
  lines(
    description,
    readOnly ? 'Read-only.' : writeEffect && WRITE_EFFECTS[writeEffect],
    writeOnce && 'Only the first write after a reset counts.',
  );

/** `value` is the register's: undefined until it is read, and null if it refused. */
export function valueText({ register, field }: ValueRow, value: string | null | undefined) {
  if (!value || field?.writeOnly) return undefined;
  return field
    ? fieldText(readField(field, BigInt(value)).value)
    : paddedHex(BigInt(value), register.size);
}

export function PeripheralHeading({ about }: { about: Omit<Peripheral, 'registers'> }): ReactNode {
  return (
    <>
      <span className="peripheral-name">{about.name}</span>{' '}
      <span className="clip muted" title={lines(about.description, asWord(about.address))}>
        {about.description}
      </span>
    </>
  );
}

function Name({ row: { register, field } }: { row: ValueRow }): ReactNode {
  if (!field) {
    const title = lines(traitsOf(register), asWord(register.address));
    return (
      <span className="peripheral-register clip code" title={title}>
        {register.name}
      </span>
    );
  }
  const values = field.values.map(
    (each) => `${isDefault(each) ? 'else' : each.bits}: ${each.name}`,
  );
  return (
    <span className="field-name clip code" title={lines(traitsOf(field), ...values)}>
      {field.name} <span className="muted">{bitsOf(field)}</span>
    </span>
  );
}

interface Props {
  row: ValueRow;
  value: string | null | undefined;
  /** Each is absent when it cannot be done. */
  onRead?: () => void;
  onEdit?: (at: Point) => void;
  editor?: ComponentProps<typeof InlineEditor>;
}

/** The row's keys do the same, so these are for the pointer alone. */
const pressing = (act: (button: Element) => void) => ({
  tabIndex: -1,
  onDoubleClick: (event: MouseEvent) => event.stopPropagation(),
  onClick(event: MouseEvent<HTMLElement>) {
    event.stopPropagation();
    event.currentTarget.closest<HTMLElement>('.tree')?.focus();
    act(event.currentTarget);
  },
});

export function ValueRowView({ row, value, onRead, onEdit, editor }: Props): ReactNode {
  const { register, field } = row;
  if (editor) {
    return (
      <>
        <Name row={row} /> <InlineEditor {...editor} />
      </>
    );
  }
  const text = valueText(row, value);
  const named = field && text ? readField(field, BigInt(value!)).named : undefined;
  const note = (field ?? register).writeOnly
    ? 'write-only'
    : !field && value === null && 'unreadable';
  return (
    <>
      <Name row={row} />{' '}
      <span className="peripheral-gap">
        {onEdit && (
          <button
            className="link peripheral-edit"
            aria-label={`Edit ${row.path}`}
            title="Edit (Enter)"
            {...pressing((button) => onEdit(below(button)))}
          >
            <Icon name="edit" />
          </button>
        )}
      </span>
      {named && (
        <span className="field-meaning clip code" title={lines(named.name, named.description)}>
          {named.name}
        </span>
      )}
      {!field && register.readEffect && onRead && (
        <button
          className="link peripheral-read"
          title={`${register.readEffect} So it is read only when you ask.`}
          {...pressing(onRead)}
        >
          {value === undefined ? 'Read' : 'Read again'}
        </button>
      )}{' '}
      {note && <em className="peripheral-note muted">{note}</em>}
      {text && <span className="peripheral-value code">{text}</span>}
    </>
  );
}
