import type { TraceCell } from '../../app/model/tracing';
import { hex } from '../binary/hex';
import type { BareType, EnumType } from '../values/types';

/** How a cell reads. The text of one that is `described` comes from its frame, when it is wanted. */
export type Format =
  | 'unavailable'
  | 'optimized out'
  | 'described'
  | 'integer'
  | 'pointer'
  | 'boolean'
  | 'single'
  | 'double'
  | EnumType;

export const UNAVAILABLE = 0;
export const OPTIMIZED_OUT = 1;
export const DESCRIBED = 2;
const MOST_FORMATS = 256;

export function formatOf(type: BareType): Format {
  if (!('size' in type) || ![1, 2, 4, 8].includes(type.size)) return 'described';
  if (type.kind === 'integer') return type.style === 'boolean' ? 'boolean' : 'integer';
  if (type.kind === 'float' && type.size >= 4) return type.size === 4 ? 'single' : 'double';
  if (type.kind === 'enum') return type;
  return type.kind === 'pointer' ? 'pointer' : 'described';
}

export function grown<Numbers extends Uint8Array | Uint32Array | Float64Array>(
  numbers: Numbers,
  length: number,
): Numbers {
  const larger = new (numbers.constructor as new (length: number) => Numbers)(length);
  larger.set(numbers);
  return larger;
}

function floatCell(value: number, isSingle: boolean): TraceCell {
  if (!Number.isFinite(value))
    return { kind: 'text', text: Number.isNaN(value) ? 'nan' : value < 0 ? '-inf' : 'inf' };
  const text = String(isSingle ? Number(value.toPrecision(9)) : value);
  return { kind: 'literal', text: Object.is(value, -0) ? '-0' : text };
}

/** One expression's value in every frame. Two tracepoints may give it different types. */
export class Column {
  /** The nearest doubles, and NaN where there is no number. */
  values = new Float64Array(0);
  isNumeric = false;
  /** What each 64-bit integer has beyond its nearest double. Absent while there is no such one. */
  private rests?: Float64Array;
  private formatOfCell = new Uint8Array(0);
  private readonly formats: Format[] = ['unavailable', 'optimized out', 'described'];

  constructor(readonly name: string) {}

  reserve(length: number): void {
    const before = this.values.length;
    this.values = grown(this.values, length).fill(NaN, before);
    this.formatOfCell = grown(this.formatOfCell, length);
    this.rests &&= grown(this.rests, length);
  }

  /** The number by which `set` takes a format. */
  code(format: Format): number {
    const key = (each: Format) =>
      typeof each === 'string'
        ? each
        : JSON.stringify(each.enumerators.map(({ name, value }) => `${name}=${value}`));
    const known = this.formats.findIndex((each) => each === format || key(each) === key(format));
    if (known >= 0) return known;
    return this.formats.length < MOST_FORMATS ? this.formats.push(format) - 1 : DESCRIBED;
  }

  mark(frame: number, code: number): void {
    this.formatOfCell[frame] = code;
  }

  set(frame: number, code: number, value: number): void {
    this.formatOfCell[frame] = code;
    this.values[frame] = value;
    this.isNumeric = true;
  }

  /** `low` is unsigned. */
  setHalves(frame: number, code: number, high: number, low: number): void {
    const nearest = high * 2 ** 32 + low;
    const rest = low - (nearest - high * 2 ** 32);
    this.set(frame, code, nearest);
    if (rest !== 0) (this.rests ??= new Float64Array(this.values.length))[frame] = rest;
  }

  isSingle(frame: number): boolean {
    return this.formats[this.formatOfCell[frame]!] === 'single';
  }

  restAt(frame: number): number {
    return this.rests?.[frame] ?? 0;
  }

  /** Undefined for a cell that is described. */
  cell(frame: number): TraceCell | undefined {
    const format = this.formats[this.formatOfCell[frame] ?? UNAVAILABLE]!;
    const value = this.values[frame]!;
    const exact = () => BigInt(value) + BigInt(this.restAt(frame));
    switch (format) {
      case 'unavailable':
      case 'optimized out':
        return { kind: 'missing', text: format };
      case 'described':
        return undefined;
      case 'integer':
        return { kind: 'literal', text: String(Number.isSafeInteger(value) ? value : exact()) };
      case 'pointer':
        return { kind: 'text', text: hex(exact()) };
      case 'boolean':
        return { kind: 'literal', text: ['false', 'true'][value] ?? String(value) };
      case 'single':
      case 'double':
        return floatCell(value, format === 'single');
      default: {
        const wanted = exact();
        const text = format.enumerators.find((each) => each.value === wanted)?.name;
        return text === undefined ? undefined : { kind: 'text', text };
      }
    }
  }
}
