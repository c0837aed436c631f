import { type ReactNode, useRef } from 'react';
import { create } from 'zustand';
import { VALUE_FORMATS, type ValueFormat } from '../../app/model/variables';
import { type MenuEntry, showMenu } from '../ui/context-menu';
import { IconButton } from '../ui/icon-button';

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
  const holder = useRef<HTMLSpanElement>(null);
  const open = () => {
    const { left, bottom } = holder.current!.getBoundingClientRect();
    showMenu({ x: left, y: bottom }, [
      formatEntries(format, (chosen) => useDefaultFormat.setState({ format: chosen })),
    ]);
  };
  return (
    <span ref={holder} className="inline">
      {format !== 'natural' && <span className="badge">{LABELS[format]}</span>}
      <IconButton icon="symbol-numeric" label="Number Format" onPress={open} />
    </span>
  );
}
