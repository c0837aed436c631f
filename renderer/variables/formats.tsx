import type { ReactNode } from 'react';
import { create } from 'zustand';
import { VALUE_FORMATS, type ValueFormat } from '../../app/model/variables';
import type { MenuEntry } from '../ui/context-menu';
import { MenuButton } from '../ui/menu-button';

const LABELS: Record<ValueFormat, string> = {
  natural: 'Natural',
  hex: 'Hexadecimal',
  decimal: 'Decimal',
  binary: 'Binary',
};

/** For every value that has no format of its own. */
export const useDefaultFormat = create<{ format: ValueFormat }>(() => ({ format: 'natural' }));

export function formatEntries(
  current: ValueFormat,
  choose: (format: ValueFormat) => void,
): MenuEntry[] {
  return VALUE_FORMATS.map((format) => ({
    label: LABELS[format],
    checked: format === current,
    run: () => choose(format),
  }));
}

export function FormatButton(): ReactNode {
  const { format } = useDefaultFormat();
  const entries = () => [
    formatEntries(format, (chosen) => useDefaultFormat.setState({ format: chosen })),
  ];
  return (
    <span className="inline">
      {format !== 'natural' && <span className="badge">{LABELS[format]}</span>}
      <MenuButton icon="symbol-numeric" label="Number Format" entries={entries} />
    </span>
  );
}
