import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../support/compile';
import { line, program, source } from '../support/live';
import { expect, test } from '../support/window';

test("the console is gdb's own command line", async ({ debug }) => {
  const userData = scratchFolder();
  writeFileSync(join(userData, '.gdbinit'), 'set $from_init = 77\n');
  const window = await debug(program('steps.c'), { userData });
  await window.gdb('print $from_init');
  await expect(window.console).toContainText('$1 = 77');
  await window.press('ArrowUp');
  await window.press('Enter');
  await expect(window.console).toContainText('$2 = 77');

  await window.page.keyboard.type('break squ\t\n');
  await expect(window.breakpoint(1)).toContainText('square');
  for (const typed of [
    'commands',
    'print n * 1000',
    'end',
    'define both',
    'up',
    'print total',
    'end',
  ])
    await window.gdb(typed);
  await expect(window.breakpoint(1)).toContainText('commands');
  await window.gdb('alias hex = with output-radix 16 -- print');
  await window.gdb('run');
  await expect(window.console).toContainText('= 3000');
  await window.gdb('hex 255');
  await expect(window.console).toContainText('= 0xff');

  await window.gdb('both');
  await expect(window.stack.getByRole('treeitem', { selected: true })).toContainText('main');
  await window.gdb('set var total = 41');
  await expect(window.variable('total')).toContainText('= 41');

  await window.gdb('delete');
  await expect(window.console).toContainText(/Delete all breakpoints.*\(y or n\)/);
  await expect(window.breakpoint(1)).toBeVisible();
  await window.gdb('y');
  await expect(window.breakpoint(1)).toHaveCount(0);
  await window.gdb('kill');
  await expect(window.console).toContainText('Kill the program being debugged? (y or n)');
  await window.gdb('y');
  await expect(window.status).toContainText('killed');

  await window.gdb(`file ${program('values.cpp')}`);
  await expect(window.console).toContainText('Load new symbol table');
  await expect(window.page).toHaveTitle('steps — Faultline');
  await window.gdb('y');
  await expect(window.page).toHaveTitle('values — Faultline');
  await expect(window.source.getByRole('tab')).toHaveText(['values.cpp']);
});

test('a thread chosen at the console is chosen in the panels', async ({ debug }) => {
  const window = await debug(program('threads.cpp'));
  await window.runTo(source('threads.cpp'), '// join');
  await window.gdb('thread 2');
  await expect(window.stack.getByRole('treeitem', { name: 'Thread 2' })).toHaveAttribute(
    'aria-expanded',
    'true',
  );
  await window.gdb('thread 1');
  await expect
    .poll(() => window.linesWith('stopped-line'))
    .toEqual([line('threads.cpp', '// join')]);
  await expect(window.variable('alpha')).toBeVisible();
});

test('the program has a terminal of its own', async ({ open }) => {
  const window = await open([program('echo.c'), '--', '~root', '$HOME *', '--disable-gpu']);
  await expect(window.status).toContainText('Ready');
  await window.pressUntil('F5', 'Running');
  await expect(window.terminal).toContainText(
    '[~root][$HOME *][--disable-gpu]*stopped,reason="exited"',
  );
  await expect(window.terminal).toContainText('<b>tty=1</b>');
  await expect(window.terminal.locator('.xterm-fg-1')).toHaveText('red');

  await window.terminal.click();
  await window.page.keyboard.type('hello\n');
  await expect(window.terminal).toContainText('got 6');
  await expect(window.status).toContainText('Running');
  await window.pressUntil('Control+C', 'Stopped by SIGINT');
  await window.pressUntil('F5', 'Running');
  await window.pressUntil('Control+D', 'Exited with code 0');
});

test("runs with the console's settings, in the user's own environment", async ({ debug }) => {
  const report = join(scratchFolder(), 'report');
  const env = { REPORT: report, XDG_CURRENT_DESKTOP: 'ubuntu:GNOME' };
  const window = await debug(program('echo.c'), { env });
  await expect(window.console).toContainText(`Reading symbols from ${program('echo.c')}...`);
  await window.gdb('run c d < /dev/null');
  await expect(window.status).toContainText('Exited with code 0');
  const seen = () => readFileSync(report, 'utf8').split('\0');
  expect(seen().filter((entry) => /^env=(\w*_DESKTOP|NO_AT_BRIDGE)=/.test(entry))).toEqual([
    'env=XDG_CURRENT_DESKTOP=ubuntu:GNOME',
  ]);

  await window.command('Launch Settings');
  const field = window.dialog.getByLabel('Arguments');
  await expect(field).toHaveValue('c d < /dev/null');
  await field.fill('e < /dev/null');
  await window.submit('Save');
  await window.untilNextStop(() => window.press('F5'));
  expect(seen().filter((entry) => entry.startsWith('arg='))).toEqual(['arg=e']);
});
