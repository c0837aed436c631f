import type { Language } from '../dwarf/constants';
import type { FloatFormat } from '../dwarf/float-formats';
import type { Datum } from './datum';

/** `void`, or a type that cannot be read. */
export interface VoidType {
  kind: 'void';
  name: string;
}

export interface IntegerType {
  kind: 'integer';
  name: string;
  size: number;
  signed: boolean;
  style: 'number' | 'character' | 'boolean';
}

export interface FloatType {
  kind: 'float';
  name: string;
  size: number;
  format: FloatFormat;
}

export interface ComplexType {
  kind: 'complex';
  name: string;
  size: number;
  part: FloatType;
}

export interface EnumType {
  kind: 'enum';
  name: string;
  size: number;
  signed: boolean;
  enumerators: { name: string; value: bigint }[];
}

export interface PointerType {
  kind: 'pointer' | 'reference';
  size: number;
  target: Type;
  isRvalue?: boolean;
  /** Rust names its pointers, as `&T` or `Box<T>`. */
  name?: string;
}

export interface MemberPointerType {
  kind: 'member-pointer';
  size: number;
  owner: Type;
  target: Type;
}

export interface ArrayType {
  kind: 'array';
  element: Type;
  /** Undefined for a flexible array member, and where the length was optimised out. */
  count: number | undefined;
  language?: Language;
  /** The first index, where that is not 0. */
  first?: number;
  /** The bytes from one element to the next, where the debug information says. */
  stride?: number;
  /** Set where the object only describes the array, as in Fortran. Throws `Unavailable`. */
  describedAt?(address: bigint): { type: Type; address: bigint };
}

export interface FunctionType {
  kind: 'function';
  result: Type;
  parameters: Type[];
  isVariadic: boolean;
  isPrototyped: boolean;
}

export interface Member {
  role: 'field' | 'base' | 'static';
  /** Undefined for a base class, and for an anonymous struct or union. */
  name: string | undefined;
  type: Type;
  isVirtual: boolean;
  /** The offset in bytes, where that is the same in every object. */
  offset: number | undefined;
  /** Set for a bit field. The offset is from the start of the object. */
  bits?: { bitOffset: number; bitSize: number };
  /** This member of an object. It never throws: a failure shows when the result is read. */
  of(owner: Datum): Datum;
}

/** The alternatives of a Rust enum. One with no `when` is taken if no other is. */
export interface Variants {
  discriminant: Member | undefined;
  alternatives: { when: bigint | undefined; member: Member }[];
}

export interface RecordLayout {
  size: number;
  /** As stated, or once it has been worked out. */
  alignment: number | undefined;
  members: Member[];
  variants: Variants | undefined;
  templateArgument(index: number): Type | undefined;
  /** A typedef in the class. */
  nestedType(name: string): Type | undefined;
}

export interface RecordType {
  kind: 'record';
  /** As the language writes it: `struct node` in C, `ns::Node` in C++. */
  name: string;
  isUnion: boolean;
  language: Language;
  /** Read on first use, since types refer to each other. Undefined if no module defines it. */
  layout(): RecordLayout | undefined;
}

export interface AliasType {
  kind: 'alias';
  name: string;
  target: Type;
}

export interface QualifiedType {
  kind: 'qualified';
  qualifier: string;
  target: Type;
}

export type BareType =
  | VoidType
  | IntegerType
  | FloatType
  | ComplexType
  | EnumType
  | PointerType
  | MemberPointerType
  | ArrayType
  | FunctionType
  | RecordType;

/** Types form no cycle, except through the layout of a record. */
export type Type = BareType | AliasType | QualifiedType;

export const VOID: VoidType = { kind: 'void', name: 'void' };
/** That of a symbol without debug information. */
export const UNTYPED: VoidType = { kind: 'void', name: '<no debug information>' };
export const UNKNOWN_TYPE: VoidType = { kind: 'void', name: '<unknown type>' };

/** The type without its typedefs and qualifiers. */
export function bareTypeOf(type: Type): BareType {
  while (type.kind === 'alias' || type.kind === 'qualified') type = type.target;
  return type;
}

/** In bytes. As in GNU C, `void` and functions count as 1. */
export function sizeOf(type: Type): number {
  const times = (a: number, b: number) => Math.min(a * b, Number.MAX_SAFE_INTEGER);
  let bare = bareTypeOf(type);
  let count = 1;
  for (; bare.kind === 'array'; bare = bareTypeOf(bare.element))
    count = times(count, bare.count ?? 0);
  if (bare.kind === 'record') return times(count, bare.layout()?.size ?? 0);
  return 'size' in bare ? times(count, bare.size) : count;
}

export function isSigned(type: Type): boolean {
  const bare = bareTypeOf(type);
  return 'signed' in bare ? bare.signed : bare.kind === 'member-pointer';
}
