import { Unavailable } from '../../dwarf/location';
import { integerType } from '../builtin-types';
import { Datum, type Target } from '../datum';
import type { CharacterKind } from '../strings';

export interface Text {
  kind: 'text';
  address: bigint;
  length: bigint;
  characters: CharacterKind;
}

export interface Sequence {
  kind: 'sequence';
  /** As gdb's printer has it. Rust's lists have none. */
  heading: string;
  count: number;
  element: (index: number) => Datum;
  key?: (index: number) => Datum;
  /** No subscript reaches its elements. */
  isLinked?: boolean;
  /** gdb writes `[0] = ` before each element. */
  isNumbered?: boolean;
}

/** What a library type means, as opposed to how it is laid out. */
export type Container =
  | Text
  | Sequence
  | { kind: 'parts'; heading: string; parts: [name: string, Datum][]; isUnlabelled?: boolean }
  | { kind: 'owner'; heading: string; pointer: Datum }
  | { kind: 'iterator'; pointer: Datum };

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
export function checkedCount(at: (index: number) => Datum, count: bigint, what: string): number {
  if (count < 0n || count > Number.MAX_SAFE_INTEGER) throw invalid(what);
  if (count === 0n) return 0;
  const length = Number(count);
  const isMissing = (index: number) => {
    const element = at(index);
    return element.storage.absence(element.size);
  };
  const failure = isMissing(0) ?? isMissing(length - 1);
  if (failure) throw new Unavailable(`${what} of length ${count}; ${failure.message}`);
  return length;
}
