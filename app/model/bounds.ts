/** The bytes that a pointer may reach, both ends included. */
export interface Bounds {
  lower: string;
  upper: string;
  /** The upper bound as the processor keeps it: its one's complement. */
  rawUpper: string;
  /** The INIT state, which allows every address. */
  unbounded: boolean;
  /** The symbol, or the part of one, that lies between the bounds. */
  covers?: string;
}

export const BOUND_ERRORS = ['none', 'violation', 'invalid-entry', 'reserved'] as const;

export interface MpxState {
  addressSize: number;
  /** bnd0 to bnd3. */
  registers: Bounds[];
  /** BNDCFGU. */
  config: { raw: string; enabled: boolean; preserve: boolean; directory: string };
  /** BNDSTATUS. `entry` is the directory entry that an `invalid-entry` error is about. */
  status: { raw: string; error: (typeof BOUND_ERRORS)[number]; entry: string };
}

export type Verdict =
  | 'within'
  | 'below'
  | 'above'
  /** The pointer is within its bounds, but what it points to ends past them. */
  | 'overhangs'
  | 'unbounded'
  /** The pointer was changed after its bounds were stored. */
  | 'stale'
  | 'empty-entry'
  | 'invalid-directory-entry'
  | 'no-directory'
  | 'unreadable-directory'
  | 'unreadable-table';

/** The way from a pointer to its bounds, as far as it leads. */
export interface PointerBounds {
  /** Where the pointer is kept, which is what the tables go by. */
  location: string;
  value: string;
  /** Of what it points to. */
  targetSize: number;
  directoryEntry?: { index: number; address: string; raw?: string };
  tableEntry?: { table: string; index: number; address: string };
  stored?: { bounds: Bounds; pointer: string; metadata: string };
  verdict: Verdict;
}

/** Negative for bounds that are the wrong way round, which allow nothing. */
export const sizeOfBounds = ({ lower, upper }: Pick<Bounds, 'lower' | 'upper'>): bigint =>
  BigInt(upper) - BigInt(lower) + 1n;

const bytes = (count: bigint) => `${count.toLocaleString('en')} ${count === 1n ? 'byte' : 'bytes'}`;

/** For an address that lies outside the bounds. */
export function describeMiss(address: bigint, lower: bigint, upper: bigint): string {
  return address < lower
    ? `${bytes(lower - address)} below the lower bound`
    : `${bytes(address - upper)} above the upper bound`;
}
