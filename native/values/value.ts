import { Unavailable } from '../dwarf/location';
import { type Children, childrenOf, type Path } from './children';
import type { Datum } from './datum';
import type { ValueFormat } from './scalar-text';
import { attempt } from './storage';
import { summaryOf } from './summary';
import { nameOfType } from './type-names';
import type { BareType } from './types';

export type { ValueFormat };

export interface Child {
  name: string;
  /** Gives the same value when evaluated in the same frame. */
  expression: string;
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
    private readonly path: Path,
  ) {}

  get typeName(): string {
    return nameOfType(this.datum.type);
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

  children(start: number, count: number): Child[] {
    const all = this.allChildren;
    const first = Math.max(Math.trunc(start), 0);
    const length = Math.min(count, MOST_CHILDREN_AT_ONCE, all.count - first);
    return Array.from({ length }, (_, index) => all.at(first + index)).flatMap((child) =>
      child
        ? {
            name: child.name,
            expression: child.path.text,
            value: new Value(child.datum, child.path),
          }
        : [],
    );
  }

  private get allChildren(): Children {
    return (this.knownChildren ??= childrenOf(this.datum, this.path));
  }
}
