import type { ReactNode } from 'react';
import { hexAddress } from '../../app/model/machine';
import { type NumberType, bitsOf, numberText, widthOf } from './numbers';
import { type Byte, type Bytes, bytesAt } from './use-memory';

/** All that the rows have in common. */
export interface Sheet {
  id: string;
  bytes: Bytes;
  unit: NumberType;
  littleEndian: boolean;
  rowBytes: number;
  addressDigits: number;
  showsText: boolean;
  /** From `start` up to `end`. */
  selected?: { start: bigint; end: bigint };
  /** The unit that has the cursor, and the digits typed into it so far. */
  cursor?: { address: bigint; side: 'numbers' | 'text'; draft?: string };
  labelStarts: Map<bigint, string>;
  labelAt(address: bigint): string | undefined;
}

export const cellId = ({ id }: Sheet, address: bigint) => `${id}-${address}`;

export function characterOf(byte: Byte): string {
  if (typeof byte !== 'number') return ' ';
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '·';
}

function marksOf(sheet: Sheet, address: bigint, size: number, side: 'numbers' | 'text') {
  const { bytes, selected, cursor } = sheet;
  const end = address + BigInt(size);
  const all = Array.from({ length: size }, (_, at) => address + BigInt(at));
  const isSelected = !!selected && address < selected.end && selected.start < end;
  const hasCursor = cursor?.side === side && cursor.address >= address && cursor.address < end;
  const isChanged = all.some((each) => bytes.before(each) !== undefined);
  const label = all.map((each) => sheet.labelStarts.get(each)).find(Boolean);
  const names = [
    isSelected && 'selected',
    hasCursor && 'cursor',
    isChanged && 'changed',
    label && 'labelled',
    all.some((each) => bytes.at(each) === null) && 'hole',
    all.every((each) => bytes.at(each) === 0) && 'zero',
  ];
  return {
    all,
    isSelected,
    hasCursor,
    isChanged,
    label,
    className: names.filter(Boolean).join(' '),
  };
}

function UnitCell({ sheet, address }: { sheet: Sheet; address: bigint }): ReactNode {
  const { bytes, unit, littleEndian, cursor } = sheet;
  const marks = marksOf(sheet, address, unit.size, 'numbers');
  const textOf = (values: number[]) => numberText(bitsOf(values, littleEndian), unit);
  const now = bytesAt(bytes, address, unit.size);
  const was = now && marks.isChanged && marks.all.map((each, at) => bytes.before(each) ?? now[at]!);
  const hole = unit.notation === 'hex' ? '??'.repeat(unit.size) : '?';
  const shown = now ? textOf(now) : marks.className.includes('hole') ? hole : '';
  const draft = marks.hasCursor ? cursor?.draft : undefined;
  const width = widthOf(unit);
  return (
    <>
      <span
        id={cellId(sheet, address)}
        role="gridcell"
        aria-selected={marks.isSelected}
        data-address={address}
        className={`${marks.className} ${draft ? 'draft' : ''}`}
        title={[marks.label, was && `was ${textOf(was)}`].filter(Boolean).join('\n') || undefined}
      >
        {draft ? draft.slice(-width).padEnd(width, '_') : shown.padStart(width)}
      </span>{' '}
    </>
  );
}

export function HexRow({ sheet, start }: { sheet: Sheet; start: bigint }): ReactNode {
  const { bytes, unit, rowBytes, addressDigits, labelStarts } = sheet;
  const addresses = Array.from({ length: rowBytes }, (_, at) => start + BigInt(at));
  const starting = addresses.slice(1).flatMap((address) => labelStarts.get(address) ?? []);
  const labels = [sheet.labelAt(start), ...starting].filter(Boolean).join(', ');
  return (
    <div role="row" className="hex-row">
      <span role="rowheader" className="muted">
        0x{hexAddress(start).slice(2).padStart(addressDigits, '0')}
      </span>{' '}
      <span role="none" className={`hex-numbers unit-${unit.size}`}>
        {addresses.map(
          (address, at) =>
            at % unit.size === 0 && <UnitCell key={at} sheet={sheet} address={address} />,
        )}
      </span>
      {sheet.showsText && (
        <span role="gridcell" className="hex-text">
          {addresses.map((address, at) => (
            <span
              key={at}
              data-address={address}
              className={marksOf(sheet, address, 1, 'text').className}
            >
              {characterOf(bytes.at(address))}
            </span>
          ))}
        </span>
      )}
      {labels && (
        <span role="gridcell" className="hex-label clip" title={labels}>
          {labels}
        </span>
      )}
    </div>
  );
}
