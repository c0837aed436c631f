import type { LocationRange } from '../../app/model/symbols';
import { CorruptData, unlessCorrupt } from '../binary/cursor';
import { hexOfBytes } from '../binary/hex';
import { Op, STANDARD_FOR_GNU, soleRegisterOf } from '../dwarf/operations';
import { Reader } from '../dwarf/reader';
import type { Unit } from '../dwarf/unit';

export type Whereabouts = Pick<LocationRange, 'where' | 'available'>;

export interface Naming {
  register(dwarfNumber: number): string;
  /** Takes an address in the file. */
  address(address: number): string;
}

export const NOWHERE: Whereabouts = { where: 'optimized out', available: 'no' };

const LONGEST_TEXT = 300;
const FRAME = 'frame base';

const BINARY = new Map<number, string>([
  [Op.plus, '+'],
  [Op.minus, '−'],
  [Op.mul, '×'],
  [Op.div, '/'],
  [Op.mod, '%'],
  [Op.and, '&'],
  [Op.or, '|'],
  [Op.xor, '^'],
  [Op.shl, '<<'],
  [Op.shr, '>>'],
  [Op.shra, '>>'],
  [Op.eq, '=='],
  [Op.ne, '!='],
  [Op.lt, '<'],
  [Op.le, '<='],
  [Op.gt, '>'],
  [Op.ge, '>='],
]);

const plus = (base: string, offset: number) =>
  offset ? `${base} ${offset < 0 ? '−' : '+'} ${Math.abs(offset)}` : base;
const grouped = (term: string) => (/ [^\w ]+ /.test(term) ? `(${term})` : term);
const isWithin = (op: number, first: number, last: number) => op >= first && op <= last;

/** Runs a DWARF expression on words in place of numbers. */
class Describer {
  dependsOnCaller = false;
  private readonly stack: string[] = [];
  private readonly pieces: string[] = [];
  private place?: string;
  private nextBit = 0;

  constructor(
    private readonly reader: Reader,
    private readonly unit: Unit,
    private readonly naming: Naming,
  ) {}

  describe(): string {
    while (!this.reader.atEnd) {
      const op = this.reader.u8();
      this.apply(STANDARD_FOR_GNU.get(op) ?? op);
    }
    return this.pieces.length > 0 ? this.pieces.join('; ') : this.takePlace();
  }

  private apply(op: number): void {
    const { reader, stack } = this;
    const term = this.term(op);
    if (term !== undefined) {
      if (term.length > LONGEST_TEXT) throw new CorruptData('too long to read');
      stack.push(term);
    } else if (isWithin(op, Op.reg0, Op.reg31) || op === Op.regx) {
      this.place = `in register ${this.naming.register(op === Op.regx ? reader.uleb() : op - Op.reg0)}`;
    } else if (op === Op.stackValue) {
      const value = this.pop();
      this.place = /^-?\d+$/.test(value) ? `the constant ${value}` : `computed as ${value}`;
    } else if (op === Op.implicitValue) {
      this.place = `a constant, with bytes ${hexOfBytes(reader.take(reader.uleb()).subarray(0, 16))}`;
    } else if (op === Op.implicitPointer) {
      reader.skip(this.unit.offsetSize);
      reader.sleb();
      this.place = 'a pointer that is gone, though what it points to is known';
    } else if (op === Op.formTlsAddress) {
      this.place = `in thread-local storage, at offset ${this.pop()}`;
    } else if (op === Op.piece) {
      this.addPiece(8 * reader.uleb());
    } else if (op === Op.bitPiece) {
      this.addPiece(reader.uleb());
      reader.uleb();
    } else if (op === Op.swap) {
      stack.push(this.pop(), this.pop());
    } else if (op === Op.drop) {
      this.pop();
    } else if (op === Op.convert || op === Op.reinterpret) {
      reader.uleb();
    } else if (op !== Op.nop && op !== Op.gnuUninit) {
      throw new CorruptData('it has no plain reading');
    }
  }

  /** What an operation pushes, if it is one that pushes. */
  private term(op: number): string | undefined {
    const { reader, naming, unit } = this;
    if (isWithin(op, Op.lit0, Op.lit31)) return String(op - Op.lit0);
    if (isWithin(op, Op.breg0, Op.breg31))
      return plus(naming.register(op - Op.breg0), reader.sleb());
    if (isWithin(op, Op.const1u, Op.const8s)) {
      const width = 1 << ((op - Op.const1u) >> 1);
      return String(op % 2 ? reader.signed(width) : reader.unsigned(width));
    }
    const sign = BINARY.get(op);
    if (sign) {
      const [right, left] = [this.pop(), this.pop()];
      return `${grouped(left)} ${sign} ${grouped(right)}`;
    }
    switch (op) {
      case Op.addr:
        return naming.address(reader.address(unit.addressSize));
      case Op.addrx:
        return naming.address(unit.indexedAddress(reader.uleb()));
      case Op.constu:
        return String(reader.ulebBig());
      case Op.consts:
        return String(reader.slebBig());
      case Op.fbreg:
        return plus(FRAME, reader.sleb());
      case Op.callFrameCfa:
        return FRAME;
      case Op.bregx:
        return plus(naming.register(reader.uleb()), reader.sleb());
      case Op.regvalType: {
        const register = reader.uleb();
        reader.skipLeb();
        return naming.register(register);
      }
      case Op.plusUconst:
        return plus(grouped(this.pop()), reader.uleb());
      case Op.deref:
      case Op.derefSize:
        reader.skip(Number(op === Op.derefSize));
        return `*${grouped(this.pop())}`;
      case Op.neg:
      case Op.not:
        return (op === Op.neg ? '−' : '~') + grouped(this.pop());
      case Op.dup:
      case Op.over:
        return this.stack.at(op === Op.dup ? -1 : -2);
      case Op.entryValue: {
        this.dependsOnCaller = true;
        const register = soleRegisterOf(reader.take(reader.uleb()));
        return `${register === undefined ? 'memory' : naming.register(register)} on entry`;
      }
      case Op.gnuParameterRef:
        this.dependsOnCaller = true;
        reader.skip(4);
        return "the caller's argument";
      default:
        return undefined;
    }
  }

  private pop(): string {
    const term = this.stack.pop();
    if (term === undefined) throw new CorruptData('the stack is empty');
    return term;
  }

  private takePlace(): string {
    const { place } = this;
    this.place = undefined;
    if (place) return place;
    const address = this.stack.pop();
    if (!address) return NOWHERE.where;
    return address.startsWith(FRAME) ? `on the stack, at ${address}` : `in memory at ${address}`;
  }

  private addPiece(bits: number): void {
    const [unit, size] = (this.nextBit | bits) % 8 ? ['bit', 1] : ['byte', 8];
    const [first, last] = [this.nextBit / size, (this.nextBit + bits) / size - 1];
    this.pieces.push(
      `${first === last ? `${unit} ${first}` : `${unit}s ${first}–${last}`} ${this.takePlace()}`,
    );
    this.nextBit += bits;
  }
}

/** Says in words where a location expression puts a variable. */
export function describeLocation(code: Uint8Array, unit: Unit, naming: Naming): Whereabouts {
  const describer = new Describer(new Reader(code, unit.littleEndian), unit, naming);
  const where = unlessCorrupt(() => describer.describe()) ?? 'computed from other values';
  if (where === NOWHERE.where) return NOWHERE;
  return { where, available: describer.dependsOnCaller ? 'perhaps' : 'yes' };
}
