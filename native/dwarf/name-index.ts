import { unlessCorrupt } from '../binary/cursor';
import { type Abbreviation, skipAttributes } from './abbreviations';
import { At, Tag } from './constants';
import type { Die } from './die';
import { isRecordTag, isSameName } from './names';
import { remembered } from './remembered';
import type { Unit } from './unit';

const LESS_THAN = '<'.charCodeAt(0);

const NAMED_TAGS = new Set<number>([
  ...[Tag.variable, Tag.constant, Tag.subprogram, Tag.enumerator],
  ...[Tag.structureType, Tag.classType, Tag.unionType, Tag.enumerationType],
  ...[Tag.typedef, Tag.baseType],
]);

const holdsNames = (tag: number) =>
  tag === Tag.namespace || tag === Tag.enumerationType || isRecordTag(tag);

/** Before DWARF 5, a static member is a `member` that is only declared. */
const isIndexed = ({ tag, attributes }: Abbreviation) =>
  tag === Tag.member ? attributes.includes(At.declaration) : NAMED_TAGS.has(tag);

/** Stops at template arguments, whose spacing differs between compilers and people. */
function hashName(bytes: Uint8Array, start = 0): number {
  let hash = 0;
  for (let at = start; ; at++) {
    const byte = bytes[at];
    if (!byte || byte === LESS_THAN) return hash;
    hash = (hash * 31 + byte) & 0xffffff;
  }
}

const utf8 = new TextEncoder();

/** A unit's names outside functions. It keeps hashes, so that building it decodes no string. */
class NameIndex {
  readonly imports: Unit[] = [];
  private readonly hashes: number[] = [];
  private readonly offsets: number[] = [];

  constructor(private readonly unit: Unit) {
    const { tree } = unit;
    for (let index = 1; index < tree.abbreviations.length;) {
      const abbreviation = tree.abbreviations[index];
      if (!abbreviation) break;
      if (abbreviation.tag === Tag.importedUnit) {
        const imported = tree.dieAt(index)?.reference(At.import);
        if (imported) this.imports.push(imported.unit);
      } else if (isIndexed(abbreviation)) {
        unlessCorrupt(() => this.add(tree.offsetOf(index), abbreviation));
      }
      index = holdsNames(abbreviation.tag) ? index + 1 : tree.endOf(index);
    }
  }

  *find(name: string, hash: number): Generator<Die> {
    for (let at = -1; (at = this.hashes.indexOf(hash, at + 1)) >= 0;) {
      const die = this.unit.dieAt(this.offsets[at] ?? 0);
      if (die && isSameName(die.name ?? '', name)) yield die;
    }
  }

  private add(offset: number, abbreviation: Abbreviation): void {
    const hash = this.hashOfEntry(offset, abbreviation);
    if (hash === undefined) return;
    this.hashes.push(hash);
    this.offsets.push(offset);
  }

  private hashOfEntry(offset: number, abbreviation: Abbreviation): number | undefined {
    const { unit } = this;
    const position = abbreviation.attributes.indexOf(At.name);
    if (position < 0) {
      const inherited = unit.dieAt(offset)?.name;
      return inherited === undefined ? undefined : hashName(utf8.encode(inherited));
    }
    const reader = unit.readerAt(offset);
    reader.skipLeb();
    skipAttributes(reader, abbreviation, position, unit);
    const text = unit.seekString(reader, abbreviation.forms[position] ?? 0);
    return text && hashName(text.bytes, text.offset);
  }
}

const indexOf = remembered((unit: Unit) => new NameIndex(unit));

/**
 * The variables, functions, types and enumerators with an unqualified name, in the units and in
 * those that they import. A unit is indexed only when the search reaches it.
 */
export function* entriesNamed(name: string, units: Iterable<Unit>): Generator<Die> {
  const hash = hashName(utf8.encode(name));
  const seen = new Set<Unit>();
  for (const first of units) {
    const pending = [first];
    for (let unit = pending.pop(); unit; unit = pending.pop()) {
      if (seen.has(unit)) continue;
      seen.add(unit);
      const index = indexOf(unit);
      yield* index.find(name, hash);
      for (const imported of index.imports) pending.push(imported);
    }
  }
}
