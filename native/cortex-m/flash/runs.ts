import { UserError } from '../../../app/errors';
import { hex } from '../../binary/hex';

/** Bytes, and where in the target they belong. */
export interface Run {
  address: number;
  bytes: Uint8Array;
}

export const endOf = ({ address, bytes }: Run) => address + bytes.length;

/** The first address for which two runs have different bytes. */
export function firstDifference(one: Run, other: Run): string | undefined {
  const end = Math.min(endOf(one), endOf(other));
  for (let at = Math.max(one.address, other.address); at < end; at++)
    if (one.bytes[at - one.address] !== other.bytes[at - other.address]) return hex(BigInt(at));
  return undefined;
}

/** Sorts runs, and joins those that touch. They may overlap where they agree. */
export function joinRuns<Piece extends Run>(
  runs: Piece[],
  describeClash: (address: string, one: Piece, other: Piece) => string,
): Run[] {
  const joined: { address: number; pieces: Uint8Array[] }[] = [];
  /** Of those so far, the one that reaches furthest. It covers all that the next can overlap. */
  let last: Piece | undefined;
  for (const run of [...runs].sort((a, b) => a.address - b.address)) {
    if (run.bytes.length === 0) continue;
    const clash = last && firstDifference(last, run);
    if (clash) throw new UserError(describeClash(clash, last!, run));
    const reached = last ? endOf(last) : -1;
    if (run.address > reached) joined.push({ address: run.address, pieces: [] });
    if (endOf(run) <= reached) continue;
    joined.at(-1)!.pieces.push(run.bytes.subarray(Math.max(0, reached - run.address)));
    last = run;
  }
  return joined.map(({ address, pieces }) => ({ address, bytes: Buffer.concat(pieces) }));
}
