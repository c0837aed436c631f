// RFC 3492, with `_` as the delimiter. Node's own module is deprecated, and warns when loaded.
import { Cursor, fail } from '../cursor';

const digits = 'abcdefghijklmnopqrstuvwxyz0123456789';
const base = digits.length;
const lowestThreshold = 1;
const highestThreshold = 26;
/** Each character is inserted among the others, which takes quadratic time. */
const maximumLength = 1024;

function adaptBias(delta: number, length: number, isFirst: boolean): number {
  let scaled = Math.floor(delta / (isFirst ? 700 : 2));
  scaled += Math.floor(scaled / length);
  let bias = 0;
  for (; scaled > ((base - lowestThreshold) * highestThreshold) / 2; bias += base) {
    scaled = Math.floor(scaled / (base - lowestThreshold));
  }
  return bias + Math.floor((base * scaled) / (scaled + 38));
}

function readDelta(cursor: Cursor, bias: number): number {
  let delta = 0;
  for (let weight = 1, level = base; ; level += base) {
    const digit = digits.indexOf(cursor.take());
    delta += digit * weight;
    if (digit < 0 || delta > 2 ** 32) fail();
    const threshold = Math.min(Math.max(level - bias, lowestThreshold), highestThreshold);
    if (digit < threshold) return delta;
    weight *= base - threshold;
  }
}

export function decodePunycode(text: string): string {
  if (text.length > maximumLength) fail();
  const delimiter = text.lastIndexOf('_');
  const characters = [...text.slice(0, Math.max(delimiter, 0))];
  const cursor = new Cursor(text.slice(delimiter + 1));
  let codePoint = 0x80;
  let bias = 72;
  for (let index = 0; !cursor.atEnd; index++) {
    const isFirst = cursor.position === 0;
    const delta = readDelta(cursor, bias);
    const length = characters.length + 1;
    bias = adaptBias(delta, length, isFirst);
    codePoint += Math.floor((index + delta) / length);
    index = (index + delta) % length;
    if (codePoint > 0x10ffff) fail();
    characters.splice(index, 0, String.fromCodePoint(codePoint));
  }
  return characters.join('');
}
