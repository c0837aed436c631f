import { expect, test } from 'vitest';
import { FIRST_SOURCE_BOX, sourceBox } from './source-box';

const panel = (activeView: string, size: number, visible?: boolean) => ({
  data: { activeView },
  size,
  visible,
});
const layout = (orientation: string, ...data: unknown[]) => ({
  grid: { orientation, root: { data } },
});

test('finds the source among rows and columns, passing over what is hidden', () => {
  const middle = { size: 500, data: [panel('trace', 200), panel('source', 600)] };
  const cells = [panel('stack', 250), panel('signals', 300, false), middle, panel('watches', 250)];
  expect(sourceBox(layout('HORIZONTAL', ...cells))).toEqual({
    left: 0.25,
    top: 0.25,
    width: 0.5,
    height: 0.75,
  });
  expect(sourceBox(layout('VERTICAL', ...cells))).toMatchObject({ top: 0.25, height: 0.5 });
});

test.each([undefined, 'junk', { grid: {} }, layout('VERTICAL', panel('stack', 1))])(
  'falls back on the first layout for %j',
  (saved) => expect(sourceBox(saved)).toBe(FIRST_SOURCE_BOX),
);
