import { Unavailable } from '../dwarf/location';
import { characterOf, checkedCount } from './containers/container';
import { containerOf } from './containers/container-of';
import { tupleIndexOf } from './containers/rust';
import { Datum } from './datum';
import { activeVariantOf, layoutOf } from './members';
import { attempt } from './storage';
import { MOST_ELEMENTS } from './strings';
import { nameOfType } from './type-names';
import { bareTypeOf, type Member } from './types';

/** An expression that gives a value again. */
export interface Path {
  text: string;
  /** Whether `.x` or `[0]` can follow it without parentheses. */
  takesSuffix: boolean;
  /** Set where the text is `*p`, so that a member reads `p->x`. */
  pointer?: Path;
}

export interface ChildDatum {
  name: string;
  path: Path;
  datum: Datum;
}

/** Children are made one at a time, since there may be billions. */
export interface Children {
  count: number;
  at(index: number): ChildDatum | undefined;
}

const NONE: Children = { count: 0, at: () => undefined };

const LAST_NAME = /[\w$]+(\[\d+\])*$/;

const operand = ({ text, takesSuffix }: Path) => (takesSuffix ? text : `(${text})`);
const suffixed = (path: Path, suffix: string) => ({
  text: operand(path) + suffix,
  takesSuffix: true,
});

/** Quotes let the expression hold any name, such as that of a template's instance. */
export const quotedIfNeeded = (name: string) => (/^[\w:$]+$/.test(name) ? name : `'${name}'`);

function childOfMember(owner: Datum, path: Path, member: Member): ChildDatum {
  const datum = member.of(owner);
  if (member.role === 'base') {
    const name = nameOfType(bareTypeOf(member.type));
    const text = `(${quotedIfNeeded(name)}) ${operand(path)}`;
    return { name: `<${name}>`, path: { text, takesSuffix: false }, datum };
  }
  if (member.name === undefined) {
    const isUnion = datum.bareType.kind === 'record' && datum.bareType.isUnion;
    return { name: isUnion ? '<anonymous union>' : '<anonymous struct>', path, datum };
  }
  const isRust = owner.bareType.kind === 'record' && owner.bareType.language === 'rust';
  const name = (isRust ? tupleIndexOf(member.name) : undefined) ?? member.name;
  const access = `${path.pointer ? '->' : '.'}${quotedIfNeeded(name)}`;
  return { name, path: suffixed(path.pointer ?? path, access), datum };
}

function elements(count: number, path: Path, element: (index: number) => Datum): Children {
  return {
    count,
    at: (index) => ({
      name: `[${index}]`,
      path: suffixed(path, `[${index}]`),
      datum: element(index),
    }),
  };
}

function members(owner: Datum, path: Path): Children {
  const variant = activeVariantOf(owner);
  const holder = variant ? variant.of(owner) : owner;
  const all = layoutOf(holder.type)?.members ?? [];
  return {
    count: all.length,
    at: (index) => all[index] && childOfMember(holder, path, all[index]),
  };
}

/** A pointer to a struct opens straight onto the members, as in gdb. */
function pointees(pointer: Datum, path: Path): Children {
  if (!pointer.storage.implicitTarget?.() && pointer.bits() === 0n) return NONE;
  const datum = pointer.pointee();
  const { kind } = datum.bareType;
  if (kind === 'void' || kind === 'function') return NONE;
  const inner = { text: `*${operand(path)}`, takesSuffix: false, pointer: path };
  if (kind === 'record' && attempt(() => containerOf(datum)) === undefined)
    return members(datum, inner);
  const name = `*${LAST_NAME.exec(path.text)?.[0] ?? ''}`;
  return { count: 1, at: () => ({ name, path: inner, datum }) };
}

function findChildren(datum: Datum, path: Path): Children {
  const type = datum.bareType;
  if (type.kind === 'pointer') return pointees(datum, path);
  if (type.kind !== 'array' && type.kind !== 'record') return NONE;
  if (datum.storage.absence(datum.size)) return NONE;
  if (type.kind === 'array')
    return elements(type.count ?? 0, path, (index) => datum.element(index));

  const container = attempt(() => containerOf(datum));
  // The fields of a broken container are the evidence of what broke it.
  if (!container || container instanceof Unavailable) return members(datum, path);
  if (container.kind === 'owner') return pointees(container.pointer, path);
  if (container.kind === 'text') {
    // Only a string too long for its summary needs them.
    if (container.length <= MOST_ELEMENTS) return NONE;
    const character = (index: number) => characterOf(datum.target, container, index);
    const start = Datum.ofBits(
      datum.target,
      datum.target.builtins.pointerTo(character(0).type),
      container.address,
    );
    return elements(checkedCount(start, container.length, 'string'), path, character);
  }
  return elements(container.count, path, (index) => container.element(index));
}

export function childrenOf(datum: Datum, path: Path): Children {
  const children = attempt(() => findChildren(datum.referent, path));
  return children instanceof Unavailable ? NONE : children;
}
