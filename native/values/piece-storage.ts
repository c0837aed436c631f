import type { Die } from '../dwarf/die';
import { OPTIMIZED_OUT, type Piece, Unavailable } from '../dwarf/location';
import { bytesOfInteger } from '../dwarf/reader';
import type { Machine } from '../machine';
import type { Datum } from './datum';
import { type BitRange, ByteStorage, MemoryStorage, MissingStorage, type Storage } from './storage';

/** As wide as an AVX-512 register. */
const LARGEST_REGISTER = 64;

export const SYNTHETIC_POINTER = new Unavailable('synthetic pointer');

export interface PieceSource {
  machine: Machine;
  littleEndian: boolean;
  variable(die: Die): Datum;
}

/** The bits from `start` to `end` of a value are those of `storage` from `skipped` on. */
interface Span extends BitRange {
  storage: Storage;
  skipped: number;
}

class ImplicitPointerStorage extends MissingStorage {
  constructor(readonly implicitTarget: () => Datum) {
    super(SYNTHETIC_POINTER);
  }
}

/** A value that the optimiser has scattered over registers, memory and nowhere. */
class PieceStorage implements Storage {
  constructor(
    private readonly spans: Span[],
    private readonly littleEndian: boolean,
    private readonly firstBit = 0,
  ) {}

  read(length: number, needed: BitRange = { start: 0, end: 8 * length }): Uint8Array {
    const result = new Uint8Array(length);
    let next = this.firstBit + needed.start;
    const end = this.firstBit + needed.end;
    for (const span of this.spansWithin(next, end)) {
      if (span.start > next) break;
      const count = Math.min(span.end, end) - next;
      const from = span.skipped + next - span.start;
      const bytes = span.storage.at(Math.floor(from / 8)).read(Math.ceil(((from % 8) + count) / 8));
      this.copyBits(bytes, from % 8, result, next - this.firstBit, count);
      next += count;
    }
    if (next < end) throw OPTIMIZED_OUT;
    return result;
  }

  at(byteOffset: number): Storage {
    return new PieceStorage(this.spans, this.littleEndian, this.firstBit + 8 * byteOffset);
  }

  absence(length: number): Unavailable | undefined {
    const spans = this.spansWithin(this.firstBit, this.firstBit + 8 * length);
    const isGone = spans.every(({ storage }) => storage.absence(1) === OPTIMIZED_OUT);
    return isGone && length > 0 ? OPTIMIZED_OUT : undefined;
  }

  implicitTarget(): Datum | undefined {
    return this.spans.find(({ start }) => start === this.firstBit)?.storage.implicitTarget?.();
  }

  private spansWithin(start: number, end: number): Span[] {
    return this.spans.filter((span) => span.start < end && span.end > start);
  }

  private copyBits(
    source: Uint8Array,
    from: number,
    target: Uint8Array,
    to: number,
    count: number,
  ) {
    const mask = (bit: number) => (this.littleEndian ? 1 << (bit & 7) : 0x80 >> (bit & 7));
    for (const end = from + count; from < end; from++, to++) {
      const isSet = (source[from >> 3] ?? 0) & mask(from);
      if (isSet) target[to >> 3] = (target[to >> 3] ?? 0) | mask(to);
    }
  }
}

function storageOfPlace({ place, bitOffset }: Piece, size: number, source: PieceSource): Storage {
  const { machine, littleEndian } = source;
  const ofInteger = (bits: bigint) => {
    const length = Math.min(size, LARGEST_REGISTER);
    return new ByteStorage(bytesOfInteger(bits >> BigInt(bitOffset), length, littleEndian));
  };
  switch (place.kind) {
    case 'memory':
      return new MemoryStorage(machine.memory, place.address);
    case 'register': {
      const bits = machine.registers.get(place.dwarfNumber);
      return bits === undefined ? new MissingStorage(OPTIMIZED_OUT) : ofInteger(bits);
    }
    case 'computed':
      return ofInteger(place.bits);
    case 'bytes': {
      // An x87 constant comes without the padding of its type.
      const padded = new Uint8Array(Math.max(place.bytes.length, Math.min(size, 16)));
      padded.set(place.bytes);
      return new ByteStorage(padded);
    }
    case 'implicit-pointer':
      return new ImplicitPointerStorage(() => {
        const target = source.variable(place.target);
        return target.part(target.type, place.byteOffset);
      });
    case 'missing':
      return new MissingStorage(place.reason);
  }
}

/** The storage that a location describes, for a value of `size` bytes. */
export function storageOfPieces(pieces: Piece[], size: number, source: PieceSource): Storage {
  const [first] = pieces;
  if (first && first.bitSize === undefined) return storageOfPlace(first, size, source);
  let end = 0;
  const spans = pieces.map((piece) => {
    const { bitSize = 0, bitOffset, place } = piece;
    const isShifted = place.kind === 'register' || place.kind === 'computed';
    const storage = storageOfPlace(piece, Math.ceil(bitSize / 8), source);
    return { start: end, end: (end += bitSize), storage, skipped: isShifted ? 0 : bitOffset };
  });
  return new PieceStorage(spans, source.littleEndian);
}
