import { Unavailable } from '../dwarf/location';
import { characterOf, checkedCount, type Sequence } from './containers/container';
import { containerOf } from './containers/container-of';
import { tupleIndexOf } from './containers/rust';
import type { Datum } from './datum';
import { mostDerived } from './dynamic-type';
import { activeVariantOf, layoutOf } from './members';
import {
  dereferenced,
  type Path,
  pathByAddress,
  pathToField,
  pathToPart,
  pathToWhole,
  suffixed,
} from './paths';
import { attempt } from './storage';
import { MOST_ELEMENTS } from './strings';
import { BRIEF, summaryOf } from './summary';
import { type Text, textOf } from './text';
import { nameOfType } from './type-names';
import { bareTypeOf, type Member } from './types';

export interface ChildDatum {
  name: string;
  /** Undefined where no expression gives it. */
  path: Path | undefined;
  datum: Datum;
}

/** Children are made one at a time, since there may be billions. */
export interface Children {
  count: number;
  /** Whether any can be reached as quickly as the first. */
  isArray?: boolean;
  at(index: number): ChildDatum | undefined;
}

const NONE: Children = { count: 0, at: () => undefined };

const LAST_NAME = /[\w$]+(\[\d+\])*$/;
const LONGEST_KEY = 200;

function childOfMember(owner: Datum, path: Path | undefined, member: Member): ChildDatum {
  const datum = member.of(owner);
  if (member.name === undefined) {
    const isUnion = datum.bareType.kind === 'record' && datum.bareType.isUnion;
    const anonymous = isUnion ? '<anonymous union>' : '<anonymous struct>';
    const name = member.role === 'base' ? nameOfType(bareTypeOf(member.type)) : anonymous;
    return { name, path: path && pathToPart(path, owner.type, member), datum };
  }
  const isRust = owner.bareType.kind === 'record' && owner.bareType.language === 'rust';
  const name = (isRust ? tupleIndexOf(member.name) : undefined) ?? member.name;
  return { name, path: path && pathToField(path, member, name), datum };
}

function elements(
  count: number,
  path: Path | undefined,
  element: (index: number) => Datum,
  first = 0,
): Children {
  return {
    count,
    isArray: true,
    at: (index) => ({
      name: `[${first + index}]`,
      path: path && suffixed(path, `[${first + index}]`),
      datum: element(index),
    }),
  };
}

const unreachable = (name: string, datum: Datum) => ({ name, path: pathByAddress(datum), datum });

function linked({ count, element, key }: Sequence): Children {
  const label = (index: number) =>
    key ? summaryOf(key(index), 'natural', LONGEST_KEY, BRIEF) : index;
  return { count, at: (index) => unreachable(`[${label(index)}]`, element(index)) };
}

function members(owner: Datum, path: Path | undefined): Children {
  const variant = attempt(() => activeVariantOf(owner));
  if (variant instanceof Unavailable) return NONE;
  const holder = variant ? variant.of(owner) : owner;
  const all = layoutOf(holder.type)?.members.filter(({ name }) => !name?.startsWith('_vptr')) ?? [];
  return {
    count: all.length,
    at: (index) => all[index] && childOfMember(holder, path, all[index]),
  };
}

/** A pointer to a struct or a container opens straight onto the members, as in gdb. */
function pointees(pointer: Datum, name: string, inner: Path | undefined): Children {
  if (!pointer.storage.implicitTarget?.() && pointer.bits() === 0n) return NONE;
  const datum = pointer.pointee();
  const { kind } = datum.bareType;
  if (kind === 'void' || kind === 'function') return NONE;
  const container = attempt(() => containerOf(datum));
  if (kind === 'record' && container === undefined) return asOwnClass(datum, inner, members);
  const opened = container && !(container instanceof Unavailable) && 'count' in container;
  if (opened && container.count > 0) return findChildren(datum, inner);
  return { count: 1, at: () => ({ name: `*${name}`, path: inner, datum }) };
}

function asOwnClass(object: Datum, path: Path | undefined, open: typeof members): Children {
  const whole = mostDerived(object);
  return open(whole, whole === object ? path : path && pathToWhole(path, object.type, whole.type));
}

/** Only a string too long for its summary needs them. */
function characters(datum: Datum, text: Text, path: Path | undefined): Children {
  if (text.length <= MOST_ELEMENTS) return NONE;
  const character = (index: number) => characterOf(datum.target, text, index);
  return elements(checkedCount(character, text.length, 'string'), path, character);
}

function findChildren(datum: Datum, path: Path | undefined): Children {
  const type = datum.bareType;
  const name = LAST_NAME.exec(path?.text ?? '')?.[0] ?? '';
  if (type.kind === 'pointer') {
    const text = textOf(datum);
    return text ? characters(datum, text, path) : pointees(datum, name, path && dereferenced(path));
  }
  if (type.kind !== 'array' && type.kind !== 'record') return NONE;
  if (datum.storage.absence(datum.size)) return NONE;
  if (type.kind === 'array')
    return elements(type.count ?? 0, path, (index) => datum.element(index), type.first);

  const container = attempt(() => containerOf(datum));
  // The fields of a broken container are the evidence of what broke it.
  if (!container || container instanceof Unavailable) return members(datum, path);
  switch (container.kind) {
    case 'owner':
      return pointees(container.pointer, name, path && { ...dereferenced(path), isSmart: true });
    case 'iterator':
      return pointees(container.pointer, name, pathByAddress(container.pointer.pointee()));
    case 'text':
      return characters(datum, container, path);
    case 'parts': {
      const { parts } = container;
      return { count: parts.length, at: (index) => parts[index] && unreachable(...parts[index]) };
    }
    case 'sequence':
      return container.isLinked
        ? linked(container)
        : elements(container.count, path, (index) => container.element(index));
  }
}

export function childrenOf(datum: Datum, path: Path | undefined): Children {
  const children = attempt(() =>
    datum.bareType.kind === 'reference'
      ? asOwnClass(datum.referent, path, findChildren)
      : findChildren(datum, path),
  );
  return children instanceof Unavailable ? NONE : children;
}
