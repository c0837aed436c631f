import { UserError } from '../../../app/errors';
import { encodeFloat } from '../../dwarf/float-formats';
import { INT } from '../builtin-types';
import { Datum } from '../datum';
import { BitFieldStorage } from '../storage';
import { type FloatType, type IntegerType, isSigned } from '../types';
import { cast, decayed, isNumber, isPointer, isWhole, wrongType } from './conversions';

type Comparison = <T extends number | bigint>(a: T, b: T) => boolean;

const COMPARISONS = new Map<string, Comparison>([
  ['==', (a, b) => a === b],
  ['!=', (a, b) => a !== b],
  ['<', (a, b) => a < b],
  ['<=', (a, b) => a <= b],
  ['>', (a, b) => a > b],
  ['>=', (a, b) => a >= b],
]);

const FLOAT_OPERATIONS = new Map<string, (a: number, b: number) => number>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
]);

function divisor(value: bigint): bigint {
  if (value === 0n) throw new UserError('Division by zero. Check the divisor.');
  return value;
}

const INTEGER_OPERATIONS = new Map<string, (a: bigint, b: bigint) => bigint>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / divisor(b)],
  ['%', (a, b) => a % divisor(b)],
  ['&', (a, b) => a & b],
  ['|', (a, b) => a | b],
  ['^', (a, b) => a ^ b],
]);

const misuse = (operator: string, datum: Datum) =>
  wrongType(`apply "${operator}" to`, datum, 'Cast it, or pick one of its members.');

/** C's integer promotion: whatever an `int` can hold becomes one. */
function promotedTypeOf({ size, type, storage, target }: Datum): IntegerType {
  const bits = storage instanceof BitFieldStorage ? storage.field.bitSize : 8 * size;
  return bits < 8 * INT.size ? INT : target.builtins.integer(size, isSigned(type));
}

/** C's usual arithmetic conversions. */
function commonTypeOf(left: Datum, right: Datum): IntegerType | FloatType {
  const floats = [left.bareType, right.bareType].filter((type) => type.kind === 'float');
  const widest = floats.sort((a, b) => b.size - a.size)[0];
  if (widest) return widest;
  const [a, b] = [promotedTypeOf(left), promotedTypeOf(right)];
  if (a.size !== b.size) return a.size > b.size ? a : b;
  return a.signed ? b : a;
}

export const isComparison = (operator: string) => COMPARISONS.has(operator);

export function compare(operator: string, leftOperand: Datum, rightOperand: Datum): boolean {
  const holds = COMPARISONS.get(operator);
  const operands = [decayed(leftOperand), decayed(rightOperand)] as const;
  const [left, right] = operands;
  const hasPointer = operands.some(isPointer);
  const unfit = operands.find(
    (datum) => !isPointer(datum) && !(hasPointer ? isWhole : isNumber)(datum),
  );
  if (unfit || !holds) throw misuse(operator, unfit ?? left);
  const { builtins, program } = left.target;
  const type = hasPointer
    ? builtins.integer(program.architecture.addressSize, false)
    : commonTypeOf(left, right);
  const [a, b] = [cast(left, type), cast(right, type)];
  return type.kind === 'float' ? holds(a.float(), b.float()) : holds(a.integer(), b.integer());
}

function strideOf(pointer: Datum): bigint {
  const { size } = pointer.pointee();
  if (size === 0) throw wrongType('step', pointer, 'Its target has no size; cast it to char *.');
  return BigInt(size);
}

function pointerArithmetic(operator: string, left: Datum, right: Datum): Datum {
  const { target } = left;
  if (operator === '-' && isPointer(left) && isPointer(right)) {
    if (strideOf(left) !== strideOf(right)) {
      throw new UserError('The pointers point to objects of different sizes. Cast both to char *.');
    }
    const difference = BigInt.asIntN(8 * left.size, left.bits() - right.bits());
    return Datum.ofBits(
      target,
      target.builtins.integer(left.size, true),
      difference / strideOf(left),
    );
  }
  const [pointer, count] = isPointer(left) ? [left, right] : [right, left];
  const isAllowed = operator === '+' || (operator === '-' && pointer === left);
  if (!isAllowed || !isWhole(count)) throw misuse(operator, isAllowed ? count : pointer);
  const distance = count.integer() * strideOf(pointer);
  return Datum.ofBits(
    target,
    pointer.type,
    pointer.bits() + (operator === '+' ? distance : -distance),
  );
}

function shift(operator: string, left: Datum, right: Datum): Datum {
  const unfit = [left, right].find((datum) => !isWhole(datum));
  if (unfit) throw misuse(operator, unfit);
  const type = promotedTypeOf(left);
  const distance = right.integer();
  if (distance < 0n || distance >= 8 * type.size) {
    throw new UserError(
      `Cannot shift ${type.name} by ${distance} bits. Use 0 to ${8 * type.size - 1}.`,
    );
  }
  const value = left.integer();
  return Datum.ofBits(left.target, type, operator === '<<' ? value << distance : value >> distance);
}

export function calculate(operator: string, leftOperand: Datum, rightOperand: Datum): Datum {
  const [left, right] = [decayed(leftOperand), decayed(rightOperand)];
  if (isPointer(left) || isPointer(right)) return pointerArithmetic(operator, left, right);
  if (operator === '<<' || operator === '>>') return shift(operator, left, right);
  const unfit = [left, right].find((datum) => !isNumber(datum));
  if (unfit) throw misuse(operator, unfit);

  const type = commonTypeOf(left, right);
  const [a, b] = [cast(left, type), cast(right, type)];
  let bits: bigint | undefined;
  if (type.kind === 'float') {
    const result = FLOAT_OPERATIONS.get(operator)?.(a.float(), b.float());
    if (result !== undefined) bits = encodeFloat(result, type.format);
  } else {
    bits = INTEGER_OPERATIONS.get(operator)?.(a.integer(), b.integer());
  }
  if (bits === undefined) throw misuse(operator, a);
  return Datum.ofBits(left.target, type, bits);
}

/** `-`, `+` or `~`. */
export function calculateUnary(operator: string, operand: Datum): Datum {
  const { target, bareType: type } = operand;
  if (type.kind === 'float' && operator !== '~') {
    const signBit = 1n << BigInt(type.format.exponentBits + type.format.significandBits);
    return Datum.ofBits(target, type, operand.bits() ^ (operator === '-' ? signBit : 0n));
  }
  if (!isWhole(operand)) throw misuse(operator, operand);
  const value = operand.integer();
  const result = operator === '-' ? -value : operator === '~' ? ~value : value;
  return Datum.ofBits(target, promotedTypeOf(operand), result);
}
