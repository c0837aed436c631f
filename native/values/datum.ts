import { decodeFloat } from '../dwarf/float-formats';
import { OPTIMIZED_OUT, Unavailable } from '../dwarf/location';
import { bytesOfInteger, integerOfBytes } from '../dwarf/reader';
import type { Memory } from '../machine';
import type { BuiltinTypes } from './builtin-types';
import type { Program } from './program';
import {
  attempt,
  ByteStorage,
  MemoryStorage,
  MissingStorage,
  type Storage,
  storageOrMissing,
} from './storage';
import { type BareType, bareTypeOf, isSigned, sizeOf, type Type, VOID } from './types';

/** The stopped program that values are read from. */
export interface Target {
  readonly program: Program;
  readonly memory: Memory;
  readonly builtins: BuiltinTypes;
  /** Finds a class by its full name, first in the module that has the address. */
  classNamed?(name: string, near: bigint): Type | undefined;
}

const LARGEST_SCALAR = 64;

/** A typed place in the target. Making one never fails; reading one may throw `Unavailable`. */
export class Datum {
  readonly bareType: BareType;

  constructor(
    readonly target: Target,
    readonly type: Type,
    readonly storage: Storage,
  ) {
    this.bareType = bareTypeOf(type);
    const { bareType } = this;
    if (bareType.kind !== 'array' || !bareType.describedAt) return;
    const { address } = storage;
    const array = attempt(() => {
      if (address === undefined) throw OPTIMIZED_OUT;
      return bareType.describedAt!(address);
    });
    if (array instanceof Unavailable) {
      this.storage = new MissingStorage(array);
    } else {
      this.bareType = bareTypeOf((this.type = array.type));
      this.storage = new MemoryStorage(target.memory, array.address);
    }
  }

  static inMemory(target: Target, type: Type, address: bigint): Datum {
    const wrapped = BigInt.asUintN(8 * target.program.architecture.addressSize, address);
    return new Datum(target, type, new MemoryStorage(target.memory, wrapped));
  }

  static ofBits(target: Target, type: Type, bits: bigint): Datum {
    const size = Math.min(sizeOf(type), LARGEST_SCALAR);
    const bytes = bytesOfInteger(bits, size, target.program.architecture.littleEndian);
    return new Datum(target, type, new ByteStorage(bytes));
  }

  get size(): number {
    return sizeOf(this.bareType);
  }

  /** All the bits of a scalar, as an unsigned number. */
  bits(): bigint {
    const { size } = this;
    if (size > LARGEST_SCALAR) throw new Unavailable('error: The value is too wide for a number');
    return integerOfBytes(this.storage.read(size), this.target.program.architecture.littleEndian);
  }

  integer(): bigint {
    const bits = this.bits();
    return isSigned(this.bareType) ? BigInt.asIntN(8 * this.size, bits) : bits;
  }

  /** A float's nearest double, or an integer's. */
  float(): number {
    const type = this.bareType;
    return type.kind === 'float' ? decodeFloat(this.bits(), type.format) : Number(this.integer());
  }

  part(type: Type, byteOffset: number): Datum {
    return new Datum(this.target, type, this.storage.at(byteOffset));
  }

  /** An array's element, or the one at a distance from where a pointer points. */
  element(index: number): Datum {
    const type = this.bareType;
    const first = type.kind === 'array' ? this.part(type.element, 0) : this.pointee();
    return first.part(
      first.type,
      index * ((type.kind === 'array' ? type.stride : undefined) ?? first.size),
    );
  }

  /** What a pointer or reference refers to. */
  pointee(): Datum {
    const { bareType, target } = this;
    const type = 'target' in bareType ? bareType.target : VOID;
    const storage =
      this.storage.implicitTarget?.()?.storage ??
      storageOrMissing(() => new MemoryStorage(target.memory, this.bits()));
    return new Datum(target, type, storage);
  }

  /** A reference stands for its object wherever it is used. */
  get referent(): Datum {
    return this.bareType.kind === 'reference' ? this.pointee() : this;
  }
}
