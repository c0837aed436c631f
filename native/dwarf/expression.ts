import { CorruptData } from '../binary/cursor';
import { At } from './constants';
import type { Die } from './die';
import type { ExpressionContext, FrameFacts } from './expression-context';
import { OPTIMIZED_OUT, type Piece, type Place, Unavailable, UnreadableMemory } from './location';
import {
  applyBinary,
  applyUnary,
  convert,
  isBinaryOperation,
  type Operand,
  operandOf,
  type OperandType,
  operandTypeOf,
} from './operands';
import { Op, soleRegisterOf, STANDARD_FOR_GNU } from './operations';
import { fromFileAddress, integerOfBytes, Reader } from './reader';

/** Branches allow endless loops; compilers' expressions take dozens of steps. */
const MOST_STEPS = 10_000;
const DEEPEST_CALL = 8;

class Evaluation {
  private readonly stack: Operand[] = [];
  private readonly pieces: Piece[] = [];
  private readonly generic: OperandType;
  /** Set by an operation that says the value is not in memory. */
  private place: Place | undefined;
  /** What one piece lacks must not cost the others, so the failure is kept for its end. */
  private failure: Unavailable | undefined;
  private stepsLeft = MOST_STEPS;
  /** Within an entry value, registers are read as they were at the call. */
  private atEntry = false;

  constructor(
    private readonly context: ExpressionContext,
    private readonly objectAddress: bigint | undefined,
  ) {
    this.generic = { size: context.addressSize, kind: 'generic' };
    if (objectAddress !== undefined) this.push(objectAddress);
  }

  locate(code: Uint8Array): Piece[] {
    this.run(code, 0);
    return this.pieces.length > 0 ? this.pieces : [{ place: this.takePlace(), bitOffset: 0 }];
  }

  private run(code: Uint8Array, depth: number): void {
    if (depth > DEEPEST_CALL) throw new CorruptData('an expression nests too deeply');
    const reader = new Reader(code, this.context.littleEndian);
    while (!reader.atEnd) {
      if (this.stepsLeft-- === 0) throw new CorruptData('an expression does not end');
      const stored = reader.u8();
      const op = STANDARD_FOR_GNU.get(stored) ?? stored;
      const isKnown =
        this.pushValue(op, reader) ||
        this.calculate(op, reader) ||
        this.describePlace(op, reader) ||
        this.consultFrame(op, reader, depth);
      if (!isKnown) throw new CorruptData(`operation 0x${op.toString(16)} is not supported`);
    }
  }

  private pushValue(op: number, reader: Reader): boolean {
    const { addressSize, loadBias = 0n } = this.context;
    if (op >= Op.lit0 && op <= Op.lit31) {
      this.push(BigInt(op - Op.lit0));
    } else if ((op >= Op.breg0 && op <= Op.breg31) || op === Op.bregx) {
      const base = this.register(op === Op.bregx ? reader.uleb() : op - Op.breg0);
      this.push(base + reader.slebBig());
    } else if (op >= Op.const1u && op <= Op.const8s) {
      const size = 1 << ((op - Op.const1u) >> 1);
      const bits = reader.unsigned(size);
      this.push(op & 1 ? BigInt.asIntN(8 * size, bits) : bits);
    } else if (op === Op.constu || op === Op.consts) {
      this.push(op === Op.consts ? reader.slebBig() : reader.ulebBig());
    } else if (op === Op.addr || op === Op.addrx || op === Op.constx) {
      const value =
        op === Op.addr
          ? reader.unsigned(addressSize)
          : fromFileAddress(this.frame.unit.indexedAddress(reader.uleb()));
      // Older compilers give a thread-local offset as an address, which must not be relocated.
      const next = reader.bytes[reader.offset] ?? 0;
      const isOffset =
        op === Op.constx || (STANDARD_FOR_GNU.get(next) ?? next) === Op.formTlsAddress;
      this.push(isOffset ? value : value + loadBias);
    } else if (op === Op.deref || op === Op.derefSize) {
      this.push(this.load(op === Op.deref ? addressSize : reader.u8()));
    } else if (op === Op.pushObjectAddress) {
      if (this.objectAddress === undefined) throw OPTIMIZED_OUT;
      this.push(this.objectAddress);
    } else {
      return false;
    }
    return true;
  }

