import { CorruptArchive, type Input } from './input';
import { highestBit } from './zstd-bits';

/** A finite state entropy table (RFC 8878, 4.1). Its columns are indexed by state. */
export interface FseTable {
  accuracy: number;
  symbols: Uint8Array;
  /** The next state is `bases[state]` plus this many bits of the stream. */
  bitCounts: Uint8Array;
  bases: Uint16Array;
}

/** The count of a symbol that is rarer than one state's share. */
const rare = -1;

export function buildFseTable(accuracy: number, counts: number[]): FseTable {
  const size = 1 << accuracy;
  const symbols = new Uint8Array(size);
  let firstRareState = size;
  counts.forEach((count, symbol) => {
    if (count === rare) symbols[--firstRareState] = symbol;
  });
  const step = (size >> 1) + (size >> 3) + 3;
  let position = 0;
  counts.forEach((count, symbol) => {
    for (let placed = 0; placed < count; placed++) {
      symbols[position] = symbol;
      do position = (position + step) & (size - 1);
      while (position >= firstRareState);
    }
  });

  const bitCounts = new Uint8Array(size);
  const bases = new Uint16Array(size);
  const nextRanks = counts.map(Math.abs);
  for (let state = 0; state < size; state++) {
    const rank = nextRanks[symbols[state]!]!++;
    const bitCount = accuracy - highestBit(rank);
    bitCounts[state] = bitCount;
    bases[state] = (rank << bitCount) - size;
  }
  return { accuracy, symbols, bitCounts, bases };
}

export function singleSymbolTable(symbol: number): FseTable {
  return { ...buildFseTable(0, [1]), symbols: Uint8Array.of(symbol) };
}

export function readFseTable(input: Input, maximumAccuracy: number, lastSymbol: number): FseTable {
  const bytes = input.peek(512);
  let position = 0;
  const read = (count: number) => {
    let value = 0;
    for (let bit = 0; bit < count; bit++, position++) {
      value |= (((bytes[position >> 3] ?? 0) >> (position & 7)) & 1) << bit;
    }
    return value;
  };

  const accuracy = read(4) + 5;
  if (accuracy > maximumAccuracy) throw new CorruptArchive('an entropy table is too large');
  const counts: number[] = [];
  for (let unassigned = 1 << accuracy; unassigned > 0;) {
    // The values run from 0 to `unassigned + 1`, and the lowest take one bit less than the rest.
    const shortWidth = highestBit(unassigned + 1);
    const shortValues = (2 << shortWidth) - 2 - unassigned;
    let value = read(shortWidth);
    if (value >= shortValues && read(1)) value += (1 << shortWidth) - shortValues;
    const count = value - 1;
    counts.push(count);
    unassigned -= Math.abs(count);
    for (let moreZeros = count === 0; moreZeros;) {
      const zeros = read(2);
      counts.push(...Array<number>(zeros).fill(0));
      moreZeros = zeros === 3;
    }
    if (counts.length > lastSymbol + 1) throw new CorruptArchive('an entropy table is too long');
  }
  input.skip((position + 7) >> 3);
  return buildFseTable(accuracy, counts);
}
