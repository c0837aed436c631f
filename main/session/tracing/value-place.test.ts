import { expect, test } from 'vitest';
import { assignsTo, lineAfter } from './value-place';

test.each([
  ['double error = target - level;', 'error', true],
  ['double error = target - level;', 'level', false],
  ['self->sum += x;', 'self->sum', true],
  ['self->sum += x;', 'sum', false],
  ['self->sum += x;', 'self', false],
  ['if (count == 3) return; // count = 4', 'count', false],
  ['bins[i]++;', 'bins[i]', true],
  ['bins[i]++;', 'i', false],
  ['for (const auto &item : items) {', 'item', true],
  ['Point origin{1, 2};', 'origin', true],
  ['let mut total: u64 = 0;', 'total', true],
  ['next(k, &got);', 'got', true],
  ['next(k & got);', 'got', false],
  ['return total;', 'total', false],
])('%s assigns to %s: %s', (line, expression, expected) => {
  expect(assignsTo(line, expression)).toBe(expected);
});

test('the line after a statement is past its end, and never in another branch', () => {
  expect(lineAfter(['x = f(a,', '      b);', '', '// why', 'g();'], 1)).toBe(5);
  expect(lineAfter(['for (int i = 0; i < n; i++)', '{', '  g();'], 1)).toBe(3);
  expect(lineAfter(['  x = 1;', '} else {', '  x = 2;'], 1)).toBeUndefined();
});
