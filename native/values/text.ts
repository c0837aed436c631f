import type { Text } from './containers/container';
import { containerOf } from './containers/container-of';
import type { Datum } from './datum';
import {
  type CharacterKind,
  characterKindOf,
  type TextStyle,
  stringText,
  unitsOf,
} from './strings';

export type { Text };

/** A pointer that finds no NUL in this many bytes is taken to end there. */
const FARTHEST_END = 1 << 22;

function lengthToNul({ target }: Datum, address: bigint, characters: CharacterKind): bigint {
  let length = 0;
  for (let size = 256; length * characters.width < FARTHEST_END; size *= 2) {
    const bytes = target.memory.read(address + BigInt(length * characters.width), size);
    const units = characters.width === 1 ? bytes : unitsOf(bytes, characters, target);
    const end = units.indexOf(0);
    length += end < 0 ? units.length : end;
    if (end >= 0 || bytes.length < size) break;
  }
  return BigInt(length);
}

/** The characters of a string of any kind that lies in memory. Throws `Unavailable`. */
export function textOf(datum: Datum): Text | undefined {
  const { bareType: type, storage } = datum;
  if (type.kind === 'pointer') {
    const characters = type.name ? undefined : characterKindOf(type.target);
    const address = characters && !storage.implicitTarget?.() ? datum.bits() : 0n;
    if (!characters || !address) return undefined;
    return { kind: 'text', address, characters, length: lengthToNul(datum, address, characters) };
  }
  if (type.kind === 'array') {
    const characters = type.language === 'rust' ? undefined : characterKindOf(type.element);
    const { address } = storage;
    if (!characters || address === undefined) return undefined;
    return { kind: 'text', address, characters, length: BigInt(type.count ?? 0) };
  }
  const container = containerOf(datum);
  return container?.kind === 'text' ? container : undefined;
}

/** A character that a boundary would split goes with the part that it starts in. */
export function partOfText(datum: Datum, text: Text, from: number, style: TextStyle): string {
  const { address, characters, length } = text;
  const { width } = characters;
  const wanted = Math.max(0, Math.min(style.characters + 3, Number(length) - from));
  const bytes = datum.target.memory.read(address + BigInt(from * width), wanted * width);
  const units = unitsOf(bytes, characters, datum.target);
  const boundary = (at: number) => {
    while (width === 1 && ((units[at] ?? 0) & 0xc0) === 0x80) at++;
    return at;
  };
  const part = units.slice(from ? Math.min(3, boundary(0)) : 0, boundary(style.characters));
  return stringText(part, characters, false, { ...style, characters: Infinity });
}
