import { UserError } from '../../../app/errors';
import { encodeFloat } from '../../dwarf/float-formats';
import { Datum } from '../datum';
import { mostDerived } from '../dynamic-type';
import { followPath, pathToBase } from '../members';
import { nameOfType } from '../type-names';
import { bareTypeOf, sizeOf, type Type } from '../types';

export const isWhole = ({ bareType }: Datum) =>
  bareType.kind === 'integer' || bareType.kind === 'enum';
export const isPointer = ({ bareType }: Datum) => bareType.kind === 'pointer';
export const isNumber = (datum: Datum) => isWhole(datum) || datum.bareType.kind === 'float';

export function wrongType(action: string, datum: Datum, advice: string): UserError {
  return new UserError(`Cannot ${action} a value of type ${nameOfType(datum.type)}. ${advice}`);
}

export function addressOf(datum: Datum): Datum {
  const { target, type, storage } = datum;
  if (storage.address === undefined) {
    const absence = storage.absence(datum.size);
    if (absence) throw absence;
    throw new UserError('The value is not in memory, so it has no address. Use the value itself.');
  }
  return Datum.ofBits(target, target.builtins.pointerTo(type), storage.address);
}

/** In arithmetic, an array or a function stands for its address. */
export function decayed(datum: Datum): Datum {
  const { kind } = datum.bareType;
  if (kind === 'array') return addressOf(datum.element(0));
  return kind === 'function' ? addressOf(datum) : datum;
}

export function isTrue(operand: Datum): boolean {
  const datum = decayed(operand);
  if (datum.storage.implicitTarget?.()) return true;
  if (!isNumber(datum) && !isPointer(datum))
    throw wrongType('test', datum, 'Test one of its members.');
  return datum.float() !== 0;
}

/** Views an object as one of its bases, or as the class of which it is a base. */
function asRelatedClass(object: Datum, type: Type): Datum | undefined {
  const up = pathToBase(object.type, type);
  if (up) return followPath(object, up).part(type, 0);
  const down = pathToBase(type, object.type);
  if (down?.some(({ offset }) => offset === undefined)) {
    const whole = mostDerived(object);
    const inWhole = pathToBase(whole.type, type);
    if (inWhole) return followPath(whole, inWhole);
    throw new UserError(
      'Cannot cast down from a virtual base. Cast the address of the whole object.',
    );
  }
  return down && object.part(type, -down.reduce((sum, { offset = 0 }) => sum + offset, 0));
}

function integerOf(datum: Datum): bigint {
  if (datum.bareType.kind !== 'float') return datum.integer();
  const value = datum.float();
  if (Number.isFinite(value)) return BigInt(Math.trunc(value));
  throw new UserError(`${value} has no integer value. Leave out the cast.`);
}

export function cast(operand: Datum, type: Type): Datum {
  const { target } = operand;
  const bare = bareTypeOf(type);
  if (bare.kind === 'reference') {
    return asRelatedClass(operand, bare.target) ?? operand.part(bare.target, 0);
  }
  if (bare.kind === 'void') return operand.part(type, 0);
  if (bare.kind === 'record' || bare.kind === 'array') {
    const fits = operand.storage.address !== undefined || operand.size === sizeOf(type);
    const viewed = asRelatedClass(operand, type) ?? (fits ? operand.part(type, 0) : undefined);
    if (viewed) return viewed;
  }

  const datum = decayed(operand);
  if (bare.kind === 'float' && isNumber(datum)) {
    const source = datum.bareType;
    const isSameFormat = source.kind === 'float' && source.format === bare.format;
    return Datum.ofBits(
      target,
      type,
      isSameFormat ? datum.bits() : encodeFloat(datum.float(), bare.format),
    );
  }
  if (bare.kind === 'pointer' && isPointer(datum)) {
    if (datum.storage.implicitTarget?.()) return datum.part(type, 0);
    const related = datum.bits() === 0n ? undefined : asRelatedClass(datum.pointee(), bare.target);
    return Datum.ofBits(target, type, (related ? addressOf(related) : datum).bits());
  }
  if (bare.kind === 'integer' && bare.style === 'boolean') {
    return Datum.ofBits(target, type, isTrue(datum) ? 1n : 0n);
  }
  const toWhole = bare.kind === 'integer' || bare.kind === 'enum';
  if (toWhole ? isNumber(datum) || isPointer(datum) : bare.kind === 'pointer' && isWhole(datum)) {
    return Datum.ofBits(target, type, integerOf(datum));
  }
  throw wrongType('cast', operand, `To read its bytes as ${nameOfType(type)}, cast its address.`);
}
