import { NO_BYTES } from '../binary/source';

/** A link cuts a refused read into pieces of this size, so a prefix may end short of the truth. */
const LINK_PIECE = 256;
/** Enough for a task's saved context, or for a few frames. */
const READ_AHEAD = 64;
const WORD = 4;
const HALVES = [256, 128, 64, 32, 16, 8, 4, 2, 1];
/** Pointers that are rubbish must not make for hundreds of round trips. */
const MAX_REFUSALS = 64;

/**
 * What is known of one block of memory. A server may have only part of it: a dump has a stack from
 * its pointer up, and a region may be protected. Some give the start of a read, and some nothing.
 */
export class Block {
  private bytes: Uint8Array = NO_BYTES;
  /** For each byte, whether it is known. Absent for a block that is whole. */
  private isKnown?: Uint8Array;
  /** Each has a byte in it that cannot be read. */
  private readonly refusals: { start: number; end: number }[] = [];

  constructor(private readonly size: number) {}

  /** Takes the answer to a read of `length` bytes. */
  learn(offset: number, length: number, bytes: Uint8Array): void {
    if (bytes.length === this.size) return void ([this.bytes, this.isKnown] = [bytes, undefined]);
    if (this.bytes.length === 0)
      [this.bytes, this.isKnown] = [new Uint8Array(this.size), new Uint8Array(this.size)];
    const start = offset + bytes.length;
    this.bytes.set(bytes, offset);
    this.isKnown?.fill(1, offset, start);
    if (bytes.length < length)
      this.refusals.push({ start, end: bytes.length % LINK_PIECE ? start + 1 : offset + length });
  }

  /** As far as it is known without a break. */
  from(offset: number): Uint8Array {
    return this.bytes.subarray(offset, this.next(0, offset));
  }

  /** How much to ask for at an offset that is not known. Undefined if it cannot be had. */
  sizeToTry(offset: number, wanted: number): number | undefined {
    if (this.refusals.length >= MAX_REFUSALS) return undefined;
    const gap = this.next(1, offset) - offset;
    const isNear = this.isKnown?.subarray(Math.max(0, offset - READ_AHEAD), offset).includes(1);
    const failures = this.refusals.filter(({ start }) => start === offset).length;
    // Where there is more than one hole, a long read would likely fail twice.
    const longest = this.refusals.length > 1 ? Math.min(gap, LINK_PIECE) : gap;
    // Next to what could be read, the end is searched for, unless it looks to be right here.
    const looksEnded = failures > (wanted > READ_AHEAD ? 0 : 2);
    const ahead = looksEnded ? [] : [longest, ...(isNear ? HALVES : [READ_AHEAD])];
    const sizes = [...ahead, Math.min(wanted, WORD), 1];
    return sizes
      .filter((size) => size <= gap && !this.isRefused(offset, offset + size))
      .sort((a, b) => b - a)[0];
  }

  /** Whether a range takes in all that is still unknown of some refusal. */
  private isRefused(start: number, end: number): boolean {
    return this.refusals.some((refusal) => {
      const first = this.next(0, refusal.start);
      return start <= first && first < refusal.end && this.next(0, end) >= refusal.end;
    });
  }

  private next(isKnown: 0 | 1, from: number): number {
    const found = this.isKnown?.indexOf(isKnown, from) ?? -1;
    return found < 0 ? this.size : found;
  }
}
