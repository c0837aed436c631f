import { UserError } from '../../../app/errors';
import { isSameName } from '../../dwarf/names';
import { characterOf } from '../containers/container';
import { containerOf } from '../containers/container-of';
import { Datum } from '../datum';
import { mostDerived } from '../dynamic-type';
import { activeVariantOf, followPath, memberOf, pathToMember } from '../members';
import { nameOfType, splitQualifiedName } from '../type-names';
import { bareTypeOf, type Member } from '../types';
import { addressOf, isPointer, isWhole, wrongType } from './conversions';

/** The pointer itself, or the one inside a smart pointer. */
function pointerIn(datum: Datum): Datum | undefined {
  if (isPointer(datum)) return datum;
  const container = containerOf(datum);
  return container && 'pointer' in container ? container.pointer : undefined;
}

export function dereference(datum: Datum): Datum {
  const { target, bareType } = datum;
  if (bareType.kind === 'array') return datum.element(0);
  if (bareType.kind === 'function') return datum;
  // As in gdb, a plain number is the address of a word.
  if (isWhole(datum)) {
    const word = target.builtins.integer(target.program.architecture.addressSize, true);
    return Datum.inMemory(target, word, datum.integer());
  }
  const pointee = pointerIn(datum)?.pointee();
  if (!pointee) throw wrongType('dereference', datum, 'It is not a pointer.');
  if (pointee.bareType.kind === 'void') {
    throw wrongType('dereference', datum, 'Cast it to the type that it points to.');
  }
  return pointee;
}

/** Takes `Base::member` too. What the declared class lacks may be in the object's own. */
function namedMember(object: Datum, name: string): Datum | undefined {
  const scopes = splitQualifiedName(name);
  const last = scopes.pop()!;
  const isBase = ({ role, type }: Member) =>
    role === 'base' && isSameName(nameOfType(bareTypeOf(type)), scopes.join('::'));
  const within = (owner: Datum) => {
    const path = scopes.length > 0 ? pathToMember(owner.type, isBase) : [];
    return path && memberOf(followPath(owner, path), last);
  };
  return within(object) ?? within(mostDerived(object));
}

/** As in gdb, `.` and `->` both go through any pointers. */
export function selectMember(start: Datum, name: string): Datum {
  let owner = start;
  while (isPointer(owner) || owner.bareType.kind === 'array') owner = owner.element(0);
  if (owner.bareType.kind !== 'record')
    throw wrongType(`find "${name}" in`, start, 'It has no members.');
  const inHeld = (held?: Datum) => held && namedMember(held, name);
  const found =
    namedMember(owner, name) ??
    memberOf(activeVariantOf(owner)?.of(owner), name) ??
    inHeld(pointerIn(owner)?.pointee());
  if (found) return found;
  const type = nameOfType(owner.type);
  throw new UserError(
    owner.bareType.layout()
      ? `${type} has no member "${name}". Expand the value to see its members.`
      : `No debug information defines ${type}. Install that of the library it comes from.`,
  );
}

function checkedIndex(index: bigint, length: bigint | number): number {
  if (index >= 0n && index < length) return Number(index);
  throw new UserError(`Index ${index} is out of range. The length is ${length}.`);
}

export function selectElement(owner: Datum, subscript: Datum): Datum {
  if (!isWhole(subscript)) throw wrongType('index with', subscript, 'Use an integer.');
  const { target } = owner;
  const index = subscript.integer();
  const container = containerOf(owner);
  if (container?.kind === 'sequence' && !container.key)
    return container.element(checkedIndex(index, container.count));
  if (container?.kind === 'text')
    return characterOf(target, container, checkedIndex(index, container.length));
  const type = owner.bareType;
  if (type.kind === 'array' && (type.first || type.stride))
    return owner.element(checkedIndex(index - BigInt(type.first ?? 0), type.count ?? 0));
  const sequence = owner.bareType.kind === 'array' ? owner : pointerIn(owner);
  if (!sequence) throw wrongType('index', owner, 'It is no array, pointer or vector.');
  const first = dereference(sequence);
  const { address } = first.storage;
  return address === undefined
    ? sequence.element(Number(BigInt.asIntN(32, index)))
    : Datum.inMemory(target, first.type, address + index * BigInt(first.size));
}

/** gdb's `first@count`: the array that starts at an object in memory. */
export function repeat(first: Datum, length: Datum): Datum {
  addressOf(first);
  const count = isWhole(length) ? Number(length.integer()) : 0;
  if (count < 1 || !Number.isSafeInteger(count)) {
    throw new UserError('The count after "@" is not a positive integer. Try "*pointer@10".');
  }
  return first.part({ kind: 'array', element: first.type, count }, 0);
}
