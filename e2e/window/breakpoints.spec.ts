import { line, program, source } from '../support/live';
import { type Faultline, expect, test } from '../support/window';

const at = (text: string) => line('places.cpp', text);

async function add(
  window: Faultline,
  location: string,
  fields: Record<string, string | true> = {},
) {
  await window.press('Control+Shift+B');
  await window.dialog.getByLabel('Location').fill(location);
  for (const [label, value] of Object.entries(fields)) {
    const field = window.dialog.getByLabel(label, { exact: value !== true });
    await (value === true ? field.check() : field.fill(value));
  }
  await window.submit('Add');
}

test('the dialog completes and previews every kind of location', async ({ debug }) => {
  const window = await debug(program('places.cpp'));
  await window.press('Control+Shift+B');
  const location = window.dialog.getByLabel('Location');
  const preview = window.dialog.getByRole('group', { name: 'Preview' });
  const resolves = async (spec: string, expected: (string | RegExp)[]) => {
    await location.fill(spec);
    await expect(preview.getByRole('listitem')).toHaveCount(expected.length);
    await expect(preview.getByRole('listitem')).toContainText(expected);
  };
  await resolves('func', [/^A::B::func/, /^B::func/, /^func/]);
  await resolves('B::func', [/^A::B::func/, /^B::func/]);
  await window.dialog.getByLabel('Qualified').check();
  await resolves('B::func', [/^B::func/]);
  await window.dialog.getByLabel('Qualified').uncheck();
  await resolves('overloaded', ['overloaded(int)', 'overloaded(double)']);
  await resolves('overloaded(double)', ['overloaded(double)']);
  await resolves('hidden', ['(anonymous namespace)::hidden']);
  await resolves('tagged[abi:cxx11]', ['tagged[abi:cxx11]']);
  await resolves('labelled:again', ['labelled(int) places.cpp']);
  await resolves(`places.cpp:${at('in the template')}`, ['identity<int>', 'identity<double>']);
  await resolves(String(at('in the loop')), [`places.cpp:${at('in the loop')}`]);
  await resolves('-function labelled -label again', ['labelled']);
  await resolves(`-source places.cpp -line ${at('in the inlined')}`, [/^inlined/]);
  await resolves('*main', ['main']);
  await resolves('nowhere', []);
  await expect(preview).toContainText('pending');

  await location.fill('overl');
  await expect(window.dialog.getByRole('option')).toHaveText([
    'overloaded(int)',
    'overloaded(double)',
  ]);
  await expect(window.breakpoints.getByRole('checkbox', { includeHidden: true })).toHaveCount(0);
  await window.press('ArrowDown');
  await window.press('Enter');
  await expect(location).toHaveValue('overloaded(int)');
  await window.submit('Add');
  await add(window, '^\\(count_to\\|labelled\\)', { 'Regular expression': true });
  await add(window, 'inlined');
  await expect(window.breakpoints.locator('[role=gridcell].column-what')).toContainText([
    /^overloaded/,
    /^count_to.*regex/,
    /^labelled.*regex/,
    /^inlined/,
  ]);
  await window.pressUntil('F5', 'breakpoint 1 · overloaded');
  await window.pressUntil('F5', 'breakpoint 4 · inlined');
  await window.choose(window.breakpoint(2), 'Delete All That Match');
  await window.pressUntil('F5', 'Exited');
});

test('a breakpoint with several locations has a row for each', async ({ debug }) => {
  const window = await debug(program('places.cpp'));
  await add(window, `places.cpp:${at('in the template')}`);
  await expect(window.breakpoint(1)).toContainText('<MULTIPLE>');
  await window.expand(window.breakpoint(1));
  await expect(window.breakpoint('1.1')).toContainText(/0x\w+ identity<int>/);
  const box = (number: string | number) => window.breakpoint(number).getByRole('checkbox');

  await window.breakpoint('1.1').click();
  await window.press('Delete');
  await expect(window.page.getByText('only its breakpoint can be deleted')).toBeVisible();
  await box('1.1').click();
  await expect(box('1.1')).not.toBeChecked();
  await box(1).click();
  await expect(box('1.2')).not.toBeChecked();
  await expect(box('1.2')).toBeDisabled();
  await box(1).click();
  await expect(box('1.2')).toBeChecked();
  await window.pressUntil('F5', 'identity<double>');
  await expect(window.breakpoint(1).locator('.column-hits')).toHaveText('1');
});

test('conditions, ignore counts, temporary breakpoints, commands and log points', async ({
  debug,
}) => {
  const window = await debug(program('places.cpp'));
  const loop = `places.cpp:${at('in the loop')}`;
  await add(window, loop, {
    Condition: 'i % 2 == 1',
    'Ignore count': '1',
    Commands: 'print i * 111',
  });
  await add(window, 'overloaded', { Condition: 'd > 100' });
  await add(window, 'hidden', { Temporary: true });
  await add(window, 'labelled', {
    'Log a message': true,
    Message: '100% "sure": {n}, {counter + 1}',
  });
  await window.expand(window.breakpoint(2));
  await expect(window.breakpoint('2.1')).toContainText('invalid here');
  await expect(window.breakpoint('2.2')).not.toContainText('invalid here');

  await window.breakpoint(1).dblclick();
  await window.dialog.getByLabel('Condition').fill('no_such > 1');
  await window.press('Enter');
  await expect(window.dialog.getByRole('alert')).toContainText('No symbol "no_such"');
  await window.press('Escape');
  await expect(window.breakpoint(1)).toContainText('i % 2 == 1');

  await window.pressUntil('F5', 'breakpoint 3');
  await expect(window.breakpoint(3)).toHaveCount(0);
  await window.pressUntil('F5', 'breakpoint 1');
  await expect(window.variable('i')).toContainText('= 3');
  await expect(window.console).toContainText('100% "sure": 3, 1');
  await expect(window.console).toContainText('= 333');
  await window.pressUntil('F5', 'breakpoint 1');
  await expect(window.variable('i')).toContainText('= 5');
  await window.press('Control+Shift+F5');
  await expect(window.variable('i')).toContainText('= 3');
});

