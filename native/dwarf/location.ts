import type { Die } from './die';

/** Where a value, or a piece of one, is. */
export type Place =
  | { kind: 'memory'; address: bigint }
  | { kind: 'register'; dwarfNumber: number }
  | { kind: 'computed'; bits: bigint }
  | { kind: 'bytes'; bytes: Uint8Array }
  /** A pointer that was optimised away, though what it points to is known. */
  | { kind: 'implicit-pointer'; target: Die; byteOffset: number }
  | { kind: 'missing'; reason: Unavailable };

export interface Piece {
  place: Place;
  /** Undefined where one place holds the whole value. */
  bitSize?: number;
  /** Where the piece starts within its place. */
  bitOffset: number;
}

/** A value that cannot be had. The message, in angle brackets, is shown in its stead. */
export class Unavailable extends Error {}

// Shared, since optimised code has many and a stack trace for each would be slow.
export const OPTIMIZED_OUT = new Unavailable('optimized out');

export class UnreadableMemory extends Unavailable {
  constructor(readonly address: bigint) {
    super(`error: Cannot access memory at address 0x${address.toString(16)}`);
  }
}
