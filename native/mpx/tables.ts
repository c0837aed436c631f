import type { MpxState, PointerBounds, Verdict } from '../../app/model/bounds';
import { hex } from '../binary/hex';
import { decodeBounds } from './registers';

/** Reads that many words of an address's size, or nothing if any is unreadable. */
export type ReadWords = (address: bigint, count: number) => Promise<bigint[] | undefined>;

/** Which bits of a pointer's own address index the directory and the table: first, and how many. */
const INDEX_BITS: Record<number, Record<'directory' | 'table', [bigint, number]>> = {
  8: { directory: [20n, 28], table: [3n, 17] },
  4: { directory: [12n, 20], table: [2n, 10] },
};

/** The lower bound, the inverted upper bound, the pointer's value and metadata. */
const WORDS_PER_ENTRY = 4;
const VALID = 1n;

export interface Pointer {
  location: bigint;
  value: bigint;
  targetSize: number;
}

function judge({ value, targetSize }: Pointer, stored: PointerBounds['stored'] & object): Verdict {
  const { lower, upper, unbounded } = stored.bounds;
  if (BigInt(stored.pointer) !== value)
    return unbounded && BigInt(stored.pointer) === 0n ? 'empty-entry' : 'stale';
  if (unbounded) return 'unbounded';
  if (value < BigInt(lower)) return 'below';
  if (value > BigInt(upper)) return 'above';
  return value + BigInt(targetSize - 1) > BigInt(upper) ? 'overhangs' : 'within';
}

/** Finds a pointer's bounds as BNDLDX does. */
export async function walkTables(
  { addressSize, config }: MpxState,
  pointer: Pointer,
  read: ReadWords,
): Promise<PointerBounds> {
  const { location, value, targetSize } = pointer;
  const word = BigInt(addressSize);
  const entryIn = (base: bigint, level: 'directory' | 'table', words: number) => {
    const [shift, bits] = INDEX_BITS[addressSize]![level];
    const index = BigInt.asUintN(bits, location >> shift);
    const address = BigInt.asUintN(addressSize * 8, base + index * word * BigInt(words));
    return { index: Number(index), address: hex(address) };
  };
  const found: Omit<PointerBounds, 'verdict'> = {
    location: hex(location),
    value: hex(value),
    targetSize,
  };
  if (BigInt(config.directory) === 0n) return { ...found, verdict: 'no-directory' };

  found.directoryEntry = entryIn(BigInt(config.directory), 'directory', 1);
  const [raw] = (await read(BigInt(found.directoryEntry.address), 1)) ?? [];
  if (raw === undefined) return { ...found, verdict: 'unreadable-directory' };
  found.directoryEntry.raw = hex(raw);
  if (!(raw & VALID)) return { ...found, verdict: 'invalid-directory-entry' };

  const table = raw & -word;
  found.tableEntry = { table: hex(table), ...entryIn(table, 'table', WORDS_PER_ENTRY) };
  const entry = await read(BigInt(found.tableEntry.address), WORDS_PER_ENTRY);
  if (!entry) return { ...found, verdict: 'unreadable-table' };
  const [lower = 0n, rawUpper = 0n, storedValue = 0n, metadata = 0n] = entry;
  const bounds = decodeBounds(lower, rawUpper, addressSize);
  const stored = { bounds, pointer: hex(storedValue), metadata: hex(metadata) };
  return { ...found, stored, verdict: judge(pointer, stored) };
}
