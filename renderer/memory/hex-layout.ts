import { type NumberType, widthOf } from './numbers';
import type { Origin } from './use-memory';

export const ROW_HEIGHT = 20;
/** Of the code font, in pixels. */
const CHARACTER_WIDTH = 7.2;
const LABEL_CHARACTERS = 12;

export const clamp = (value: bigint, least: bigint, most: bigint) =>
  value < least ? least : value > most ? most : value;

interface Wishes {
  size: { width: number; height: number };
  origin: Origin;
  offset: bigint;
  unit: NumberType;
  showsText: boolean;
  hasLabels: boolean;
}

/** Fits as many bytes in a row as there is room for, and keeps the rows within the address space. */
export function layOut({ size, origin, offset, unit, showsText, hasLabels }: Wishes) {
  const lastAddress = (1n << BigInt(origin.format.addressSize * 8)) - 1n;
  const wanted = clamp(origin.address + offset, 0n, lastAddress);
  const digits = clamp(wanted + 0x1000n, 0n, lastAddress).toString(16).length;
  const addressDigits = Math.max(8, Math.ceil(digits / 4) * 4);
  const charactersFor = (count: number) =>
    addressDigits +
    7 +
    (count / unit.size) * (widthOf(unit) + 1) +
    count / 8 +
    (showsText ? count : 0) +
    (hasLabels ? LABEL_CHARACTERS : 0);
  const fits = (count: number) => charactersFor(count) * CHARACTER_WIDTH <= size.width;
  const rowBytes = Math.max(unit.size, [32, 16, 8].find(fits) ?? 4);

  const wholeRows = Math.max(1, Math.floor(size.height / ROW_HEIGHT));
  const limit = (top: bigint) => clamp(top, 0n, lastAddress + 1n - BigInt(wholeRows * rowBytes));
  const top = limit(wanted);
  const rowsLeft = Number((lastAddress + 1n - top) / BigInt(rowBytes));
  const rowCount = Math.min(Math.ceil(size.height / ROW_HEIGHT), rowsLeft);
  const end = top + BigInt(rowCount * rowBytes);
  return { top, end, rowBytes, rowCount, wholeRows, addressDigits, lastAddress, limit };
}
