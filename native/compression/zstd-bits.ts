import { CorruptArchive } from './input';

export const maximumBlockSize = 128 * 1024;

/** Wider than one whole sequence, so that loops need check their bounds only once a turn. */
const margin = 16;

export const highestBit = (value: number) => 31 - Math.clz32(value);

export const badBitStream = () => new CorruptArchive('a block does not decode');

/** Reads one of zstd's bit streams, which run from their last byte to their first. */
export class BackwardBits {
  private readonly bytes = new Uint8Array(maximumBlockSize + 2 * margin);
  private readonly view = new DataView(this.bytes.buffer);
  /** Negative once more has been read than there was. */
  remaining = 0;

  load(stream: Uint8Array): void {
    const last = stream.at(-1);
    // The highest set bit of the last byte marks where the padding ends.
    if (!last) throw badBitStream();
    this.bytes.set(stream, margin);
    this.remaining = (stream.length - 1) * 8 + highestBit(last);
  }

  /** At most 25 bits. */
  peek(count: number): number {
    const position = this.remaining - count + margin * 8;
    return (this.view.getInt32(position >> 3, true) >> (position & 7)) & ((1 << count) - 1);
  }

  read(count: number): number {
    const value = this.peek(count);
    this.remaining -= count;
    return value;
  }

  /** At most 31 bits. */
  readWide(count: number): number {
    return count <= 25 ? this.read(count) : (this.read(count - 16) << 16) | this.read(16);
  }
}
