import { hexAddress } from '../../app/model/machine';

/** One of the equal integers that make up a register, least significant first. */
export interface Part {
  /** What follows the register's name in an expression, such as `.v2_int64[1]`. */
  path: string;
  bits: bigint;
}

const MEMBER = /(\w+) = (\{[^{}=]*\}|0x[\da-f]+|\{)|\}/g;
const WHOLE_INTEGERS = /^(v\d+_int\d+|uint\d+|u\d*|raw)$/;

function lanesOf(path: string, text: string): Part[] {
  if (!text.startsWith('{')) return [{ path, bits: BigInt(text) }];
  return [...text.matchAll(/(0x[\da-f]+)(?: <repeats (\d+) times>)?/g)]
    .flatMap(([, lane, times]) => Array<bigint>(Number(times ?? 1)).fill(BigInt(lane!)))
    .map((bits, index) => ({ path: `${path}[${index}]`, bits }));
}

/** gdb prints a vector as a union of arrays, of which one of integers gives its bits. */
export function partsOf(printed: string, size: number): Part[] | undefined {
  if (/^0x[\da-f]+$/.test(printed)) return lanesOf('', printed);
  const views: Part[][] = [];
  const bounds: Part[] = [];
  const nesting: string[] = [];
  for (const [, name, text] of printed.matchAll(MEMBER)) {
    const lanes = () => lanesOf(['', ...nesting, name].join('.'), text!);
    if (!name) nesting.pop();
    else if (text === '{') nesting.push(name);
    else if (WHOLE_INTEGERS.test(name)) views.push(lanes());
    else if (name === 'lbound' || name === 'ubound_raw') bounds.push(...lanes());
  }
  // gdb cannot assign more than 64 bits at once.
  return [...views, bounds]
    .filter(({ length }) => length > 0 && size % length === 0 && size / length <= 8)
    .sort((a, b) => a.length - b.length)[0];
}

export function joinParts(parts: Part[], size: number): bigint {
  const width = BigInt((size * 8) / parts.length);
  return parts.reduceRight((high, { bits }) => (high << width) | bits, 0n);
}

/** The expressions that give a register all these bits. */
export function assignments(
  name: string,
  size: number,
  parts: Part[],
  value: bigint,
  which: 'all' | 'changed',
): string[] {
  const width = (size * 8) / parts.length;
  return parts.flatMap(({ path, bits }, index) => {
    const wanted = BigInt.asUintN(width, value >> BigInt(width * index));
    return which === 'changed' && wanted === bits ? [] : `$${name}${path} = ${hexAddress(wanted)}`;
  });
}
