/** A binary floating-point layout: sign, then exponent, then significand. */
export interface FloatFormat {
  exponentBits: number;
  significandBits: number;
  /** The x87 format stores the leading 1 that the others imply. */
  storesLeadingBit?: boolean;
}

export const HALF: FloatFormat = { exponentBits: 5, significandBits: 10 };
export const BRAIN_HALF: FloatFormat = { exponentBits: 8, significandBits: 7 };
export const SINGLE: FloatFormat = { exponentBits: 8, significandBits: 23 };
export const DOUBLE: FloatFormat = { exponentBits: 11, significandBits: 52 };
export const X87: FloatFormat = { exponentBits: 15, significandBits: 64, storesLeadingBit: true };
export const QUADRUPLE: FloatFormat = { exponentBits: 15, significandBits: 112 };

/** DWARF gives only a size, so the name and the processor must tell equal sizes apart. */
export function floatFormatOf(size: number, name: string, isX86: boolean): FloatFormat | undefined {
  if (size === 2) return name.includes('bf16') ? BRAIN_HALF : HALF;
  if (size === 4) return SINGLE;
  if (size === 8) return DOUBLE;
  if (size === 10 || size === 12) return X87;
  if (size === 16) return isX86 && !name.includes('128') ? X87 : QUADRUPLE;
  return undefined;
}

export type FloatParts = { negative: boolean } & (
  | { kind: 'finite'; significand: bigint; exponent: number }
  | { kind: 'infinite' }
  | { kind: 'nan'; payload: bigint }
);

export const precisionOf = (format: FloatFormat) =>
  format.significandBits + (format.storesLeadingBit ? 0 : 1);

const biasOf = (format: FloatFormat) => 2 ** (format.exponentBits - 1) - 1;

/** A finite number is exactly `significand * 2 ** exponent`. */
export function splitFloat(bits: bigint, format: FloatFormat): FloatParts {
  const { exponentBits, significandBits } = format;
  const fractionBits = precisionOf(format) - 1;
  const stored = BigInt.asUintN(significandBits, bits);
  const biased = Number(BigInt.asUintN(exponentBits, bits >> BigInt(significandBits)));
  const negative = ((bits >> BigInt(significandBits + exponentBits)) & 1n) === 1n;
  if (biased === 2 ** exponentBits - 1) {
    const isInfinite = BigInt.asUintN(fractionBits, stored) === 0n;
    return isInfinite ? { negative, kind: 'infinite' } : { negative, kind: 'nan', payload: stored };
  }
  const impliesOne = biased !== 0 && !format.storesLeadingBit;
  return {
    negative,
    kind: 'finite',
    significand: impliesOne ? stored | (1n << BigInt(fractionBits)) : stored,
    exponent: Math.max(biased, 1) - biasOf(format) - fractionBits,
  };
}

/** The nearest double. */
export function decodeFloat(bits: bigint, format: FloatFormat): number {
  const parts = splitFloat(bits, format);
  if (parts.kind === 'nan') return NaN;
  const sign = parts.negative ? -1 : 1;
  if (parts.kind === 'infinite') return sign * Infinity;
  // In two steps, since the whole power may be out of range where the product is not.
  const half = parts.exponent >> 1;
  return sign * Number(parts.significand) * 2 ** half * 2 ** (parts.exponent - half);
}

export function encodeFloat(value: number, format: FloatFormat): bigint {
  const view = new DataView(new ArrayBuffer(8));
  if (format === SINGLE) {
    view.setFloat32(0, value);
    return BigInt(view.getUint32(0));
  }
  view.setFloat64(0, value);
  const parts = splitFloat(view.getBigUint64(0), DOUBLE);
  const fractionBits = precisionOf(format) - 1;
  const leadingBit = 1n << BigInt(fractionBits);
  const highest = 2 ** format.exponentBits - 1;
  const pack = (biased: number, significand: bigint) => {
    const head = (parts.negative ? highest + 1 : 0) + biased;
    const tail = BigInt.asUintN(format.significandBits, significand);
    return (BigInt(head) << BigInt(format.significandBits)) | tail;
  };
  if (parts.kind === 'nan') return pack(highest, leadingBit | (leadingBit >> 1n));
  if (parts.kind === 'infinite') return pack(highest, leadingBit);
  if (parts.significand === 0n) return pack(0, 0n);

  const top = parts.significand.toString(2).length - 1;
  const biased = parts.exponent + top + biasOf(format);
  if (biased >= highest) return pack(highest, leadingBit);
  const shift = fractionBits - top + Math.min(biased - 1, 0);
  return pack(Math.max(biased, 0), parts.significand << BigInt(shift));
}
