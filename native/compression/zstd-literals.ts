import { CorruptArchive, Input } from './input';
import { type BackwardBits, badBitStream, highestBit, maximumBlockSize } from './zstd-bits';
import { readFseTable } from './zstd-fse';

const literalsType = { raw: 0, run: 1, withNewTree: 2, withLastTree: 3 };
const longestCode = 11;
const badTree = () => new CorruptArchive('a Huffman tree is not valid');

/** Decodes the first part of each compressed block (RFC 8878, 3.1.1.3.1). */
export class LiteralsDecoder {
  private readonly bytes = new Uint8Array(maximumBlockSize);
  readonly view = new DataView(this.bytes.buffer);
  /** Indexed by the next `codeWidth` bits: the symbol times 16, plus the length of its code. */
  private readonly codes = new Uint16Array(1 << longestCode);
  private codeWidth = 0;

  constructor(private readonly bits: BackwardBits) {}

  startFrame(): void {
    this.codeWidth = 0;
  }

  /** Fills `view`, and returns the number of literals. */
  decode(block: Input): number {
    const first = block.byte();
    const type = first & 3;
    const sizeFormat = (first >> 2) & 3;
    const sizes = (moreBytes: number) => (first >> 4) + 16 * block.littleEndian(moreBytes);

    if (type === literalsType.raw || type === literalsType.run) {
      const count = sizeFormat & 1 ? sizes(sizeFormat === 1 ? 1 : 2) : first >> 3;
      if (count > maximumBlockSize) throw badBitStream();
      if (type === literalsType.raw) this.bytes.set(block.take(count));
      else this.bytes.fill(block.byte(), 0, count);
      return count;
    }

    const moreBytes = Math.max(2, sizeFormat + 1);
    const bothSizes = sizes(moreBytes);
    const sizeRange = 1 << (4 * moreBytes + 2);
    const count = bothSizes % sizeRange;
    if (count > maximumBlockSize) throw badBitStream();
    const body = Input.ofBytes(block.take(Math.floor(bothSizes / sizeRange)));
    if (type === literalsType.withNewTree) this.buildCodes(this.readWeights(body));
    if (this.codeWidth === 0) throw badTree();

    const lengths = sizeFormat === 0 ? [] : [0, 1, 2].map(() => body.littleEndian(2));
    const share = (count + 3) >> 2;
    if (lengths.length * share > count) throw badBitStream();
    lengths.forEach((length, index) => {
      this.decodeStream(body.take(length), index * share, (index + 1) * share);
    });
    this.decodeStream(body.takeUpTo(Infinity), lengths.length * share, count);
    return count;
  }

  private decodeStream(stream: Uint8Array, start: number, end: number): void {
    const { bits, bytes, codes, codeWidth } = this;
    bits.load(stream);
    let index = start;
    while (index < end && bits.remaining > 0) {
      const code = codes[bits.peek(codeWidth)]!;
      bytes[index++] = code >> 4;
      bits.remaining -= code & 15;
    }
    if (index !== end || bits.remaining !== 0) throw badBitStream();
  }

  private readWeights(body: Input): number[] {
    const header = body.byte();
    if (header >= 128) {
      const count = header - 127;
      const pairs = [...body.take((count + 1) >> 1)];
      return pairs.flatMap((pair) => [pair >> 4, pair & 15]).slice(0, count);
    }

    const description = Input.ofBytes(body.take(header));
    const { accuracy, symbols, bases, bitCounts } = readFseTable(description, 6, longestCode);
    const { bits } = this;
    bits.load(description.takeUpTo(Infinity));
    // Two states take turns until the bits run out.
    let state = bits.read(accuracy);
    let waiting = bits.read(accuracy);
    const weights: number[] = [];
    do {
      if (weights.length >= 254) throw badTree();
      weights.push(symbols[state]!);
      [state, waiting] = [waiting, bases[state]! + bits.read(bitCounts[state]!)];
    } while (bits.remaining >= 0);
    return [...weights, symbols[state]!];
  }

  private buildCodes(weights: number[]): void {
    const total = weights.reduce((sum, weight) => sum + ((1 << weight) >> 1), 0);
    const width = highestBit(total) + 1;
    // The last symbol's weight is left out: it is what completes the tree.
    const rest = (1 << width) - total;
    if (total === 0 || width > longestCode || rest & (rest - 1)) throw badTree();
    weights.push(highestBit(rest) + 1);

    let position = 0;
    for (let weight = 1; weight <= width; weight++) {
      for (let symbol = 0; symbol < weights.length; symbol++) {
        if (weights[symbol] !== weight) continue;
        const end = position + (1 << (weight - 1));
        while (position < end) this.codes[position++] = (symbol << 4) | (width + 1 - weight);
      }
    }
    this.codeWidth = width;
  }
}