  private calculate(op: number, reader: Reader): boolean {
    const { stack } = this;
    if (isBinaryOperation(op)) {
      const right = this.pop();
      stack.push(applyBinary(op, this.pop(), right, this.generic));
    } else if (op === Op.abs || op === Op.neg || op === Op.not) {
      stack.push(applyUnary(op, this.pop()));
    } else if (op === Op.plusUconst) {
      const { bits, type } = this.pop();
      this.push(bits + reader.ulebBig(), type);
    } else if (op === Op.dup || op === Op.over || op === Op.pick) {
      stack.push(this.peek(op === Op.pick ? reader.u8() : op === Op.over ? 1 : 0));
    } else if (op === Op.drop) {
      this.pop();
    } else if (op === Op.swap || op === Op.rot) {
      const passed = op === Op.swap ? 1 : 2;
      this.peek(passed);
      const top = this.pop();
      stack.splice(-passed, 0, top);
    } else if (op === Op.skip || op === Op.bra) {
      const distance = reader.i16();
      if (op === Op.skip || this.pop().bits !== 0n) reader.seek(reader.offset + distance);
    } else {
      return op === Op.nop || op === Op.gnuUninit;
    }
    return true;
  }

  private describePlace(op: number, reader: Reader): boolean {
    if ((op >= Op.reg0 && op <= Op.reg31) || op === Op.regx) {
      const dwarfNumber = op === Op.regx ? reader.uleb() : op - Op.reg0;
      this.place = { kind: 'register', dwarfNumber };
    } else if (op === Op.stackValue) {
      this.place = { kind: 'computed', bits: this.pop().bits };
    } else if (op === Op.implicitValue) {
      this.place = { kind: 'bytes', bytes: reader.take(reader.uleb()) };
    } else if (op === Op.implicitPointer) {
      const target = this.readSectionReference(reader);
      this.place = { kind: 'implicit-pointer', target, byteOffset: reader.sleb() };
    } else if (op === Op.piece || op === Op.bitPiece) {
      const bitSize = op === Op.piece ? 8 * reader.uleb() : reader.uleb();
      const bitOffset = op === Op.piece ? 0 : reader.uleb();
      this.pieces.push({ place: this.takePlace(), bitSize, bitOffset });
    } else {
      return false;
    }
    return true;
  }

  private consultFrame(op: number, reader: Reader, depth: number): boolean {
    const { frame } = this;
    if (op === Op.fbreg) {
      const offset = reader.slebBig();
      this.push(this.attempt(() => frame.frameBase()) + offset);
    } else if (op === Op.callFrameCfa) {
      this.push(this.attempt(() => frame.cfa()));
    } else if (op === Op.formTlsAddress) {
      this.push(frame.threadLocalAddress(this.pop().bits));
    } else if (op === Op.entryValue) {
      this.pushEntryValue(reader.take(reader.uleb()), depth);
    } else if (op === Op.gnuParameterRef) {
      const parameter = this.dieInUnit(reader.u32());
      this.push(this.attempt(() => frame.valueAtEntry(parameter)));
    } else if (op === Op.gnuVariableValue) {
      this.push(frame.valueOfVariable(this.readSectionReference(reader)));
    } else if (op === Op.constType) {
      const type = this.readType(reader);
      this.push(reader.unsigned(reader.u8()), type);
    } else if (op === Op.regvalType) {
      this.push(this.register(reader.uleb()), this.readType(reader));
    } else if (op === Op.derefType) {
      this.push(this.load(reader.u8()), this.readType(reader));
    } else if (op === Op.convert) {
      this.stack.push(convert(this.pop(), this.readType(reader)));
    } else if (op === Op.reinterpret) {
      this.push(this.pop().bits, this.readType(reader));
    } else if (op === Op.call2 || op === Op.call4 || op === Op.callRef) {
      const callee =
        op === Op.callRef
          ? this.readSectionReference(reader)
          : this.dieInUnit(reader.number(op === Op.call2 ? 2 : 4));
      const code = callee.block(At.location);
      if (code) this.run(code, depth + 1);
    } else {
      return false;
    }
    return true;
  }

