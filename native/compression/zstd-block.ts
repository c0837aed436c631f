import type { History } from './history';
import { CorruptArchive, Input, TruncatedArchive } from './input';
import { BackwardBits, badBitStream } from './zstd-bits';
import { buildFseTable, type FseTable, readFseTable, singleSymbolTable } from './zstd-fse';
import { LiteralsDecoder } from './zstd-literals';

const times = (count: number, value: number) => Array<number>(count).fill(value);

/** Each code covers the lengths that its extra bits can count, and the next starts after them. */
function lengthCodes(shortest: number, extraBits: number[]) {
  const bases = new Int32Array(extraBits.length).fill(shortest);
  for (let code = 1; code < bases.length; code++) {
    bases[code] = bases[code - 1]! + (1 << extraBits[code - 1]!);
  }
  return { bases, extraBits: Uint8Array.from(extraBits) };
}

// The constants of RFC 8878, 3.1.1.3.2.
const longCodes = [7, 8, 9, 10, 11, 12, 13, 14, 15, 16];
const literalCodes = lengthCodes(0, [...times(16, 0), 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, ...longCodes]);
const matchCodes = lengthCodes(3, [...times(32, 0), 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, ...longCodes]);
const fields = {
  literalLength: {
    lastSymbol: 35,
    maximumAccuracy: 9,
    accuracy: 6,
    counts: [4, 3, ...times(11, 2), 1, 1, 1, ...times(9, 2), 3, 2, ...times(5, 1), ...times(4, -1)],
  },
  offset: {
    lastSymbol: 31,
    maximumAccuracy: 8,
    accuracy: 5,
    counts: [...times(6, 1), 2, 2, 2, ...times(15, 1), ...times(5, -1)],
  },
  matchLength: {
    lastSymbol: 52,
    maximumAccuracy: 9,
    accuracy: 6,
    counts: [1, 4, 3, ...times(6, 2), ...times(37, 1), ...times(7, -1)],
  },
};
type Field = keyof typeof fields;

const tableMode = { predefined: 0, singleSymbol: 1, described: 2, repeated: 3 };

function readSequenceCount(block: Input): number {
  const first = block.byte();
  if (first < 128) return first;
  return first < 255 ? ((first - 128) << 8) + block.byte() : block.littleEndian(2) + 0x7f00;
}

/** Decodes compressed blocks, which inherit tables and offsets from earlier ones in the frame. */
export class BlockDecoder {
  private readonly bits = new BackwardBits();
  private readonly literals = new LiteralsDecoder(this.bits);
  private tables: Partial<Record<Field, FseTable>> = {};
  private recentOffsets: [number, number, number] = [1, 4, 8];

  constructor(private readonly history: History) {}

  startFrame(): void {
    this.literals.startFrame();
    this.tables = {};
    this.recentOffsets = [1, 4, 8];
  }

  decode(bytes: Uint8Array): void {
    try {
      const block = Input.ofBytes(bytes);
      const literalCount = this.literals.decode(block);
      const sequenceCount = readSequenceCount(block);
      const used = sequenceCount && this.runSequences(block, sequenceCount, literalCount);
      this.history.appendFrom(this.literals.view, used, literalCount - used);
    } catch (error) {
      // The block is all there, so a length that leads out of it is wrong.
      throw error instanceof TruncatedArchive ? badBitStream() : error;
    }
  }

  private readTable(block: Input, field: Field, mode: number): FseTable {
    const { lastSymbol, maximumAccuracy, accuracy, counts } = fields[field];
    let table = this.tables[field];
    if (mode === tableMode.predefined) table = buildFseTable(accuracy, counts);
    if (mode === tableMode.described) table = readFseTable(block, maximumAccuracy, lastSymbol);
    if (mode === tableMode.singleSymbol) table = singleSymbolTable(block.byte());
    if (!table || table.symbols[0]! > lastSymbol) {
      throw new CorruptArchive('an entropy table is not valid');
    }
    return (this.tables[field] = table);
  }

  /** Returns the number of literals that the sequences used. */
  private runSequences(block: Input, count: number, literalCount: number): number {
    const modes = block.byte();
    const literals = this.readTable(block, 'literalLength', modes >> 6);
    const offsets = this.readTable(block, 'offset', (modes >> 4) & 3);
    const matches = this.readTable(block, 'matchLength', (modes >> 2) & 3);
    const { bits, history } = this;
    bits.load(block.takeUpTo(Infinity));
    let literalState = bits.read(literals.accuracy);
    let offsetState = bits.read(offsets.accuracy);
    let matchState = bits.read(matches.accuracy);
    let [latest, second, third] = this.recentOffsets;
    let used = 0;

    while (count-- > 0) {
      const offsetCode = offsets.symbols[offsetState]!;
      const matchCode = matches.symbols[matchState]!;
      const literalCode = literals.symbols[literalState]!;
      const offsetValue = ((1 << offsetCode) | bits.readWide(offsetCode)) >>> 0;
      const matchLength =
        matchCodes.bases[matchCode]! + bits.read(matchCodes.extraBits[matchCode]!);
      const literalLength =
        literalCodes.bases[literalCode]! + bits.read(literalCodes.extraBits[literalCode]!);
      if (bits.remaining < 0 || used + literalLength > literalCount) throw badBitStream();

      // Values up to 3 pick a recent offset, counting from the second if there are no literals.
      const choice = literalLength === 0 ? offsetValue + 1 : offsetValue;
      if (choice > 1) {
        let offset = offsetValue - 3;
        if (offset <= 0) offset = choice === 2 ? second : choice === 3 ? third : latest - 1;
        if (choice > 2) third = second;
        second = latest;
        latest = offset;
      }
      history.appendFrom(this.literals.view, used, literalLength);
      history.appendMatch(latest, matchLength);
      used += literalLength;

      if (count === 0) break;
      literalState = literals.bases[literalState]! + bits.read(literals.bitCounts[literalState]!);
      matchState = matches.bases[matchState]! + bits.read(matches.bitCounts[matchState]!);
      offsetState = offsets.bases[offsetState]! + bits.read(offsets.bitCounts[offsetState]!);
    }
    if (bits.remaining !== 0) throw badBitStream();
    this.recentOffsets = [latest, second, third];
    return used;
  }
}