test('a breakpoint for one thread is set before the thread exists, and outlives it', async ({
  debug,
}) => {
  const window = await debug(program('threads.cpp'));
  await add(window, 'tick', { Thread: '3' });
  await window.pressUntil('F5', 'breakpoint 1');
  await expect(window.variable('worker')).toContainText('= 1');
  await window.pressUntil('Shift+F5', 'killed');
  await window.pressUntil('F5', 'breakpoint 1');
  await expect(window.variable('worker')).toContainText('= 1');
  await expect(window.breakpoint(1)).toContainText('thread 3');
});

test('the gutter tells the kinds apart, and several are changed at once', async ({ debug }) => {
  const window = await debug(program('places.cpp'));
  const first = at('for (int i');
  await window.goTo('places.cpp', first + 2);
  await window.clickGutter(at('no code here'));
  await expect(window.breakpoint(1)).toBeVisible();
  await window.gdb(`break places.cpp:${first} if limit`);
  await window.gdb(`dprintf places.cpp:${at('table[40]')},"here\\n"`);
  await window.gdb(`break places.cpp:${at('throws an error')}`);
  await window.gdb('disable 4');
  const marks = async () =>
    Promise.all(
      ['bound', 'moved', 'conditional', 'log', 'disabled'].map((mark) =>
        window.linesWith(`mark-${mark}`),
      ),
    );
  await expect
    .poll(marks)
    .toEqual([[first + 2], [first + 1], [first], [at('table[40]')], [at('throws an error')]]);
  await window.source.locator('.mark-moved').hover();
  await expect(window.page.getByRole('tooltip')).toContainText(
    `gdb moved breakpoint 1 to line ${first + 2}`,
  );

  await window.breakpoint(1).click();
  await window.breakpoint(2).click({ modifiers: ['Shift'] });
  await window.breakpoint(4).click({ modifiers: ['Control'] });
  await window.choose(window.breakpoint(2), 'Set Commands');
  await window.dialog.getByLabel('Commands', { exact: true }).fill('backtrace');
  await window.submit('Save');
  await expect(window.breakpoints.getByText('commands')).toHaveCount(3);
  await window.choose(window.breakpoint(2), 'Disable');
  await expect(window.breakpoints.getByRole('checkbox', { checked: true })).toHaveCount(1);
  await window.choose(window.breakpoint(2), 'Enable');
  await expect(window.breakpoints.getByRole('checkbox', { checked: true })).toHaveCount(4);
  await window.choose(window.breakpoint(2), 'Delete');
  await expect(window.breakpoints.getByRole('checkbox')).toHaveCount(1);
});

test('a pending breakpoint binds and unbinds with its library', async ({ open }) => {
  const window = await open([
    program('loader.c', '-ldl'),
    '--',
    program('plugin.c', '-shared', '-fPIC'),
  ]);
  await expect(window.status).toContainText('Ready');
  const inPlugin = line('plugin.c', 'in the plugin');
  await add(window, `${source('plugin.c')}:${inPlugin}`);
  await add(window, `loader.c:${line('loader.c', 'unloaded')}`);
  await expect(window.breakpoint(1)).toContainText('<PENDING>');
  await window.breakpoint(1).click();
  await expect.poll(() => window.linesWith('mark-pending')).toEqual([inPlugin]);

  for (const round of [0, 1]) {
    await window.pressUntil('F5', 'breakpoint 1');
    await expect(window.variable('n')).toContainText(`= ${round}`);
    await expect(window.breakpoint(1)).toContainText(/0x\w+ plugin_run/);
    await window.pressUntil('F5', 'breakpoint 2');
    await expect(window.breakpoint(1)).toContainText('<PENDING>');
  }
});

test('10,000 hits reach the page as few patches', async ({ open }) => {
  const window = await open([program('places.cpp'), '--', 'many']);
  await expect(window.status).toContainText('Ready');
  await add(window, `places.cpp:${at('in the loop')}`, { 'Ignore count': '99999' });
  const counter = await window.page.evaluateHandle(() => {
    const seen = { patches: 0, since: performance.now() };
    (
      globalThis as unknown as {
        faultline: { onPush(listener: (push: { type: string }) => void): void };
      }
    ).faultline.onPush(({ type }) => (seen.patches += Number(type === 'patch')));
    return seen;
  });
  await window.press('F5');
  await expect(window.breakpoint(1).locator('.column-hits')).toHaveText('10000', {
    timeout: 60_000,
  });
  const { patches, seconds } = await counter.evaluate(({ patches, since }) => ({
    patches,
    seconds: (performance.now() - since) / 1000,
  }));
  expect(patches).toBeLessThan(20 + 21 * seconds);
});

test('of 5,000 locations, only those in sight are drawn', async ({ debug }) => {
  const window = await debug(program('many.cpp'));
  await window.gdb(`break many.cpp:${line('many.cpp', 'in every leaf')}`);
  await window.expand(window.breakpoint(1));
  await expect(window.breakpoints).toHaveAttribute('aria-rowcount', '5002');
  await window.breakpoints.focus();
  await window.press('End');
  await expect(window.breakpoint('1.5000')).toContainText('leaf<4999>');
  expect(await window.breakpoints.getByRole('row').count()).toBeLessThan(50);
  await window.press('Space');
  await expect(window.breakpoint('1.5000').getByRole('checkbox')).not.toBeChecked();
});
