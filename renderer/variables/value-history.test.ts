import { expect, it } from 'vitest';
import { ValueHistory } from './value-history';

it('takes another radix for no change', () => {
  const history = new ValueHistory();
  history.note('p', 1, '{x = 16}');
  expect(history.note('p', 1, '{x = 0x10}')).toBeUndefined();
  expect(history.note('p', 2, '{x = 0x11}')).toBe('{x = 0x10}');
});
