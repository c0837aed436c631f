import { type ReactNode, useCallback } from 'react';
import { withOffset } from '../../app/model/labels';
import { hexAddress } from '../../app/model/machine';
import { shortName } from '../../app/names';
import { baseName } from '../../app/paths';
import { countOf } from '../../app/wording';
import { request } from '../store/requests';
import { useQuery } from '../store/use-query';
import type { Sheet } from './hex-row';
import { type NumberType, bitsOf, numberText } from './numbers';
import { bytesAt } from './use-memory';

const READINGS: [string, NumberType][] = [
  ['i8', { notation: 'signed', size: 1 }],
  ['i16', { notation: 'signed', size: 2 }],
  ['i32', { notation: 'signed', size: 4 }],
  ['i64', { notation: 'signed', size: 8 }],
  ['f32', { notation: 'float', size: 4 }],
  ['f64', { notation: 'float', size: 8 }],
];

/** Says where the cursor is, and what the bytes there would be as numbers of each size. */
export function CursorLine({
  sheet,
  top,
  isEditable,
}: {
  sheet: Sheet;
  top: bigint;
  isEditable: boolean;
}): ReactNode {
  const { selected, bytes, littleEndian, unit } = sheet;
  const address = selected?.start ?? top;
  const written = hexAddress(address);
  const { value } = useQuery(useCallback(() => request('addressFacts', written), [written]));
  const facts = value?.address === written ? value : undefined;
  const symbol = facts?.symbol && withOffset(shortName(facts.symbol), facts.offset);
  const module = facts?.module && [baseName(facts.module), facts.section].filter(Boolean).join(' ');
  const length = selected ? Number(selected.end - selected.start) : 0;

  let detail: ReactNode = isEditable ? 'Pick a byte, and type to change it' : '';
  if (bytes.at(address) === null) detail = 'This memory cannot be read';
  else if (length > unit.size) detail = `${countOf(length, 'byte')} selected`;
  else if (selected) {
    detail = READINGS.map(([name, type]) => {
      const found = bytesAt(bytes, address, type.size);
      const text = found && numberText(bitsOf(found, littleEndian), type);
      return (
        text && (
          <span key={name}>
            {name} <b className="code">{text}</b>{' '}
          </span>
        )
      );
    });
  }
  return (
    <div className="cursor-line" role="status" aria-label="Memory cursor" aria-live="off">
      <span className="code">{written}</span>{' '}
      <span className="cursor-place clip code">{sheet.labelAt(address) ?? symbol ?? module}</span>{' '}
      <span className="cursor-readings">{detail}</span>
    </div>
  );
}
