import { CorruptData } from '../binary/cursor';
import { At, Encoding } from './constants';
import type { Die } from './die';
import { decodeFloat, encodeFloat, type FloatFormat, floatFormatOf } from './float-formats';
import { Op } from './operations';

export interface OperandType {
  size: number;
  /** `generic` is an address-sized integer whose signedness depends on the operation. */
  kind: 'generic' | 'signed' | 'unsigned' | FloatFormat;
}

/** An entry of the expression stack. The bits are never negative. */
export interface Operand {
  bits: bigint;
  type: OperandType;
}

const LARGEST_OPERAND = 32;

export function operandTypeOf(baseType: Die, isX86: boolean): OperandType {
  const size = baseType.number(At.byteSize) ?? 0;
  const encoding = baseType.number(At.encoding);
  const isSigned = encoding === Encoding.signed || encoding === Encoding.signedChar;
  const kind =
    encoding === Encoding.float
      ? floatFormatOf(size, baseType.name ?? '', isX86)
      : isSigned
        ? 'signed'
        : 'unsigned';
  if (!kind || size < 1 || size > LARGEST_OPERAND) throw new CorruptData('a type is invalid');
  return { size, kind };
}

export const operandOf = (value: bigint, type: OperandType): Operand => ({
  bits: BigInt.asUintN(8 * type.size, value),
  type,
});

const signedOf = ({ bits, type }: Operand) => BigInt.asIntN(8 * type.size, bits);

function numberOf(operand: Operand): number | bigint {
  const { kind } = operand.type;
  if (typeof kind === 'object') return decodeFloat(operand.bits, kind);
  return kind === 'unsigned' ? operand.bits : signedOf(operand);
}

function operandOfNumber(value: number | bigint, type: OperandType): Operand {
  if (typeof type.kind === 'object') return { bits: encodeFloat(Number(value), type.kind), type };
  if (typeof value === 'bigint') return operandOf(value, type);
  return operandOf(Number.isFinite(value) ? BigInt(Math.trunc(value)) : 0n, type);
}

export function convert(operand: Operand, type: OperandType): Operand {
  return operandOfNumber(operand.type.kind === 'generic' ? operand.bits : numberOf(operand), type);
}

export function applyUnary(op: number, operand: Operand): Operand {
  if (op === Op.not) return operandOf(~operand.bits, operand.type);
  const value = numberOf(operand);
  return op === Op.abs && value >= 0 ? operand : operandOfNumber(-value, operand.type);
}

type Comparison = (a: number | bigint, b: number | bigint) => boolean;

const COMPARISONS = new Map<number, Comparison>([
  [Op.eq, (a, b) => a === b],
  [Op.ne, (a, b) => a !== b],
  [Op.lt, (a, b) => a < b],
  [Op.le, (a, b) => a <= b],
  [Op.gt, (a, b) => a > b],
  [Op.ge, (a, b) => a >= b],
]);

const FLOAT_OPERATIONS = new Map<number, (a: number, b: number) => number>([
  [Op.plus, (a, b) => a + b],
  [Op.minus, (a, b) => a - b],
  [Op.mul, (a, b) => a * b],
  [Op.div, (a, b) => a / b],
]);

const valueOf = (operand: Operand) =>
  operand.type.kind === 'unsigned' ? operand.bits : signedOf(operand);

/** A longer shift changes nothing more, and could exhaust memory. */
const distance = ({ bits }: Operand) => (bits < 256n ? bits : 256n);

function divisor(value: bigint): bigint {
  if (value === 0n) throw new CorruptData('an expression divides by zero');
  return value;
}

const INTEGER_OPERATIONS = new Map<number, (a: Operand, b: Operand) => bigint>([
  [Op.plus, (a, b) => a.bits + b.bits],
  [Op.minus, (a, b) => a.bits - b.bits],
  [Op.mul, (a, b) => a.bits * b.bits],
  [Op.div, (a, b) => valueOf(a) / divisor(valueOf(b))],
  [
    Op.mod,
    (a, b) =>
      a.type.kind === 'signed' ? signedOf(a) % divisor(signedOf(b)) : a.bits % divisor(b.bits),
  ],
  [Op.and, (a, b) => a.bits & b.bits],
  [Op.or, (a, b) => a.bits | b.bits],
  [Op.xor, (a, b) => a.bits ^ b.bits],
  [Op.shl, (a, b) => a.bits << distance(b)],
  [Op.shr, (a, b) => a.bits >> distance(b)],
  [Op.shra, (a, b) => signedOf(a) >> distance(b)],
]);

export const isBinaryOperation = (op: number) => INTEGER_OPERATIONS.has(op) || COMPARISONS.has(op);

export function applyBinary(op: number, a: Operand, b: Operand, generic: OperandType): Operand {
  const compare = COMPARISONS.get(op);
  if (compare) return operandOf(compare(numberOf(a), numberOf(b)) ? 1n : 0n, generic);
  const result =
    typeof a.type.kind === 'object'
      ? FLOAT_OPERATIONS.get(op)?.(Number(numberOf(a)), Number(numberOf(b)))
      : INTEGER_OPERATIONS.get(op)?.(a, b);
  if (result === undefined)
    throw new CorruptData('an expression applies a bit operation to a float');
  return operandOfNumber(result, a.type);
}
