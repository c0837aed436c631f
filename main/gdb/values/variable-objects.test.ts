import { expect, onTestFinished, test } from 'vitest';
import { breakAt } from '../../../app/breakpoint-rules';
import type { Variable } from '../../../app/model/variables';
import { compile, fixture, lineOf } from '../../../e2e/support/compile';
import { openSession } from '../../../e2e/support/session';

test('what lies under a pretty-printer can be read and opened, however gdb words it', async () => {
  const file = fixture('live/nested.cpp');
  const { ask, session, stopAfter } = await openSession(compile('live/nested.cpp'));
  onTestFinished(() => session.close());
  await ask.addBreakpoint(breakAt({ file, line: lineOf(file, '// all set') }));
  const { generation } = await stopAfter(() => ask.start({ stopAtMain: false }));
  const below = async ({ ref, expandable }: Variable): Promise<string[]> => {
    if (!expandable) return [];
    const rows = [];
    for (const child of (await ask.children({ generation, ref, from: 0, count: 10 })).variables) {
      rows.push(`${child.name} = ${child.value.replace(/0x\w+/g, '0x')}`);
      rows.push(...(await below(child)).map((row) => `  ${row}`));
    }
    return rows;
  };
  const tree: Record<string, string[]> = {};
  for (const local of await ask.locals({ generation, frame: { threadId: 1, level: 0 } }))
    tree[local.name] = await below(local);
  expect(tree).toMatchObject({
    points: ['[0] = {x = 3, y = 4}', '  x = 3', '  y = 4'],
    pointers: ['[0] = 0x', '  x = 1', '  y = 2'],
    words: ['[0] = "one"'],
    rows: ['[0] = size=2 {5, 6}', '  [0] = 5', '  [1] = 6'],
    pairs: ['[0] = {first = 7, second = 8}', '  first = 7', '  second = 8'],
    places: ['[13] = {x = 14, y = 15}', '  x = 14', '  y = 15'],
    grid: ['_M_elems = {{…}}', '  [0] = {16, 17}', '    [0] = 16', '    [1] = 17'],
    owners: ['[0] = {get() = 0x}', '  get() = 0x', '    x = 18', '    y = 19'],
    to_maybe: ['[contained value] = 9'],
  });
  expect(tree.shelf?.filter((row) => row[0] !== ' ')).toEqual([
    'many = size=6 {1, 2, 3, 4, 5, 6}',
    'none = size=0',
  ]);
  expect(tree.maybes?.[1]).toBe('  [contained value] = 9');
  expect(tree.tuples?.slice(-2)).toEqual(['    x = 11', '    y = 12']);
});
