import fc from 'fast-check';
import { expect, test } from 'vitest';
import { foldStack } from './folding';

const repeated = (ids: number[], times: number) => Array.from({ length: times }, () => ids).flat();

test('a cycle that holds a shorter one is folded whole', () => {
  const ids = Int32Array.of(9, ...repeated([1, 1, 1, 2], 50), 8);
  expect(foldStack(ids, 12)).toEqual([
    { index: 0 },
    { index: 1, repeat: 50, cycle: 4 },
    ...[2, 3, 4].map((index) => ({ index, repeat: 50 })),
    { index: 201 },
  ]);
});

test('short recursion is left as it is', () => {
  expect(foldStack(Int32Array.of(1, 1, 1, 1, 2), 12)).toHaveLength(5);
});

test('unfolding gives back the stack', () => {
  const run = fc.tuple(fc.array(fc.nat(4), { minLength: 1, maxLength: 5 }), fc.nat(20));
  fc.assert(
    fc.property(fc.array(run, { maxLength: 8 }), (runs) => {
      const ids = runs.flatMap(([cycle, times]) => repeated(cycle, times));
      const unfolded = foldStack(Int32Array.from(ids), 6).flatMap(({ index, repeat, cycle }) => {
        if (!repeat) return [ids[index]];
        return cycle ? repeated(ids.slice(index, index + cycle), repeat) : [];
      });
      expect(unfolded).toEqual(ids);
    }),
  );
});
