import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decimate, indexNearest, moved } from './decimate';

test('decimation keeps the extremes, and stays within two points a column', () => {
  const samples = fc.array(fc.double(), { minLength: 1, maxLength: 400, size: 'max' });
  fc.assert(
    fc.property(samples, fc.integer({ min: 1, max: 40 }), (values, columns) => {
      const [xs, ys] = decimate({ series: [values] }, [0, values.length - 1], columns);
      const drawn = ys!.filter((value) => value !== null);
      const finite = values.filter(Number.isFinite);
      expect(xs.length).toBeLessThanOrEqual(2 * columns);
      expect(ys).toHaveLength(xs.length);
      expect([xs[0], xs.at(-1)]).toEqual([0, values.length - 1]);
      expect(Math.min(...drawn) + 0).toBe(Math.min(...finite) + 0);
      expect(Math.max(...drawn) + 0).toBe(Math.max(...finite) + 0);
    }),
  );
});

test('a point with no value is a gap, not a zero', () => {
  expect(decimate({ x: [2, 4, 8], series: [[1, NaN, 3]] }, [0, 2], 100)).toEqual([
    [2, 4, 8],
    [1, null, 3],
  ]);
});

test('the nearest point is found among uneven ones', () => {
  const points = { x: [0, 10, 11, 50], series: [[0, 0, 0, 0]] };
  expect([-5, 6, 10.6, 40, 99].map((x) => indexNearest(points, x))).toEqual([0, 1, 2, 3, 3]);
});

test('zooming keeps the point under the pointer, and panning stops at the ends', () => {
  expect(moved([0, 1000], 1001, 0.5, 0.2)).toEqual([100, 600]);
  expect(moved([100, 600], 1001, 4)).toEqual([0, 1000]);
  expect(moved([100, 600], 1001, 1, 0.5, 2)).toEqual([500, 1000]);
  expect(moved([0, 1], 2, 0.1)).toEqual([0, 1]);
});
