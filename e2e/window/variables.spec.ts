import { line, program, source } from '../support/live';
import { expect, test } from '../support/window';

test('shows containers, pointers and classes, a page at a time', async ({ debug }) => {
  const window = await debug(program('values.cpp'));
  await window.runTo(source('values.cpp'), '// unconstructed');
  await expect(window.variable('numbers')).toBeVisible();
  await window.gdb(`tbreak ${line('values.cpp', '// all set')}`);
  await expect(window.breakpoint(2)).toBeVisible();
  await window.pressUntil('F5', 'breakpoint 2');

  await expect(window.variable('text')).toContainText('= "café \\"quoted\\", {braced}"');
  await expect(window.variable('ages')).toContainText('size=2 {["ada"] = 36, ["bob"] = 41}');
  const open = async (name: string, child: string, value: string) => {
    await window.expand(window.variable(name));
    await expect(window.variable(child).first()).toContainText(`= ${value}`);
    await window.variable(name).locator('.twisty').first().click();
  };
  await open('ages', '["bob"]', '41');
  await open('points', '[1]', '{x = 5, y = 6}');
  await open('shape', 'radius', '2.5');
  await open('circle', 'label', '"ring');
  await open('loop', 'value', '1');
  await open('wild', '*wild', 'Cannot');
  await open('to_numbers', '[0]', '4');
  await window.expand(window.variable('story'));
  await expect(window.variables.getByRole('treeitem', { name: '[300 … 302]' })).toContainText(
    '"END"',
  );
  await window.variable('story').locator('.twisty').first().click();

  await window.expand(window.variable('numbers'));
  await window.variables.evaluate((tree) => tree.scrollTo(0, 90 * 22));
  await window.variables.getByText('Show more').click();
  await expect(window.variable('[100]')).toContainText('= 4');

  await expect(await window.addWatch('*shape')).toContainText('= Circle{<Shape> = {id = 7}');
  await window.expand(await window.addWatch('big'));
  for (const [first, last] of [
    ['[0 … 9999]', '[990000 … 999999]'],
    ['[990000 … 990099]', '[999900 … 999999]'],
  ] as const) {
    await expect(window.watches.getByText(first)).toBeAttached();
    await window.watches.evaluate((tree) => tree.scrollTo(0, tree.scrollHeight));
    await window.watches.getByText(last).click();
  }
  await expect(window.variable('[999900]', window.watches)).toContainText('= 0');
  await window.watches.focus();
  await window.press('End');
  await expect(window.variable('[999999]', window.watches)).toContainText('= 42');
});

test('highlights changes, edits in place, formats and copies', async ({ debug }) => {
  const window = await debug(program('values.cpp'));
  await window.runTo(source('values.cpp'), '// all set');
  await expect(window.variable('count')).toContainText('= 255');
  await expect(window.source).toContainText(/count\s=\s255/);
  await window.pressUntil('F10', 'after a step');
  await expect(window.variables.locator('.changed')).toHaveText(['256']);

  await window.choose(window.variable('count'), 'Hexadecimal');
  await expect(window.variable('count')).toContainText('= 0x100');
  await window.choose(window.variable('count'), 'Binary');
  await expect(window.variable('count')).toContainText('= 0b100000000');
  await window.choose(window.variable('count'), /^Decimal/);
  await window.choose(window.variable('numbers'), 'Copy Value');
  const clipboard = () => window.page.evaluate(() => navigator.clipboard.readText());
  await expect.poll(clipboard).toMatch(/^size=250 \{4(, 4){249}\}$/);

  await window.expand(window.variable('points'));
  await window.expand(window.variable('[1]'));
  await window.choose(window.variable('y'), 'Copy Expression');
  await expect.poll(clipboard).toBe('points[1].y');
  await window.variable('y').dblclick();
  await window.page.getByLabel('Value of y').fill('60');
  await window.press('Enter');
  await expect(window.variable('points')).toContainText('{x = 5, y = 60}');

  const edit = async (value: string) => {
    await window.variable('count').dblclick();
    await window.page.getByLabel('Value of count').fill(value);
    await window.press('Enter');
  };
  await edit('no_such_name');
  await expect(window.notice('No symbol "no_such_name"')).toBeVisible();
  await edit('1001');
  await expect(window.variable('count')).toContainText('= 1001');
  await window.gdb(`until ${line('values.cpp', '// shadowing')}`);
  await expect(window.variable('count')).toHaveText([/= -1/, /= 1001 shadowed/]);
  await window.pressUntil('F5', 'Exited with code 3');
});

test('a bad watch spoils only its own row, and a call runs once a stop', async ({ debug }) => {
  const window = await debug(program('values.cpp'));
  await window.runTo(source('values.cpp'), '// all set');
  await expect(await window.addWatch('*wild')).toContainText('Cannot access memory at address 0x8');
  await expect(await window.addWatch('nothing')).toContainText('No symbol "nothing"');
  await expect(await window.addWatch('next_call()')).toContainText('= 1');
  await expect(await window.addWatch('calls')).toContainText('= 1');
  await window.pressUntil('F10', 'after a step');
  await expect(window.variable('calls', window.watches)).toContainText('= 2');

  await window.variable('nothing', window.watches).click();
  await window.press('Delete');
  await window.variable('next_call()', window.watches).click();
  await window.press('Delete');
  await expect(window.watches.getByRole('treeitem')).toHaveCount(2);
  await expect(await window.addWatch('crash()')).toContainText('The call crashed');
  await expect(window.variable('count')).toContainText('= 256');
  await window.pressUntil('F5', 'Exited with code 0');
});

test('an optimised-out value affects only its own row', async ({ debug }) => {
  const window = await debug(program('optimised.c', '-O2'));
  await window.runTo(source('optimised.c'), '// later');
  await expect(window.variable('gone')).toContainText('<optimized out>');
  await expect(window.variable('kept')).toContainText('= 5');
});

test('the pointer over a name shows its value', async ({ debug }) => {
  const window = await debug(program('values.cpp'));
  await window.runTo(source('values.cpp'), '// all set');
  const word = window.source
    .locator('.view-line', { hasText: 'all set' })
    .getByText('point', { exact: true });
  await expect(window.source).toContainText(/count\s=\s255/);
  await word.hover();
  await expect(window.page.getByRole('tooltip')).toContainText('point = {x = 1, y = 2}');
  await expect(window.page.getByRole('tooltip').getByRole('treeitem')).toHaveCount(3);

  await window.gdb(`until ${line('values.cpp', '// shadowing')}`);
  await expect(window.variable('count')).toHaveCount(2);
  for (const [text, value] of [
    ['all set', 'count = 256'],
    ['shadowing', 'count = -1'],
  ] as const) {
    await window.status.hover();
    const row = window.source.locator('.view-line', { hasText: text });
    await row
      .getByText(/^\s*count\s*$/)
      .first()
      .hover();
    await expect(window.page.getByRole('tooltip')).toContainText(value);
  }
});
