import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  type NumberType,
  bitsOf,
  bytesOf,
  numberText,
  parseBytes,
  parseNumber,
  widthOf,
} from './numbers';

const integers = fc.record({
  notation: fc.constantFrom('hex', 'signed', 'unsigned'),
  size: fc.constantFrom(1, 2, 4, 8),
});
const floats = fc.record({ notation: fc.constant('float'), size: fc.constantFrom(4, 8) });
const allBits = fc
  .uint8Array({ minLength: 8, maxLength: 8 })
  .map((bytes) => bitsOf([...bytes], true));

test('what is shown fits its column, and gives the same bits when typed back', () => {
  fc.assert(
    fc.property(
      fc.oneof(integers, floats),
      allBits,
      fc.boolean(),
      (type: NumberType, wide, order) => {
        const bits = BigInt.asUintN(type.size * 8, wide);
        const text = numberText(bits, type);
        expect(text.length).toBeLessThanOrEqual(widthOf(type));
        if (text !== 'nan') expect(parseNumber(text, type)).toBe(bits);
        expect(bitsOf([...bytesOf(bits, type.size, order)], order)).toBe(bits);
      },
    ),
    { numRuns: 2000 },
  );
  expect(numberText(0x3dcccccdn, { notation: 'float', size: 4 })).toBe('0.1');
});

test('what is not a number, or too large, is refused', () => {
  expect(() => parseNumber('256', { notation: 'unsigned', size: 1 })).toThrow('8 bits');
  expect(() => parseNumber('-129', { notation: 'signed', size: 1 })).toThrow('8 bits');
  expect(() => parseNumber('1.5', { notation: 'signed', size: 4 })).toThrow('not an integer');
  expect(() => parseNumber('1,5', { notation: 'float', size: 4 })).toThrow('not a number');
  expect(() => parseBytes('abc')).toThrow('pairs');
});

test('bytes are taken as people paste them', () => {
  for (const text of ['de ad 0f', 'DEAD0F', '{0xde, 0xad, 0xf}', '\\xde\\xad\\x0f', 'de:ad:0f\n'])
    expect([...parseBytes(text)]).toEqual([0xde, 0xad, 0x0f]);
});
