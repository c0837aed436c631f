import type { Abbreviation } from '../dwarf/abbreviations';
import { At, Tag } from '../dwarf/constants';
import type { DebugInfo } from '../dwarf/debug-info';
import type { Die } from '../dwarf/die';
import { conventionalName, qualifiedNameOf } from '../dwarf/names';
import type { TypeReader } from '../values/type-reader';
import { type Type, bareTypeOf, sizeOf } from '../values/types';
import type { Catalogue } from './catalogue';
import { declaredAt } from './declared-at';
import { paddingBitsOf } from './type-layout';

const KEYWORDS = new Map<number, string>([
  [Tag.structureType, 'struct'],
  [Tag.classType, 'class'],
  [Tag.unionType, 'union'],
  [Tag.enumerationType, 'enum'],
  [Tag.typedef, 'typedef'],
  [Tag.baseType, 'built-in'],
]);

const isWanted = ({ tag, attributes }: Abbreviation) =>
  tag === Tag.importedUnit ||
  (KEYWORDS.has(tag) &&
    !attributes.includes(At.declaration) &&
    (attributes.includes(At.name) || attributes.includes(At.specification)));

/** Each type once, however many units describe it. */
function collect(debugInfo: DebugInfo | undefined): { name: string; die: Die }[] {
  const found = new Map<string, { name: string; die: Die }>();
  const languages = new Map(
    Array.from(debugInfo?.sections.units() ?? [], (unit) => [unit, unit.language]),
  );
  // The loop reaches what is added to the map meanwhile: the units that dwz shares.
  for (const [unit, language] of languages) {
    for (const die of unit.tree.descendantsOf(unit.root, isWanted)) {
      if (die.tag === Tag.importedUnit) {
        const imported = die.reference(At.import)?.unit;
        if (imported && !languages.get(imported)) languages.set(imported, language);
        continue;
      }
      const name = qualifiedNameOf(die, language ?? 'c++');
      const key = `${name} ${die.tag} ${die.number(At.byteSize) ?? die.number(At.declLine)}`;
      if (name && !found.has(key)) found.set(key, { name: conventionalName(name), die });
    }
  }
  return [...found.values()];
}

export interface TypeCatalogue extends Catalogue {
  type(id: number): Type | undefined;
}

export function typesOf(debugInfo: DebugInfo | undefined, reader: TypeReader): TypeCatalogue {
  const types = collect(debugInfo);
  const type = (id: number) => reader.read(types[id]!.die);
  const size = (id: number) => {
    const stated = types[id]!.die.number(At.byteSize);
    if (stated !== undefined) return stated;
    const { kind } = bareTypeOf(type(id));
    return (kind !== 'void' && kind !== 'function' && sizeOf(type(id))) || undefined;
  };
  const padding = (id: number) => {
    const bits = paddingBitsOf(type(id));
    return bits === undefined ? undefined : Math.floor(bits / 8);
  };
  return {
    count: types.length,
    name: (id) => types[id]!.name,
    type: (id) => types[id] && type(id),
    size,
    padding,
    details: (id) => ({ ...declaredAt(types[id]!.die), type: KEYWORDS.get(types[id]!.die.tag) }),
  };
}
