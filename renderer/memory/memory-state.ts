import { create } from 'zustand';
import type { ArraySubject } from '../../app/requests/machine';
import { followSession } from '../store/session';
import type { NumberType } from './numbers';

/** Addresses, both included. `cursor` is the end that moves. */
export interface Selection {
  anchor: bigint;
  cursor: bigint;
}

interface MemoryView {
  expression: string;
  /** From where the expression points to the first byte on show. */
  offset: bigint;
  selection?: Selection;
  /** Which column the keyboard types into. */
  side: 'numbers' | 'text';
  unit: NumberType;
  /** The target's own, unless the user chose. */
  order?: 'little' | 'big';
  showsText: boolean;
  isSearching: boolean;
}

const PLACE = { expression: '$sp', offset: 0n, selection: undefined, order: undefined };
const NO_ARRAY: ArraySubject = { expression: '', length: '', member: '' };

/** These two are outside their panels, which are unmounted whenever they are hidden. */
export const useMemoryView = create<MemoryView>(() => ({
  ...PLACE,
  side: 'numbers',
  unit: { notation: 'hex', size: 1 },
  showsText: true,
  isSearching: false,
}));
export const usePlotted = create<ArraySubject>(() => NO_ARRAY);

followSession((now, before) => {
  if (now.targetSerial === before.targetSerial) return;
  useMemoryView.setState({ ...PLACE, isSearching: false });
  usePlotted.setState(NO_ARRAY);
});

/** The first byte and the count, in whole units. */
export function spanOf({ anchor, cursor }: Selection, unitSize: number) {
  const [start, last] = anchor < cursor ? [anchor, cursor] : [cursor, anchor];
  return { start, length: Number(last - start) + unitSize };
}
