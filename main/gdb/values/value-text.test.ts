import { expect, it } from 'vitest';
import {
  arrayLength,
  describeValue,
  mayHaveEffects,
  tidyExpression,
  tidyValue,
} from './value-text';

it.each([
  ['std::vector of length 2, capacity 4 = {1, 2...}', 'size=2 {1, 2…}'],
  ['std::map with 0 elements', 'size=0'],
  [
    '{\n  s = "a...  std::map with 1 element",\n  n = 1\n}',
    '{s = "a...  std::map with 1 element", n = 1}',
  ],
  ['(const char *) 0x10 "x"', '0x10 "x"'],
  ['(Point &) @0x10: {x = 1}', '{x = 1}'],
  ['(Circle) {_vptr.Shape = 0x10 <vtable for Circle+16>, r = 1}', '{r = 1}'],
  ['core::option::Option<alloc::boxed::Box<fn() -> u8>>::Some("a<b")', 'Some("a<b")'],
  ['x::P {at: core::ops::range::Range<u8> {start: 1}}', 'x::P {at: Range {start: 1}}'],
  ['[5] "Alice"', '"Alice"'],
  ['&[u8](size=2) = {1, 2}', 'size=2 {1, 2}'],
])('tidies %j', (printed, tidy) => expect(tidyValue(printed)).toBe(tidy));

it.each([
  ['int [3][4]', 3],
  ['int (*)[4]', undefined],
  ['std::unique_ptr<int [4]>', undefined],
  ['[u8; 16]', 16],
])('finds the length of %s', (type, length) => expect(arrayLength(type)).toBe(length));

it.each([
  ['Node *', '0x10', true],
  ['Node *', '0x0', false],
  ['void *', '0x10', false],
  ['PyObject *', 'None', true],
  ['std::string', '"{not, a struct}"', false],
  ['char', "123 '{'", false],
  ['Flags', '(A | B)', false],
  ['point', '(x => 1, y => 2)', true],
])('knows whether %s %s has children', (type, value, expandable) => {
  expect(describeValue(type, value).expandable).toBe(expandable);
});

it('tells calls and assignments from plain expressions', () => {
  expect(
    ['f(1)', 'x = 1', 'x += 1', 'i++', 'x <<= 1', '(*p)(1)', 'f<int> (1)'].filter(mayHaveEffects),
  ).toHaveLength(7);
  expect(
    ['a == b', 'a <= b', '(a) > (b)', '(int) x', 'sizeof(x)', 'p->x[1]'].filter(mayHaveEffects),
  ).toEqual([]);
});

it('drops only the brackets that change nothing', () => {
  expect(tidyExpression('(((a).b)->c)[1]')).toBe('a.b->c[1]');
  expect(tidyExpression('(*(Base *) p).x')).toBe('(*(Base *) p).x');
});
