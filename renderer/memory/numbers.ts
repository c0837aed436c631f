import { UserError } from '../../app/errors';

export type Notation = 'hex' | 'signed' | 'unsigned' | 'float';

/** How some bits are read: as a vector's lane, or as a unit of memory. */
export interface NumberType {
  notation: Notation;
  /** In bytes. A float has 4 or 8. */
  size: number;
}

const scratch = new DataView(new ArrayBuffer(8));

function floatText(bits: bigint, size: number): string {
  scratch.setBigUint64(0, size === 4 ? bits << 32n : bits);
  const value = size === 4 ? scratch.getFloat32(0) : scratch.getFloat64(0);
  if (Object.is(value, -0)) return '-0';
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
  // The fewest digits that give the same float back.
  let short = value;
  for (let digits = 9; size === 4 && digits > 0; digits--) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) short = rounded;
  }
  const isPlain = short === 0 || (Math.abs(short) >= 1e-3 && Math.abs(short) < 1e9);
  return isPlain ? String(short) : short.toExponential();
}

/** Hex comes with no prefix, and with all its digits. */
export function numberText(bits: bigint, { notation, size }: NumberType): string {
  if (notation === 'hex') return bits.toString(16).padStart(size * 2, '0');
  if (notation === 'float') return floatText(bits, size);
  return String(notation === 'signed' ? BigInt.asIntN(size * 8, bits) : bits);
}

/** The most characters that `numberText` gives. */
export function widthOf({ notation, size }: NumberType): number {
  if (notation === 'float') return size === 4 ? 15 : 24;
  return (
    numberText(1n << BigInt(size * 8 - 1), { notation, size }).length +
    Number(notation === 'unsigned' && size === 8)
  );
}

function parseFloatBits(text: string, size: number): bigint {
  const value = Number(text.replace(/^([+-]?)inf$/i, '$1Infinity'));
  if (!text || (Number.isNaN(value) && !/^nan$/i.test(text)))
    throw new UserError(`"${text}" is not a number. Write one such as -1.5 or 2e8.`);
  if (size === 4) scratch.setFloat32(0, value);
  else scratch.setFloat64(0, value);
  return size === 4 ? BigInt(scratch.getUint32(0)) : scratch.getBigUint64(0);
}

/** Takes 0x and 0b in any notation of integers, and negative numbers as two's complement. */
export function parseNumber(typed: string, { notation, size }: NumberType): bigint {
  const text = typed.trim();
  if (notation === 'float') return parseFloatBits(text, size);
  const [, sign, digits = ''] = /^([+-]?)(.*)$/s.exec(text)!;
  const literal = notation === 'hex' && !/^0x/i.test(digits) ? `0x${digits}` : digits;
  if (!/^(0x[\da-f]+|0b[01]+|\d+)$/i.test(literal)) {
    const example = notation === 'hex' ? 'hex digits, such as 7f' : 'one such as 42 or 0x2a';
    throw new UserError(`"${text}" is not an integer. Write ${example}.`);
  }
  const value = sign === '-' ? -BigInt(literal) : BigInt(literal);
  const bits = BigInt.asUintN(size * 8, value);
  if (value !== bits && value !== BigInt.asIntN(size * 8, value))
    throw new UserError(`${text} does not fit in ${size * 8} bits.`);
  return bits;
}

export function bitsOf(bytes: number[], littleEndian: boolean): bigint {
  const ordered = littleEndian ? [...bytes].reverse() : bytes;
  return ordered.reduce((high, byte) => (high << 8n) | BigInt(byte), 0n);
}

export function bytesOf(bits: bigint, size: number, littleEndian: boolean): Uint8Array {
  const bytes = new Uint8Array(size).map((_, at) => Number((bits >> BigInt(at * 8)) & 0xffn));
  return littleEndian ? bytes : bytes.reverse();
}

/** Takes bytes as people paste them: `de ad`, `dead`, `0xde, 0xad` or `\xde\xad`. */
export function parseBytes(text: string): Uint8Array {
  const words = text.split(/0x|\\x|[\s,:{}]+/i).filter(Boolean);
  const digits = words.map((word) => (word.length === 1 ? `0${word}` : word));
  if (words.length === 0 || !digits.every((word) => /^([\da-f]{2})+$/i.test(word)))
    throw new UserError('These are not bytes in hex. Write pairs of digits, as in 7f 45 4c 46.');
  return Uint8Array.from(digits.join('').match(/../g)!, (pair) => parseInt(pair, 16));
}
