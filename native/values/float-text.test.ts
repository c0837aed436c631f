import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeFloat, DOUBLE, encodeFloat, QUADRUPLE, X87 } from '../dwarf/float-formats';
import { floatText } from './float-text';

it("writes doubles as printf's %.17g does", () => {
  const numbers = [
    ...[0, 0.1, 100, 1e-4, 1e-5, 1e16, 1e17, 1e23, Number.MIN_VALUE, Number.MAX_VALUE],
    ...fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), 300),
    ...fc.sample(fc.integer(), 300).map((whole) => whole / 1000),
  ].filter((number) => !Object.is(number, -0));
  // A hundred digits pin a double down, even for a printf that reads long doubles.
  const operands = numbers.map((number) => number.toPrecision(100));
  const printed = execFileSync('printf', ['%.17g\n', ...operands], {
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C' },
  });
  const written = numbers.map((number) => floatText(encodeFloat(number, DOUBLE), DOUBLE));
  expect(written).toEqual(printed.trim().split('\n'));
});

it('keeps any double through a wider format', () => {
  fc.assert(
    fc.property(fc.double(), fc.constantFrom(DOUBLE, X87, QUADRUPLE), (number, format) => {
      expect(decodeFloat(encodeFloat(number, format), format)).toBe(number);
    }),
    { numRuns: 1000 },
  );
});
