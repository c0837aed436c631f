import { hex } from '../binary/hex';
import { demangle } from '../demangle/demangle';
import type { Datum, Target } from './datum';
import { floatText } from './float-text';
import { layoutOf } from './members';
import { isX86 } from './program';
import { characterKindOf, characterText, stringTextAt, type TextStyle } from './strings';
import { nameOfType } from './type-names';
import { bareTypeOf, type EnumType, type MemberPointerType, UNTYPED } from './types';

export type ValueFormat = 'natural' | 'hex' | 'decimal' | 'binary';

/** `0x401136 <main+4>`, or the number alone where no symbol covers it. */
export function addressText({ program }: Target, address: bigint): string {
  const symbol = address === 0n ? undefined : program.symbolAt(address);
  if (!symbol) return hex(address);
  const offset = address === symbol.address ? '' : `+${address - symbol.address}`;
  return `${hex(address)} <${demangle(symbol.name)}${offset}>`;
}

const isSingleBit = (value: bigint) => value > 0n && (value & (value - 1n)) === 0n;

function enumText(value: bigint, { enumerators }: EnumType): string {
  const exact = enumerators.find((enumerator) => enumerator.value === value);
  if (exact) return exact.name;
  const isFlags = enumerators.every((flag) => flag.value === 0n || isSingleBit(flag.value));
  if (!isFlags || value <= 0n || enumerators.length === 0) return String(value);
  const names: string[] = [];
  for (const flag of enumerators) {
    if (value & flag.value) names.push(flag.name);
    value &= ~flag.value;
  }
  if (value !== 0n) names.push(`unknown: ${hex(value)}`);
  return `(${names.join(' | ')})`;
}

function integerText(datum: Datum): string {
  const type = datum.bareType;
  const value = datum.integer();
  const isBoolean = type.kind === 'integer' && type.style === 'boolean';
  if (isBoolean && value <= 1n) return value === 1n ? 'true' : 'false';
  const kind = characterKindOf(datum.type);
  return kind ? `${value} ${characterText(Number(datum.bits()), kind)}` : String(value);
}

function memberPointerText(datum: Datum, type: MemberPointerType): string {
  if (bareTypeOf(type.target).kind === 'function') {
    const address = datum.part(datum.target.builtins.pointerTo(type.target), 0).bits();
    // x86 marks a virtual method by an odd address, which is one past its place in the vtable.
    const isVirtual = isX86(datum.target.program.architecture) && address % 2n === 1n;
    if (isVirtual) return `&virtual table offset ${(address - 1n) / BigInt(type.size / 2)}`;
    return address === 0n ? 'NULL' : addressText(datum.target, address);
  }
  const offset = datum.integer();
  if (offset === -1n) return 'NULL';
  const member = layoutOf(type.owner)?.members.find(
    (member) => member.role === 'field' && member.offset === Number(offset),
  );
  return member ? `&${nameOfType(type.owner)}::${member.name}` : String(offset);
}

function numberText(datum: Datum, format: Exclude<ValueFormat, 'natural'>): string {
  if (format === 'decimal') return String(datum.integer());
  return format === 'hex' ? hex(datum.bits()) : datum.bits().toString(2);
}

/** The text of a value that has no parts. Throws `Unavailable`. */
export function scalarText(datum: Datum, format: ValueFormat, style?: TextStyle): string {
  const { bareType: type, target } = datum;
  const isWhole = type.kind === 'integer' || type.kind === 'enum' || type.kind === 'pointer';
  if (isWhole && format !== 'natural') return numberText(datum, format);
  switch (type.kind) {
    case 'integer':
      return integerText(datum);
    case 'enum':
      return enumText(datum.integer(), type);
    case 'float':
      return floatText(datum.bits(), type.format);
    case 'complex': {
      const partAt = (offset: number) => scalarText(datum.part(type.part, offset), format);
      return `${partAt(0)} + ${partAt(type.part.size)}i`;
    }
    case 'pointer': {
      const address = datum.bits();
      // Rust's `&char` points to one character, not to a string.
      const kind = address === 0n || type.name ? undefined : characterKindOf(type.target);
      const text = addressText(target, address);
      return kind ? `${text} ${stringTextAt(target, address, kind, undefined, style)}` : text;
    }
    case 'member-pointer':
      return memberPointerText(datum, type);
    case 'function':
      return `{${nameOfType(type)}} ${addressText(target, datum.storage.address ?? 0n)}`;
    default:
      if (type === UNTYPED) return '<no debug information; cast it to its type>';
      return type.kind === 'void' && ['void', '()'].includes(type.name)
        ? type.name
        : `<cannot read values of ${nameOfType(type)}>`;
  }
}
