import { OPTIMIZED_OUT, Unavailable, UnreadableMemory } from '../dwarf/location';
import { bytesOfInteger, integerOfBytes } from '../dwarf/reader';
import type { Memory } from '../machine';
import type { Datum } from './datum';

export interface BitRange {
  start: number;
  /** Exclusive. */
  end: number;
}

/** Where a value's bytes come from. Nothing is read until it is asked for. */
export interface Storage {
  /** Undefined unless the value lies in memory, in one piece. */
  readonly address?: bigint;
  /**
   * Throws `Unavailable`.
   * @param needed The only bits that must be there, if not all.
   */
  read(length: number, needed?: BitRange): Uint8Array;
  at(byteOffset: number): Storage;
  /** Why no part of the bytes can be read, if that is so. */
  absence(length: number): Unavailable | undefined;
  /** What a pointer that was optimised away would point to. */
  implicitTarget?(): Datum | undefined;
}

/** Catches the failure to read a value, and nothing else. */
export function attempt<T>(read: () => T): T | Unavailable {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unavailable) return error;
    throw error;
  }
}

export class MemoryStorage implements Storage {
  constructor(
    private readonly memory: Memory,
    readonly address: bigint,
  ) {}

  read(length: number): Uint8Array {
    const bytes = this.memory.read(this.address, length);
    if (bytes.length < length) throw new UnreadableMemory(this.address + BigInt(bytes.length));
    return bytes;
  }

  at(byteOffset: number): Storage {
    return new MemoryStorage(this.memory, BigInt.asUintN(64, this.address + BigInt(byteOffset)));
  }

  absence(length: number): Unavailable | undefined {
    // A trace frame holds only what was collected, which may be any part of an object.
    const probes = length > 0 ? [0, length - 1] : [];
    const isMissing = (offset: number) =>
      this.memory.read(BigInt.asUintN(64, this.address + BigInt(offset)), 1).length === 0;
    return length > 0 && probes.every(isMissing) ? new UnreadableMemory(this.address) : undefined;
  }
}

export class MissingStorage implements Storage {
  constructor(private readonly reason: Unavailable) {}

  read(): Uint8Array {
    throw this.reason;
  }

  at(): Storage {
    return this;
  }

  absence(): Unavailable {
    return this.reason;
  }
}

/** The storage, or one that reports why it could not be found. */
export function storageOrMissing(find: () => Storage): Storage {
  const found = attempt(find);
  return found instanceof Unavailable ? new MissingStorage(found) : found;
}

/** A constant, a register's contents or the result of a calculation. */
export class ByteStorage implements Storage {
  constructor(
    private readonly bytes: Uint8Array,
    private readonly start = 0,
  ) {}

  read(length: number): Uint8Array {
    if (this.start < 0 || this.start + length > this.bytes.length) throw OPTIMIZED_OUT;
    return this.bytes.subarray(this.start, this.start + length);
  }

  at(byteOffset: number): Storage {
    return new ByteStorage(this.bytes, this.start + byteOffset);
  }

  absence(): undefined {
    return undefined;
  }
}

export interface BitField {
  /** From the start of the owner, counting from each byte's first bit in the target's order. */
  bitOffset: number;
  bitSize: number;
  signed: boolean;
  littleEndian: boolean;
}

/** Reads as an integer of whatever size is asked for. */
export class BitFieldStorage implements Storage {
  constructor(
    readonly owner: Storage,
    readonly field: BitField,
  ) {}

  read(length: number): Uint8Array {
    const { bitOffset, bitSize, signed, littleEndian } = this.field;
    const firstByte = Math.floor(bitOffset / 8);
    const start = bitOffset - 8 * firstByte;
    const end = start + bitSize;
    const bytes = this.owner.at(firstByte).read(Math.ceil(end / 8), { start, end });
    const shift = BigInt(littleEndian ? start : 8 * bytes.length - end);
    const bits = integerOfBytes(bytes, littleEndian) >> shift;
    const value = signed ? BigInt.asIntN(bitSize, bits) : BigInt.asUintN(bitSize, bits);
    return bytesOfInteger(value, length, littleEndian);
  }

  at(byteOffset: number): Storage {
    return byteOffset === 0 ? this : new MissingStorage(OPTIMIZED_OUT);
  }

  absence(): undefined {
    return undefined;
  }
}
