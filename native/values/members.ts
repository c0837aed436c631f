import type { Datum } from './datum';
import { bareTypeOf, type Member, type RecordLayout, type Type } from './types';

/** Corrupt debug information can make a class its own base. */
const MOST_RECORDS_SEARCHED = 1000;

export function layoutOf(type: Type): RecordLayout | undefined {
  const bare = bareTypeOf(type);
  return bare.kind === 'record' ? bare.layout() : undefined;
}

/**
 * The members that lead from a record to the nearest one that passes the test, through anonymous
 * members and base classes.
 */
export function pathToMember(
  type: Type,
  isWanted: (member: Member) => boolean,
): Member[] | undefined {
  const pending = [{ type, path: [] as Member[] }];
  for (const { type, path } of pending) {
    const members = layoutOf(type)?.members ?? [];
    const found = members.find(isWanted);
    if (found) return [...path, found];
    const inner = members.filter(({ name }) => name === undefined);
    // What an anonymous member declares hides what a base class does.
    inner.sort((a, b) => Number(a.role === 'base') - Number(b.role === 'base'));
    for (const member of inner.slice(0, MOST_RECORDS_SEARCHED - pending.length)) {
      pending.push({ type: member.type, path: [...path, member] });
    }
  }
  return undefined;
}

const recordNameOf = (type: Type) => {
  const bare = bareTypeOf(type);
  return bare.kind === 'record' ? bare.name : undefined;
};

export function pathToBase(derived: Type, base: Type): Member[] | undefined {
  const name = recordNameOf(base);
  if (name === undefined || recordNameOf(derived) === undefined) return undefined;
  if (recordNameOf(derived) === name) return [];
  return pathToMember(derived, ({ role, type }) => role === 'base' && recordNameOf(type) === name);
}

export const followPath = (owner: Datum, path: Member[]) =>
  path.reduce((datum, member) => member.of(datum), owner);

/** Follows a chain of member names, such as `_M_impl`, `_M_start`. */
export function memberOf(owner: Datum | undefined, ...names: string[]): Datum | undefined {
  for (const wanted of names) {
    const path = owner && pathToMember(owner.type, ({ name }) => name === wanted);
    owner = owner && path && followPath(owner, path);
  }
  return owner;
}

/** The variant that a Rust enum holds. Throws `Unavailable`. */
export function activeVariantOf(datum: Datum): Member | undefined {
  const variants = layoutOf(datum.type)?.variants;
  if (!variants) return undefined;
  const tag = variants.discriminant?.of(datum);
  const bits = tag?.bits();
  const width = 8 * (tag?.size ?? 0);
  const { alternatives } = variants;
  const chosen =
    alternatives.find(({ when }) => when !== undefined && BigInt.asUintN(width, when) === bits) ??
    alternatives.find(({ when }) => when === undefined);
  return chosen?.member;
}