  private pushEntryValue(code: Uint8Array, depth: number): void {
    const register = soleRegisterOf(code);
    this.atEntry = true;
    // Memory may have changed since the call, so `load` refuses meanwhile.
    if (register === undefined) this.run(code, depth + 1);
    else this.push(this.register(register));
    this.atEntry = false;
  }

  private attempt(read: () => bigint): bigint {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      this.failure ??= error;
      return 1n; // Any stand-in will do that is safe to divide by.
    }
  }

  private takePlace(): Place {
    const { place, failure } = this;
    const address = place ? undefined : this.stack.pop()?.bits;
    this.place = this.failure = undefined;
    if (failure) return { kind: 'missing', reason: failure };
    if (address !== undefined) return { kind: 'memory', address };
    return place ?? { kind: 'missing', reason: OPTIMIZED_OUT };
  }

  private get frame(): FrameFacts {
    if (!this.context.frame) throw new CorruptData('an expression needs a frame');
    return this.context.frame;
  }

  private register(dwarfNumber: number): bigint {
    return this.attempt(() => {
      if (this.atEntry) return this.frame.valueAtEntry(dwarfNumber);
      const value = this.context.machine.registers.get(dwarfNumber);
      if (value === undefined) throw OPTIMIZED_OUT;
      return value;
    });
  }

  private load(size: number): bigint {
    const address = this.pop().bits;
    return this.attempt(() => {
      if (this.failure || this.atEntry) throw OPTIMIZED_OUT;
      const bytes = this.context.machine.memory.read(address, size);
      if (bytes.length < size) throw new UnreadableMemory(address + BigInt(bytes.length));
      return integerOfBytes(bytes, this.context.littleEndian);
    });
  }

  private readType(reader: Reader): OperandType {
    const offset = reader.uleb();
    return offset === 0 ? this.generic : operandTypeOf(this.dieInUnit(offset), this.frame.isX86);
  }

  private dieInUnit(offset: number): Die {
    return existing(this.frame.unit.dieAt(offset));
  }

  private readSectionReference(reader: Reader): Die {
    const { version, addressSize, offsetSize, sections } = this.frame.unit;
    return existing(sections.dieAt(reader.number(version < 3 ? addressSize : offsetSize)));
  }

  private push(value: bigint, type = this.generic): void {
    this.stack.push(operandOf(value, type));
  }

  private peek(depth: number): Operand {
    const operand = this.stack.at(-1 - depth);
    if (!operand) throw new CorruptData('an expression empties its stack');
    return operand;
  }

  private pop(): Operand {
    const top = this.peek(0);
    this.stack.pop();
    return top;
  }
}

function existing(die: Die | undefined): Die {
  if (!die) throw new CorruptData('an expression refers to no entry');
  return die;
}

/**
 * Runs a location description. Whatever goes wrong makes a piece `missing`.
 * @param pushed Starts on the stack: the CFA, or the address of the object that holds a member.
 */
export function evaluateLocation(
  code: Uint8Array,
  context: ExpressionContext,
  pushed?: bigint,
): Piece[] {
  try {
    return new Evaluation(context, pushed).locate(code);
  } catch (error) {
    if (!(error instanceof Unavailable || error instanceof CorruptData)) throw error;
    const reason =
      error instanceof Unavailable ? error : new Unavailable(`error: ${error.message}`);
    return [{ place: { kind: 'missing', reason }, bitOffset: 0 }];
  }
}

/** Runs an expression for the number that it leaves. Undefined if it cannot be evaluated. */
export function evaluateToInteger(
  code: Uint8Array,
  context: ExpressionContext,
  pushed?: bigint,
): bigint | undefined {
  const place = evaluateLocation(code, context, pushed)[0]?.place;
  if (place?.kind === 'register') return context.machine.registers.get(place.dwarfNumber);
  if (place?.kind === 'computed') return place.bits;
  return place?.kind === 'memory' ? place.address : undefined;
}
