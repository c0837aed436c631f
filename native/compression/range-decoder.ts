const probabilityBits = 11;
const adaptationShift = 5;

/** A probability before anything is known: one half. */
export const evenOdds = 1 << (probabilityBits - 1);

/** LZMA's arithmetic decoder. Each bit is read against a probability, which it then adapts. */
export class RangeDecoder {
  private bytes: Uint8Array = new Uint8Array(0);
  private position = 0;
  // Both are unsigned, but kept as signed 32-bit values, which V8 does not box.
  private range = 0;
  private code = 0;

  load(bytes: Uint8Array): void {
    this.bytes = bytes;
    this.range = -1;
    this.code = bytes.subarray(1, 5).reduce((code, byte) => (code << 8) | byte, 0);
    this.position = 5;
  }

  /** The bits that were last read came from beyond the input, and mean nothing. */
  get isOverrun(): boolean {
    return this.position > this.bytes.length;
  }

  /** Tells whether the input ends exactly here. */
  finish(): boolean {
    this.refill();
    return this.code === 0 && this.position === this.bytes.length;
  }

  bit(probabilities: Uint16Array, index: number): number {
    this.refill();
    const probability = probabilities[index]!;
    const bound = Math.imul(this.range >>> probabilityBits, probability);
    if (this.code >>> 0 < bound >>> 0) {
      this.range = bound;
      probabilities[index] = probability + ((2 * evenOdds - probability) >> adaptationShift);
      return 0;
    }
    this.range = (this.range - bound) | 0;
    this.code = (this.code - bound) | 0;
    probabilities[index] = probability - (probability >> adaptationShift);
    return 1;
  }

  /** A number, high bit first, where each bit's probability depends on the bits before it. */
  tree(probabilities: Uint16Array, start: number, width: number): number {
    let node = 1;
    for (let level = 0; level < width; level++) {
      node = (node << 1) | this.bit(probabilities, start + node);
    }
    return node - (1 << width);
  }

  /** As `tree`, low bit first. */
  reversedTree(probabilities: Uint16Array, start: number, width: number): number {
    let node = 1;
    let value = 0;
    for (let level = 0; level < width; level++) {
      const bit = this.bit(probabilities, start + node);
      node = (node << 1) | bit;
      value |= bit << level;
    }
    return value;
  }

  /** A number whose bits are all at even odds. */
  direct(width: number): number {
    let value = 0;
    for (let level = 0; level < width; level++) {
      this.refill();
      this.range = (this.range >>> 1) | 0;
      const bit = this.code >>> 0 < this.range ? 0 : 1;
      if (bit) this.code = (this.code - this.range) | 0;
      value = (value << 1) | bit;
    }
    return value;
  }

  private refill(): void {
    if (this.range >>> 24 !== 0) return;
    this.range <<= 8;
    this.code = (this.code << 8) | (this.bytes[this.position++] ?? 0);
  }
}
