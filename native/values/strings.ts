import { UnreadableMemory } from '../dwarf/location';
import { Reader } from '../dwarf/reader';
import type { Target } from './datum';
import { bareTypeOf, type Type } from './types';

/** gdb's defaults for `print elements` and `print repeats`. */
export const MOST_ELEMENTS = 200;
export const REPEAT_THRESHOLD = 10;

export interface CharacterKind {
  width: number;
  /** As on a literal: `L`, `u`, `U` or nothing. */
  prefix: string;
}

export interface TextStyle {
  characters: number;
  /** Which long runs of one character are counted, and not written out. */
  folds: 'all' | 'unprintable' | 'none';
}

export const AS_GDB: TextStyle = { characters: MOST_ELEMENTS, folds: 'all' };

export const NARROW: CharacterKind = { width: 1, prefix: '' };

const PREFIXES = new Map([
  ['wchar_t', 'L'],
  ['char16_t', 'u'],
  ['char32_t', 'U'],
]);

const ESCAPES = new Map([...'abtnvfr'].map((letter, index) => [7 + index, `\\${letter}`]));

/** Undefined unless the type holds text. In C, only a typedef's name marks a wide character. */
export function characterKindOf(type: Type): CharacterKind | undefined {
  const bare = bareTypeOf(type);
  if (bare.kind !== 'integer' || bare.size > 4) return undefined;
  for (let layer = type; ; layer = layer.target) {
    const prefix = 'name' in layer && PREFIXES.get(layer.name ?? '');
    if (prefix) return { width: bare.size, prefix };
    if (layer.kind !== 'alias' && layer.kind !== 'qualified') break;
  }
  return bare.style === 'character' ? { width: bare.size, prefix: '' } : undefined;
}

const isPrintable = (point: number) =>
  point <= 0x10ffff && !/[\p{Cc}\p{Cs}\p{Cn}\p{Zl}\p{Zp}]/u.test(String.fromCodePoint(point));

const escapeUnit = (unit: number) =>
  unit > 0o777 ? `\\x${unit.toString(16)}` : `\\${unit.toString(8).padStart(3, '0')}`;

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** The character that starts at an index, and how many units it takes. */
function decodeAt(units: number[], index: number, width: number): [number | undefined, number] {
  const first = units[index] ?? 0;
  if (width === 2) {
    const point = String.fromCharCode(...units.slice(index, index + 2)).codePointAt(0) ?? 0;
    return [point, point > 0xffff ? 2 : 1];
  }
  if (width > 1 || first < 0x80) return [first, 1];
  const length = first >= 0xf0 ? 4 : first >= 0xe0 ? 3 : 2;
  const point = utf8.decode(Uint8Array.from(units.slice(index, index + length))).codePointAt(0);
  return point === 0xfffd ? [undefined, 1] : [point, length];
}

function characterAt(units: number[], index: number, width: number) {
  const [point, length] = decodeAt(units, index, width);
  const text =
    point !== undefined && isPrintable(point)
      ? String.fromCodePoint(point)
      : (ESCAPES.get(point ?? 0) ??
        units
          .slice(index, index + length)
          .map(escapeUnit)
          .join(''));
  return { text: text === '\\' ? '\\\\' : text, length };
}

const quoted = (text: string, quote: string) =>
  quote + text.replaceAll(quote, `\\${quote}`) + quote;

export const characterText = (unit: number, { width, prefix }: CharacterKind) =>
  prefix + quoted(characterAt([unit], 0, width).text, "'");

export function unitsOf(bytes: Uint8Array, { width }: CharacterKind, target: Target): number[] {
  const reader = new Reader(bytes, target.program.architecture.littleEndian);
  return Array.from({ length: Math.floor(bytes.length / width) }, () => reader.number(width));
}

/**
 * Quotes text as gdb does, with long runs folded: `"ab", '\000' <repeats 29 times>`.
 * @param continues More follows the units given.
 */
export function stringText(
  units: number[],
  kind: CharacterKind,
  continues = false,
  style = AS_GDB,
): string {
  const segments: string[] = [];
  let pending = '';
  const flush = () => {
    if (pending) segments.push(quoted(pending, '"'));
    pending = '';
  };
  let index = 0;
  for (let shown = 0; index < units.length && shown < style.characters;) {
    const { text, length } = characterAt(units, index, kind.width);
    let end = index + length;
    while (end < units.length && units[end] === units[end - length]) end++;
    let repeats = Math.floor((end - index) / length);
    const folds = style.folds === 'all' || (style.folds === 'unprintable' && /^\\\w/.test(text));
    if (!folds) repeats = Math.min(repeats, style.characters - shown);
    if (folds && repeats > REPEAT_THRESHOLD) {
      flush();
      segments.push(`${quoted(text, "'")} <repeats ${repeats} times>`);
    } else {
      pending += text.repeat(repeats);
    }
    index += repeats * length;
    shown += repeats;
  }
  flush();
  const ellipsis = continues || index < units.length ? '...' : '';
  return kind.prefix + (segments.join(', ') || '""') + ellipsis;
}

/** The text at an address: `length` units of it, or else up to a NUL. */
export function stringTextAt(
  target: Target,
  address: bigint,
  kind: CharacterKind,
  length?: bigint,
  style = AS_GDB,
): string {
  const most = style.characters;
  const wanted = length !== undefined && length <= most ? Number(length) : most + 1;
  const units = readUnits(target, address, kind, wanted, length === undefined);
  const end = length === undefined ? units.indexOf(0) : -1;
  if (end >= 0) return stringText(units.slice(0, end), kind, false, style);
  if (units.length === wanted) return stringText(units.slice(0, most), kind, wanted > most, style);
  const failure = new UnreadableMemory(address + BigInt(units.length * kind.width));
  return `${units.length > 0 ? stringText(units, kind, false, style) : ''}<${failure.message}>`;
}

function readUnits(
  target: Target,
  address: bigint,
  kind: CharacterKind,
  count: number,
  endsAtNul: boolean,
) {
  const read = (units: number) =>
    unitsOf(target.memory.read(address, units * kind.width), kind, target);
  const start = read(Math.min(count, MOST_ELEMENTS + 1));
  return start.length === count || (endsAtNul && start.includes(0)) ? start : read(count);
}
