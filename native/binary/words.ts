import type { Memory } from '../machine';
import { Cursor, stringAt } from './cursor';

export interface WordFormat {
  addressSize: number;
  littleEndian: boolean;
}

/** An unsigned integer, by default of the size of an address. Undefined if any byte is unreadable. */
export function readWord(
  memory: Memory,
  format: WordFormat,
  address: bigint,
  size = format.addressSize,
): bigint | undefined {
  const bytes = memory.read(address, size);
  return bytes.length < size ? undefined : new Cursor(bytes, format.littleEndian).unsigned(size);
}

/** As many of `count` words as are readable. */
export function readWords(memory: Memory, format: WordFormat, address: bigint, count: number) {
  const cursor = new Cursor(memory.read(address, count * format.addressSize), format.littleEndian);
  const words: bigint[] = [];
  while (cursor.remaining >= format.addressSize) words.push(cursor.unsigned(format.addressSize));
  return words;
}

export function readString(memory: Memory, address: bigint, maxLength = 4096): string | undefined {
  const bytes = memory.read(address, maxLength);
  return bytes.length ? stringAt(bytes) : undefined;
}
