import { Unavailable } from '../../dwarf/location';
import { Datum, type Target } from '../datum';
import { layoutOf } from '../members';
import { attempt, MissingStorage } from '../storage';
import { bareTypeOf, sizeOf, type Type } from '../types';
import { invalid, type Sequence } from './container';

/** A container that claims more is not constructed yet, or is overwritten. */
const MOST_NODES = 1n << 32n;
const DEEPEST_MEMBER = 16;

export function wordAt(target: Target, address: bigint, index = 0): bigint {
  const word = target.builtins.integer(target.program.architecture.addressSize, false);
  return Datum.inMemory(target, word, address + BigInt(index * word.size)).bits();
}

function alignmentOf(type: Type, widest: number, depth = 0): number {
  const bare = bareTypeOf(type);
  if (bare.kind === 'array') return alignmentOf(bare.element, widest, depth);
  if (bare.kind === 'complex') return alignmentOf(bare.part, widest, depth);
  if (bare.kind === 'member-pointer') return 1;
  if (bare.kind !== 'record') return Math.min(sizeOf(bare), widest);
  const layout = depth < DEEPEST_MEMBER ? layoutOf(bare) : undefined;
  if (!layout) return 1;
  return (layout.alignment ??= layout.members
    .filter(({ role }) => role !== 'static')
    .reduce((most, member) => Math.max(most, alignmentOf(member.type, widest, depth + 1)), 1));
}

/** Finds the element in a node that begins with some words of links. */
export function elementFinder(target: Target, type: Type, links: number) {
  const { addressSize, name } = target.program.architecture;
  const alignment = alignmentOf(type, name === 'i386' ? 4 : 2 * addressSize);
  const offset = Math.ceil((links * addressSize) / alignment) * alignment;
  return (node: bigint) => Datum.inMemory(target, type, node + BigInt(offset));
}

/** An element, and its key if it is a map's. */
export type Entry = [element: Datum, key?: Datum];

/**
 * Follows links only as far as is asked, and never round a circle. An element past a broken link
 * says so. Throws `Unavailable` if even the first is missing.
 * @param entries Each comes after a number that no other has.
 */
export function linkedSequence(
  what: string,
  claimed: bigint,
  entries: Iterator<[identity: bigint, ...Entry]>,
): Sequence {
  if (claimed > MOST_NODES) throw invalid(what);
  const known: Entry[] = [];
  const seen = new Set<bigint>();
  let failure: Unavailable | undefined;
  const reach = (index: number) => {
    while (known.length <= index && !failure) {
      const next = attempt(() => entries.next());
      if (next instanceof Unavailable) failure = next;
      else if (next.done || seen.has(next.value[0])) failure = invalid(what);
      else {
        const [identity, ...entry] = next.value;
        seen.add(identity);
        known.push(entry);
      }
    }
    return known[index];
  };
  const first = claimed > 0n ? reach(0) : undefined;
  if (failure) throw failure;
  const part = (which: 0 | 1) => (index: number) => {
    const { target, type } = first![which]!;
    return reach(index)?.[which] ?? new Datum(target, type, new MissingStorage(failure!));
  };
  return {
    kind: 'sequence',
    heading: `${what} with ${claimed} element${claimed === 1n ? '' : 's'}`,
    count: Number(claimed),
    isLinked: true,
    element: part(0),
    key: first?.[1] && part(1),
  };
}
