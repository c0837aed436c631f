import { type FloatFormat, precisionOf, splitFloat } from '../dwarf/float-formats';

/** `significand * 2 ** exponent / 10 ** power`, rounded to the nearest, ties to even. */
function scaled(significand: bigint, exponent: number, power: number): bigint {
  const tens = 10n ** BigInt(Math.abs(power));
  const numerator = (significand << BigInt(Math.max(exponent, 0))) * (power < 0 ? tens : 1n);
  const denominator = (1n << BigInt(Math.max(-exponent, 0))) * (power > 0 ? tens : 1n);
  const quotient = numerator / denominator;
  const twiceRest = 2n * (numerator % denominator);
  const roundsUp = twiceRest > denominator || (twiceRest === denominator && quotient % 2n === 1n);
  return roundsUp ? quotient + 1n : quotient;
}

const withPoint = (whole: string, fraction: string) => `${whole}.${fraction}`.replace(/\.?0*$/, '');

/** As `printf` with `%g` and enough digits to tell any two values of the format apart. */
export function floatText(bits: bigint, format: FloatFormat): string {
  const parts = splitFloat(bits, format);
  const sign = parts.negative ? '-' : '';
  if (parts.kind === 'nan') return `${sign}nan(0x${parts.payload.toString(16)})`;
  if (parts.kind === 'infinite') return `${sign}inf`;
  const { significand, exponent } = parts;
  if (significand === 0n) return `${sign}0`;

  const precision = 1 + Math.ceil(precisionOf(format) * Math.log10(2));
  // The estimate is never too high, and too low by one at most.
  let magnitude = Math.floor((significand.toString(2).length - 1 + exponent) * Math.log10(2));
  let digits = scaled(significand, exponent, magnitude + 1 - precision).toString();
  while (digits.length > precision) {
    digits = scaled(significand, exponent, ++magnitude + 1 - precision).toString();
  }

  if (magnitude < -4 || magnitude >= precision) {
    const power = `${magnitude < 0 ? '-' : '+'}${String(Math.abs(magnitude)).padStart(2, '0')}`;
    return `${sign}${withPoint(digits.slice(0, 1), digits.slice(1))}e${power}`;
  }
  if (magnitude < 0) return sign + withPoint('0', '0'.repeat(-magnitude - 1) + digits);
  return sign + withPoint(digits.slice(0, magnitude + 1), digits.slice(magnitude + 1));
}
