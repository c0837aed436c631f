import type { History } from './history';
import { CorruptArchive } from './input';
import { evenOdds, RangeDecoder } from './range-decoder';

// The state, 0 to 11, sums up the last few packets. Below this, the last one was a literal.
const firstStateAfterMatch = 7;
const stateCount = 12;
const positionStates = 16;
const literalTreeSize = 0x300;

const probabilities = (count: number) => new Uint16Array(count).fill(evenOdds);

class LengthModel {
  private readonly choices = probabilities(2);
  private readonly short = probabilities(positionStates * 8);
  private readonly medium = probabilities(positionStates * 8);
  private readonly long = probabilities(256);

  decode(bits: RangeDecoder, positionState: number): number {
    if (!bits.bit(this.choices, 0)) return 2 + bits.tree(this.short, positionState * 8, 3);
    if (!bits.bit(this.choices, 1)) return 10 + bits.tree(this.medium, positionState * 8, 3);
    return 18 + bits.tree(this.long, 0, 8);
  }
}

class DistanceModel {
  private readonly slots = probabilities(4 * 64);
  private readonly near = probabilities(128);
  private readonly lowBits = probabilities(16);

  decode(bits: RangeDecoder, length: number): number {
    const slot = bits.tree(this.slots, Math.min(length - 2, 3) * 64, 6);
    if (slot < 4) return slot + 1;
    const width = (slot >> 1) - 1;
    const base = (2 | (slot & 1)) << width;
    if (slot < 14) return base + bits.reversedTree(this.near, base - slot, width) + 1;
    // Distances of 2 GB and more come out negative, and the history refuses them.
    return (base + (bits.direct(width - 4) << 4) + bits.reversedTree(this.lowBits, 0, 4) + 1) | 0;
  }
}

/** Decodes LZMA packets. What it learns carries over from one chunk to the next. */
export class LzmaDecoder {
  private readonly bits = new RangeDecoder();
  private readonly isMatch = probabilities(stateCount * positionStates);
  private readonly isRepeat = probabilities(stateCount);
  private readonly isOlderThan = [0, 1, 2].map(() => probabilities(stateCount));
  private readonly isLongRepeat = probabilities(stateCount * positionStates);
  private readonly matchLengths = new LengthModel();
  private readonly repeatLengths = new LengthModel();
  private readonly distances = new DistanceModel();
  private readonly literals: Uint16Array;
  private readonly contextBits: number;
  private readonly literalPositionMask: number;
  private readonly positionMask: number;
  private readonly recentDistances = Int32Array.of(1, 1, 1, 1);
  private state = 0;

  /** `properties` packs the numbers that xz calls lc, lp and pb. */
  constructor(
    private readonly history: History,
    properties: number,
  ) {
    this.contextBits = properties % 9;
    const literalPositionBits = Math.floor(properties / 9) % 5;
    const positionBits = Math.floor(properties / 45);
    if (this.contextBits + literalPositionBits > 4 || positionBits > 4) {
      throw new CorruptArchive('a chunk has settings that are not valid');
    }
    this.literalPositionMask = (1 << literalPositionBits) - 1;
    this.positionMask = (1 << positionBits) - 1;
    this.literals = probabilities(literalTreeSize << (this.contextBits + literalPositionBits));
  }

  /**
   * Adds `size` bytes to the history, or as many as the input yields, and tells whether the two
   * ended together. `position` counts the bytes since the history was last reset.
   */
  decode(input: Uint8Array, size: number, position: number): boolean {
    const { bits, history, recentDistances } = this;
    bits.load(input);
    const end = history.end + size;
    const positionShift = (position - history.end) & (positionStates - 1);

    while (history.end < end) {
      const { state } = this;
      const lowPosition = history.end + positionShift;
      const positionState = lowPosition & this.positionMask;
      if (!bits.bit(this.isMatch, state * positionStates + positionState)) {
        const literal = this.decodeLiteral(lowPosition);
        if (bits.isOverrun) return false;
        history.bytes[history.end++] = literal;
        this.state = state < 4 ? 0 : state < 10 ? state - 3 : state - 6;
      } else {
        const length = bits.bit(this.isRepeat, state)
          ? this.decodeRepeat(positionState)
          : this.decodeMatch(positionState);
        if (bits.isOverrun) return false;
        history.appendMatch(recentDistances[0]!, length);
      }
    }
    return bits.finish();
  }

  private decodeLiteral(position: number): number {
    const { bits, literals, contextBits } = this;
    const { bytes, end } = this.history;
    const previous = end > 0 ? bytes[end - 1]! : 0;
    const context =
      ((position & this.literalPositionMask) << contextBits) + (previous >> (8 - contextBits));
    const start = context * literalTreeSize;
    let node = 1;
    if (this.state >= firstStateAfterMatch) {
      // The byte that would have continued the match is a guide, until a bit differs from it.
      const guide = bytes[end - this.recentDistances[0]!]!;
      for (let shift = 7; shift >= 0; shift--) {
        const expected = (guide >> shift) & 1;
        const bit = bits.bit(literals, start + ((1 + expected) << 8) + node);
        node = (node << 1) | bit;
        if (bit !== expected) break;
      }
    }
    while (node < 0x100) node = (node << 1) | bits.bit(literals, start + node);
    return node & 0xff;
  }

  /** Returns the length, and leaves the distance as the most recent. */
  private decodeMatch(positionState: number): number {
    const length = this.matchLengths.decode(this.bits, positionState);
    this.promote(3, this.distances.decode(this.bits, length));
    this.state = this.state < firstStateAfterMatch ? 7 : 10;
    return length;
  }

  /** As `decodeMatch`, for a match at one of the last four distances. */
  private decodeRepeat(positionState: number): number {
    const { bits, state } = this;
    let age = 0;
    while (age < 3 && bits.bit(this.isOlderThan[age]!, state)) age++;
    if (age === 0 && !bits.bit(this.isLongRepeat, state * positionStates + positionState)) {
      this.state = state < firstStateAfterMatch ? 9 : 11;
      return 1;
    }
    this.promote(age, this.recentDistances[age]!);
    this.state = state < firstStateAfterMatch ? 8 : 11;
    return this.repeatLengths.decode(bits, positionState);
  }

  private promote(replacedAge: number, distance: number): void {
    const { recentDistances } = this;
    for (let age = replacedAge; age > 0; age--) recentDistances[age] = recentDistances[age - 1]!;
    recentDistances[0] = distance;
  }
}
