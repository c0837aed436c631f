import type { TraceCell } from '../../app/model/tracing';
import type { Datum } from '../values/datum';
import { characterKindOf } from '../values/strings';
import { summaryOf } from '../values/summary';
import { NOT_COLLECTED, asUnavailable } from './trace-names';

/** As much as one block of a frame holds. */
const LONGEST = 1 << 16;

export const MISSING: TraceCell = { kind: 'missing', text: NOT_COLLECTED.message };

/** The characters themselves, for a table is no place for C's quotes and escapes. */
function stringIn(datum: Datum, followsPointer: boolean): TraceCell | undefined {
  const type = datum.bareType;
  const isArray = type.kind === 'array';
  const element = isArray ? type.element : type.kind === 'pointer' && followsPointer && type.target;
  if (!element || characterKindOf(element)?.width !== 1) return undefined;
  const first = datum.element(0);
  const { address } = first.storage;
  if (address === undefined || address === 0n) return undefined;
  // An array of unsigned or signed characters is more likely bytes than text.
  if (isArray && 'name' in first.bareType && first.bareType.name !== 'char') return undefined;
  const bytes = datum.target.memory.read(
    address,
    Math.min(isArray ? datum.size : LONGEST, LONGEST),
  );
  if (bytes.length === 0) return MISSING;
  const end = bytes.indexOf(0);
  return { kind: 'text', text: Buffer.from(end < 0 ? bytes : bytes.subarray(0, end)).toString() };
}

/** Every element, where gdb would fold runs and stop at 200. */
function arrayText(datum: Datum): string | undefined {
  const type = datum.bareType;
  if (type.kind !== 'array' || !type.count || type.count > LONGEST) return undefined;
  if (datum.storage.absence(datum.size)) return undefined;
  const format = characterKindOf(type.element) ? 'decimal' : 'natural';
  const elements = Array.from({ length: type.count }, (_, index) =>
    summaryOf(datum.element(index), format, LONGEST / 16),
  );
  return `{${elements.join(', ')}}`;
}

/** The cell for a value that no column of numbers can hold. */
export function describe(datum: Datum, followsPointer: boolean): TraceCell {
  const string = stringIn(datum, followsPointer);
  if (string) return string;
  const text = asUnavailable(arrayText(datum) ?? summaryOf(datum, 'natural', LONGEST));
  const reason = /^<(unavailable|optimized out)>$/.exec(text)?.[1];
  if (reason) return { kind: 'missing', text: reason };
  return { kind: /^-?\d+(\.\d+)?(e[-+]\d+)?$/.test(text) ? 'literal' : 'text', text };
}
