import { beforeAll, expect, it } from 'vitest';
import { buildValues, Crash } from '../../e2e/support/gdb-values';
import type { FrameScope } from './frame-scope';
import { MOST_CHILDREN_AT_ONCE, type Value } from './value';

let scope: FrameScope;
beforeAll(() => {
  scope = new Crash(buildValues('kinds.c', 'gcc -O0')).scope('aggregates');
});

const childrenOf = (expression: string, start = 0, count = 10) =>
  scope
    .evaluate(expression)
    .children(start, count)
    .map((child) => [child.name, child.expression, child.value.summary()]);

it('lists arguments first, then locals from the innermost block, marking the shadowed', () => {
  const variables = scope.variables();
  expect(variables.slice(0, 3).map(({ name, kind }) => `${kind} ${name}`)).toEqual([
    'argument count',
    'argument origin',
    'local shadow',
  ]);
  expect(variables.filter(({ shadowed }) => shadowed).map(({ value }) => value.summary())).toEqual([
    '1',
  ]);
});

it('pages through an array of any length', () => {
  expect(scope.evaluate('big').childCount()).toBe(1_000_000);
  expect(childrenOf('big', 2, 2)).toEqual([
    ['[2]', 'big[2]', '3'],
    ['[3]', 'big[3]', '0'],
  ]);
  expect(childrenOf('big', 1_000_000)).toEqual([]);
  const endless = scope.evaluate('big[0]@1000000000000');
  expect(endless.children(0, Infinity)).toHaveLength(MOST_CHILDREN_AT_ONCE);
  expect(endless.summary()).toMatch(/^\{1, 2, 3, 0 <repeats \d+ times>/);
});

it('opens a pointer onto its target, unless it has none', () => {
  expect(childrenOf('list')[0]).toEqual(['value', 'list->value', '1']);
  expect(childrenOf('to_global')).toEqual([['*to_global', '*to_global', '42']]);
  for (const leaf of ['nothing', 'untyped', 'function', 'count'])
    expect(childrenOf(leaf)).toEqual([]);
});

it('confines unreadable memory to its own value', () => {
  expect(childrenOf('wild')[1]?.[2]).toBe('<error: Cannot access memory at address 0x18>');
});

it('shows integers in the format asked for, at any depth', () => {
  const origin = scope.evaluate('origin');
  expect(origin.summary('hex')).toBe('{x = 0x1, y = 0xffffffff}');
  expect(scope.evaluate('exact').summary('decimal')).toBe('{97, 98, 99}');
  expect(scope.evaluate('bits.access').summary('binary')).toBe('11');
});

it('cuts a summary to its length', () => {
  expect(scope.evaluate('grid').summary('natural', 8)).toBe('{{1, 2, ...');
});

it('gives exact numbers and addresses', () => {
  expect(scope.evaluate('-1ul').toNumber()).toBe(2n ** 64n - 1n);
  expect(scope.evaluate('table[1][1]').toNumber()).toBe(0.25);
  expect(scope.evaluate('wild->value').toNumber()).toBeUndefined();
  expect(scope.evaluate('counter').address).toBe(scope.evaluate('to_global').toNumber());
  expect(scope.evaluate('bits.low').address).toBeUndefined();
});

it.each([
  ['kinds.c', 'gcc -O0', ['aggregates']],
  ['optimised.c', 'gcc -O2', ['through_pointer', 'pieces']],
  ['classes.cpp', 'g++ -O0', ['measure', 'classes<int>', 'library']],
])("each child's expression gives that child, in %s", (source, command, frames) => {
  const crash = new Crash(buildValues(source, command));
  let checked = 0;
  for (const frame of frames) {
    const frameScope = crash.scope(frame);
    const check = (parent: Value, depth: number) => {
      for (const { name, expression, value } of depth < 4 ? parent.children(0, 6) : []) {
        // An anonymous member has no expression of its own.
        if (!name.startsWith('<anonymous')) {
          expect(frameScope.evaluate(expression!).summary(), expression).toBe(value.summary());
          checked++;
        }
        check(value, depth + 1);
      }
    };
    for (const { value, shadowed } of frameScope.variables()) if (!shadowed) check(value, 0);
  }
  expect(checked).toBeGreaterThan(10);
});
