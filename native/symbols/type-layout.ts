import type { LayoutRow, TypeLayout } from '../../app/model/symbols';
import { nameOfType } from '../values/type-names';
import { type Member, type RecordLayout, type Type, bareTypeOf, sizeOf } from '../values/types';

const MOST_ROWS = 5000;
const DEEPEST_BASE = 32;

interface Part {
  kind: LayoutRow['kind'];
  member: Member;
}

function recordOf(type: Type): RecordLayout | undefined {
  const bare = bareTypeOf(type);
  return bare.kind === 'record' ? bare.layout() : undefined;
}

/** What a row opens to: a record, or the element of an array of them. */
function innerOf(type: Type): Type | undefined {
  let bare = bareTypeOf(type);
  while (bare.kind === 'array') bare = bareTypeOf(bare.element);
  const record = recordOf(bare);
  return record && partsOf(record).length > 0 ? bare : undefined;
}

function partsOf({ members, variants }: RecordLayout): Part[] {
  const stored = [...(variants?.discriminant ? [variants.discriminant] : []), ...members];
  return [
    ...stored.flatMap((member) => (member.role === 'static' ? [] : { kind: member.role, member })),
    ...(variants?.alternatives ?? []).map(({ member }): Part => ({ kind: 'variant', member })),
  ];
}

/** Its place is only known from an object, and so is how much of the end is padding. */
function hasVirtualBase(record: RecordLayout | undefined, depth = 0): boolean {
  const isOrHasOne = ({ role, isVirtual, type }: Member) =>
    role === 'base' && (isVirtual || hasVirtualBase(recordOf(type), depth + 1));
  return depth < DEEPEST_BASE && !!record?.members.some(isOrHasOne);
}

/** A base takes up only as far as its last member, since a derived class may use the rest. */
function usedBits(type: Type, depth = 0): number {
  const record = recordOf(type);
  if (!record || depth > DEEPEST_BASE) return 8 * sizeOf(type);
  return partsOf(record).reduce((end, part) => {
    const { bitOffset, bitSize } = extentOf(part, depth + 1);
    return bitOffset === undefined ? end : Math.max(end, bitOffset + bitSize);
  }, 0);
}

function extentOf({ kind, member }: Part, depth = 0): Pick<LayoutRow, 'bitOffset' | 'bitSize'> {
  if (member.bits) return member.bits;
  const bitOffset = member.offset === undefined || member.isVirtual ? undefined : 8 * member.offset;
  const bitSize =
    kind === 'base' ? 8 * Math.ceil(usedBits(member.type, depth) / 8) : 8 * sizeOf(member.type);
  return { bitOffset, bitSize };
}

type Placed = Pick<LayoutRow, 'bitOffset' | 'bitSize'> & { part?: Part; step?: number };

/** The record's parts in order of offset, with an entry that has no part for each gap. */
function arrange(record: RecordLayout): Placed[] {
  const parts = partsOf(record)
    .map((part, step) => ({ ...extentOf(part), part, step }))
    .sort((a, b) => (a.bitOffset ?? Number.MAX_VALUE) - (b.bitOffset ?? Number.MAX_VALUE));
  const placed: Placed[] = [];
  let end = 0;
  const padTo = (next: number) => {
    // The bits that are left of a byte make a row apart from the whole bytes after them.
    const byteEnd = Math.min(next, 8 * Math.ceil(end / 8));
    if (byteEnd > end) placed.push({ bitOffset: end, bitSize: byteEnd - end });
    if (next > byteEnd) placed.push({ bitOffset: byteEnd, bitSize: next - byteEnd });
  };
  for (const each of parts) {
    if (each.bitOffset !== undefined) padTo(each.bitOffset);
    placed.push(each);
    if (each.bitOffset !== undefined) end = Math.max(end, each.bitOffset + each.bitSize);
  }
  if (!hasVirtualBase(record)) padTo(8 * record.size);
  return placed;
}

export function paddingBitsOf(type: Type): number | undefined {
  const record = recordOf(type);
  return (
    record && arrange(record).reduce((sum, { part, bitSize }) => sum + (part ? 0 : bitSize), 0)
  );
}

function rowOf({ part, step, ...extent }: Placed): LayoutRow {
  if (!part) return { ...extent, kind: 'padding', name: '', type: '' };
  const { name = '', type, isVirtual } = part.member;
  const shown = part.kind === 'base' ? (isVirtual ? 'virtual base' : 'base') : name;
  return {
    ...extent,
    kind: part.kind,
    name: shown,
    type: nameOfType(type),
    step: innerOf(type) && step,
  };
}

/** @param path The `step` of each row on the way to a member whose layout is wanted. */
export function layoutOf(outermost: Type, path: number[] = []): TypeLayout {
  const type = path.reduce((outer, step) => {
    const record = recordOf(outer);
    const member = record && partsOf(record)[step]?.member;
    return (member && innerOf(member.type)) ?? outer;
  }, outermost);
  const bare = bareTypeOf(type);
  const record = recordOf(type);
  const enumerators = (bare.kind === 'enum' ? bare.enumerators : []).map(
    ({ name, value }): LayoutRow => ({ kind: 'enumerator', name, type: String(value), bitSize: 0 }),
  );
  return {
    size: sizeOf(type),
    aliasOf: type.kind === 'alias' ? nameOfType(bare) : undefined,
    paddingBits: paddingBitsOf(type) ?? 0,
    rows: (record ? arrange(record).map(rowOf) : enumerators).slice(0, MOST_ROWS),
  };
}
