import { Unavailable } from '../../dwarf/location';
import { integerType } from '../builtin-types';
import { Datum, type Target } from '../datum';
import type { CharacterKind } from '../strings';

interface Text {
  kind: 'text';
  address: bigint;
  length: bigint;
  characters: CharacterKind;
}

/** What a library type means, as opposed to how it is laid out. */
export type Container =
  | Text
  | { kind: 'sequence'; heading: string; count: number; element(index: number): Datum }
  | { kind: 'owner'; heading: string; pointer: Datum };

export function characterOf(target: Target, { address, characters }: Text, index: number): Datum {
  const { width, prefix } = characters;
  const type = prefix
    ? integerType(`char${8 * width}_t`, width, false, 'character')
    : target.builtins.char;
  return Datum.inMemory(target, type, address + BigInt(width) * BigInt(index));
}

/** A container before its constructor has run, or after its memory was overwritten. */
export const invalid = (what: string) => new Unavailable(`invalid ${what}`);

/** Checks a length before anyone pages through it: the elements must exist at both ends. */
export function checkedCount(start: Datum, count: bigint, what: string): number {
  if (count < 0n || count > Number.MAX_SAFE_INTEGER) throw invalid(what);
  if (count === 0n) return 0;
  const length = Number(count);
  const isMissing = (index: number) => {
    const element = start.element(index);
    return element.storage.absence(element.size);
  };
  const failure = isMissing(0) ?? isMissing(length - 1);
  if (failure) throw new Unavailable(`${what} of length ${count}; ${failure.message}`);
  return length;
}
