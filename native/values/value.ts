import { Unavailable } from '../dwarf/location';
import { type Children, childrenOf } from './children';
import type { Datum } from './datum';
import { mostDerived } from './dynamic-type';
import type { Path } from './paths';
import type { ValueFormat } from './scalar-text';
import { attempt, BitFieldStorage } from './storage';
import { BRIEF, summaryOf, WHOLE } from './summary';
import { partOfText, type Text, textOf } from './text';
import { nameOfType } from './type-names';
import type { BareType } from './types';

export type { ValueFormat };

export interface Child {
  name: string;
  /** Gives the same value when evaluated in the same frame. */
  expression: string | undefined;
  value: Value;
}

const DEFAULT_SUMMARY_LENGTH = 300;
/** No page is longer, whatever is asked for. */
export const MOST_CHILDREN_AT_ONCE = 10_000;

/** A node of the variables tree. It reads only what is asked of it, and never throws. */
export class Value {
  private knownChildren: Children | undefined;

  constructor(
    private readonly datum: Datum,
    private readonly path: Path | undefined,
  ) {}

  get typeName(): string {
    return nameOfType(this.datum.type);
  }

  /** With the class that a pointer or a reference leads to, in place of the declared one. */
  get actualTypeName(): string {
    const { datum } = this;
    const type = datum.bareType;
    if (type.kind !== 'pointer' && type.kind !== 'reference') return this.typeName;
    const declared = datum.pointee();
    const whole = mostDerived(declared);
    return whole === declared ? this.typeName : nameOfType({ ...type, target: whole.type });
  }

  /** Whether it is, or leads to, an object of a class other than the declared one. */
  get isDerived(): boolean {
    const holder = this.path?.holder;
    return (!!holder && !holder.through) || this.actualTypeName !== this.typeName;
  }

  get expression(): string | undefined {
    return this.path?.text;
  }

  /** Where a bit field lies: the address that its bits count from, the first, and how many. */
  get bitField(): { address: bigint; offset: number; size: number } | undefined {
    const { storage } = this.datum;
    if (!(storage instanceof BitFieldStorage) || storage.owner.address === undefined)
      return undefined;
    const { bitOffset: offset, bitSize: size } = storage.field;
    return { address: storage.owner.address, offset, size };
  }

  /** Undefined for a value in registers, a bit field or the result of arithmetic. */
  get address(): bigint | undefined {
    return this.datum.referent.storage.address;
  }

  /** In bytes. */
  get size(): number {
    return this.datum.referent.size;
  }

  get bareType(): BareType {
    return this.datum.referent.bareType;
  }

  /** Undefined if any is unavailable. */
  bytes(): Uint8Array | undefined {
    const bytes = attempt(() => this.datum.referent.storage.read(this.size));
    return bytes instanceof Unavailable ? undefined : bytes;
  }

  summary(format: ValueFormat = 'natural', maxLength = DEFAULT_SUMMARY_LENGTH): string {
    return summaryOf(this.datum, format, maxLength);
  }

  /** As the window shows it. */
  line(format: ValueFormat = 'natural'): string {
    return summaryOf(this.datum, format, DEFAULT_SUMMARY_LENGTH, BRIEF);
  }

  /** For copying. */
  fullText(format: ValueFormat): string {
    return summaryOf(this.datum, format, 4 * WHOLE.characters, WHOLE);
  }

  get isText(): boolean {
    return this.text !== undefined;
  }

  partOfText(from: number, characters: number): string {
    const { text } = this;
    return text ? partOfText(this.datum, text, from, { ...BRIEF, characters }) : '';
  }

  /** An exact integer, enum or pointer, or a float. Undefined for any other, or if unavailable. */
  toNumber(): bigint | number | undefined {
    const datum = this.datum.referent;
    const { kind } = datum.bareType;
    if (!['integer', 'enum', 'pointer', 'float'].includes(kind)) return undefined;
    const number = attempt(() => (kind === 'float' ? datum.float() : datum.integer()));
    return number instanceof Unavailable ? undefined : number;
  }

  childCount(): number {
    return this.allChildren.count;
  }

  /** Whether any child can be reached as quickly as the first. */
  get isArray(): boolean {
    return !!this.allChildren.isArray;
  }

  children(start: number, count: number): Child[] {
    const all = this.allChildren;
    const first = Math.max(Math.trunc(start), 0);
    const length = Math.min(count, MOST_CHILDREN_AT_ONCE, all.count - first);
    return Array.from({ length }, (_, index) => all.at(first + index)).flatMap((child) =>
      child
        ? {
            name: child.name,
            expression: child.path?.isAnonymous ? undefined : child.path?.text,
            value: new Value(child.datum, child.path),
          }
        : [],
    );
  }

  private get text(): Text | undefined {
    const text = attempt(() => textOf(this.datum.referent));
    return text instanceof Unavailable ? undefined : text;
  }

  private get allChildren(): Children {
    return (this.knownChildren ??= childrenOf(this.datum, this.path));
  }
}
