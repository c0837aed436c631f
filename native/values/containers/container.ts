import { Unavailable } from '../../dwarf/location';
import type { Datum } from '../datum';
import type { CharacterKind } from '../strings';

/** What a library type means, as opposed to how it is laid out. */
export type Container =
  | { kind: 'text'; address: bigint; length: bigint; characters: CharacterKind }
  | { kind: 'sequence'; heading: string; count: number; element(index: number): Datum }
  | { kind: 'owner'; heading: string; pointer: Datum };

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
