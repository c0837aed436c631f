import { CorruptData, Cursor } from '../binary/cursor';
import type { WordFormat } from '../binary/words';
import { readPointer, type Fde } from './cfi-entries';

/** Where the caller's value of a register is. With no rule, it is still in the register. */
export type RegisterRule =
  | { kind: 'undefined' }
  | { kind: 'at-offset' | 'is-offset'; offset: bigint }
  | { kind: 'in-register'; register: number }
  | { kind: 'at-expression' | 'is-expression'; code: Uint8Array };

/** The rules that hold at one address. */
export interface CfiRow {
  cfa: { register: number; offset: bigint; expression?: Uint8Array };
  rules: Map<number, RegisterRule>;
}

const Op = {
  nop: 0x00,
  setLocation: 0x01,
  advance1: 0x02,
  advance2: 0x03,
  advance4: 0x04,
  offsetExtended: 0x05,
  restoreExtended: 0x06,
  undefined: 0x07,
  sameValue: 0x08,
  register: 0x09,
  rememberState: 0x0a,
  restoreState: 0x0b,
  defineCfa: 0x0c,
  defineCfaRegister: 0x0d,
  defineCfaOffset: 0x0e,
  defineCfaExpression: 0x0f,
  expression: 0x10,
  offsetExtendedSigned: 0x11,
  defineCfaSigned: 0x12,
  defineCfaOffsetSigned: 0x13,
  valueOffset: 0x14,
  valueOffsetSigned: 0x15,
  valueExpression: 0x16,
  negateReturnAddressState: 0x2d,
  argumentsSize: 0x2e,
  negativeOffsetExtended: 0x2f,
  // These three carry an operand in their low six bits.
  advance: 0x40,
  offset: 0x80,
  restore: 0xc0,
} as const;

const MAX_REMEMBERED = 64;
const MAX_RULES = 128;

const copyOf = (row: CfiRow): CfiRow => ({ cfa: { ...row.cfa }, rules: new Map(row.rules) });

/** Runs the entry's instructions as far as a link-time address. */
export function rowAt(fde: Fde, address: bigint, format: WordFormat): CfiRow {
  const empty: CfiRow = { cfa: { register: -1, offset: 0n }, rules: new Map() };
  const initial = run(fde.cie.instructions, empty, fde, address, format);
  return run(fde.instructions, initial, fde, address, format);
}

function run(code: Uint8Array, initial: CfiRow, fde: Fde, address: bigint, format: WordFormat) {
  const { codeAlignment, dataAlignment, pointerEncoding } = fde.cie;
  const cursor = new Cursor(code, format.littleEndian);
  const remembered: CfiRow[] = [];
  let row = copyOf(initial);
  let bytesToGo = Number(address - fde.start);

  const scaled = (factor: number) => BigInt(factor * dataAlignment);
  const block = () => cursor.take(cursor.uleb());
  const savedAt = (register: number, factor: number) =>
    row.rules.set(register, { kind: 'at-offset', offset: scaled(factor) });
  const restore = (register: number) => {
    const rule = initial.rules.get(register);
    if (rule) row.rules.set(register, rule);
    else row.rules.delete(register);
  };

  while (!cursor.atEnd && bytesToGo >= 0) {
    const byte = cursor.u8();
    const operand = byte & 0x3f;
    switch (byte & 0xc0 || byte) {
      case Op.advance:
        bytesToGo -= operand * codeAlignment;
        break;
      case Op.advance1:
      case Op.advance2:
      case Op.advance4:
        bytesToGo -= cursor.number(1 << (byte - Op.advance1)) * codeAlignment;
        break;
      case Op.setLocation:
        bytesToGo = Number(address - readPointer(cursor, pointerEncoding, format.addressSize, 0n));
        break;
      case Op.offset:
        savedAt(operand, cursor.uleb());
        break;
      case Op.offsetExtended:
        savedAt(cursor.uleb(), cursor.uleb());
        break;
      case Op.offsetExtendedSigned:
        savedAt(cursor.uleb(), cursor.sleb());
        break;
      case Op.negativeOffsetExtended:
        savedAt(cursor.uleb(), -cursor.uleb());
        break;
      case Op.valueOffset:
        row.rules.set(cursor.uleb(), { kind: 'is-offset', offset: scaled(cursor.uleb()) });
        break;
      case Op.valueOffsetSigned:
        row.rules.set(cursor.uleb(), { kind: 'is-offset', offset: scaled(cursor.sleb()) });
        break;
      case Op.restore:
        restore(operand);
        break;
      case Op.restoreExtended:
        restore(cursor.uleb());
        break;
      case Op.undefined:
        row.rules.set(cursor.uleb(), { kind: 'undefined' });
        break;
      case Op.sameValue:
        row.rules.delete(cursor.uleb());
        break;
      case Op.register:
        row.rules.set(cursor.uleb(), { kind: 'in-register', register: cursor.uleb() });
        break;
      case Op.expression:
        row.rules.set(cursor.uleb(), { kind: 'at-expression', code: block() });
        break;
      case Op.valueExpression:
        row.rules.set(cursor.uleb(), { kind: 'is-expression', code: block() });
        break;
      case Op.rememberState:
        remembered.push(copyOf(row));
        break;
      case Op.restoreState:
        row = remembered.pop() ?? row;
        break;
      case Op.defineCfa:
        row.cfa = { register: cursor.uleb(), offset: cursor.ulebBig() };
        break;
      case Op.defineCfaSigned:
        row.cfa = { register: cursor.uleb(), offset: scaled(cursor.sleb()) };
        break;
      case Op.defineCfaRegister:
        row.cfa = { register: cursor.uleb(), offset: row.cfa.offset };
        break;
      case Op.defineCfaOffset:
        row.cfa.offset = cursor.ulebBig();
        break;
      case Op.defineCfaOffsetSigned:
        row.cfa.offset = scaled(cursor.sleb());
        break;
      case Op.defineCfaExpression:
        row.cfa.expression = block();
        break;
      case Op.argumentsSize:
        cursor.skipLeb();
        break;
      // Return addresses are masked whether they are signed or not.
      case Op.negateReturnAddressState:
      case Op.nop:
        break;
      default:
        throw new CorruptData(`call frame instruction ${byte} is unknown`);
    }
    if (remembered.length > MAX_REMEMBERED || row.rules.size > MAX_RULES) {
      throw new CorruptData('a call frame entry has impossibly many rules');
    }
  }
  return row;
}
