import { line, program, source } from '../support/live';
import { expect, test } from '../support/window';

const at = (text: string) => `steps.c:${line('steps.c', text)}`;

test('the demo is debugged from the welcome screen to its exit', async ({ open }) => {
  const window = await open();
  await expect(window.page).toHaveTitle(/Faultline/);
  await window.page.getByRole('button', { name: 'Try the demo' }).click();
  await expect(window.breakpoint(1)).toContainText('Warehouse::fill');
  await window.pressUntil('F5', 'Stopped at breakpoint 1');
  await expect(window.stack).toContainText('picker-');
  await expect(window.variable('missing')).toContainText('= 0');

  await window.breakpoint(1).getByRole('checkbox').click();
  await expect(window.breakpoint(1).getByRole('checkbox')).not.toBeChecked();
  await window.pressUntil('F5', 'Exited with code 0');
  await expect(window.terminal).toContainText('revenue:');

  await window.closeSession();
  await window.page.getByRole('button', { name: /^warehouse/ }).click();
  await expect(window.breakpoint(1).getByRole('checkbox')).not.toBeChecked();
});

test('steps over, into, out and by instruction', async ({ debug }) => {
  const window = await debug(program('steps.c'));
  await window.clickGutter(line('steps.c', '// first'));
  await expect.poll(() => window.linesWith('mark-bound')).toEqual([line('steps.c', '// first')]);
  await window.pressUntil('F5', at('// first'));
  await window.pressUntil('F10', at('// second'));
  await expect.poll(() => window.linesWith('stopped-line')).toEqual([line('steps.c', '// second')]);
  await window.pressUntil('F11', `square, ${at('// in square')}`);
  await window.pressUntil('Shift+F11', 'Returned 9');
  await expect(window.variable('Returned value')).toContainText('= 9');

  const pc = await window.addWatch('(long) $pc');
  await expect(pc).toContainText(/= \d+/);
  const before = await pc.innerText();
  await window.pressUntil('Alt+F11', 'after a step');
  await expect(pc).not.toHaveText(before, { useInnerText: true });

  await window.press('Shift+F11');
  await expect(window.notice('outermost frame')).toBeVisible();
  await window.pressUntil('F5', 'Exited with code 10');
  await expect(window.notice('outermost frame')).toHaveCount(0);
  await window.press('F10');
  await expect(window.page.getByText('Step Over: the program is not running')).toBeVisible();
});

test('runs to the cursor, jumps, and returns at once', async ({ debug }) => {
  const window = await debug(program('steps.c'));
  await window.command('Run to main');
  await expect(window.status).toContainText(`Stopped at the start · main, ${at('// first')}`);
  await window.goTo('steps.c', line('steps.c', '// third'));
  await window.pressUntil('Control+F10', `Stopped at the cursor · main, ${at('// third')}`);

  await window.goTo('steps.c', line('steps.c', '// in square'));
  await window.press('Control+Shift+F10');
  await expect(window.notice('A jump into another function')).toBeVisible();
  await window.goTo('steps.c', line('steps.c', '// fourth'));
  await window.pressUntil('Control+Shift+F10', at('// fourth'));
  await expect(window.variable('total')).toContainText('= 10 ');

  await window.pressUntil('F11', 'square');
  await window.command('Return Now');
  await window.dialog.getByLabel('Value').fill('1000');
  await window.submit('Return');
  await expect(window.status).toContainText('Returned 1000 · main');
  await expect(window.breakpoints.getByRole('checkbox')).toHaveCount(0);
  await window.pressUntil('F5', 'Exited');
  await expect(window.terminal).toContainText('total 1060');
});

test('the call stack marks inlined frames, selects frames and pages to its end', async ({
  debug,
}) => {
  const window = await debug(program('steps.c'));
  await window.gdb('break square if n == 5');
  await window.gdb(`break ${at('// at the bottom')}`);
  await expect(window.breakpoint(2)).toBeVisible();
  await window.pressUntil('F5', 'breakpoint 1');
  const frames = window.stack.getByRole('treeitem', { level: 2 });
  await expect(frames).toHaveText([/^square +steps/, /^twice inlined/, /^main +steps/]);
  await frames.last().click();
  await expect(window.variable('total')).toContainText('= 126');
  await expect.poll(() => window.linesWith('caller-line')).toEqual([line('steps.c', '// fifth')]);
  await window.gdb('frame');
  await expect(window.console).toContainText(/#2 .*main \(\)/);

  await window.pressUntil('F5', 'breakpoint 2');
  await expect(frames.nth(2)).toHaveText(/^descend +steps/);
  await window.stack.focus();
  for (const firstOfPage of [50, 200]) {
    await window.press('End');
    await expect(frames.last()).toHaveText('Show more frames');
    await window.press('Enter');
    await expect(window.stack.getByTitle(`#${firstOfPage} descend`)).toBeAttached();
  }
  await window.press('End');
  await expect(frames.last().locator('.frame-function')).toHaveAttribute('title', /^#301 main/);
});

test('pauses threads in the code of the user, and restarts and kills them', async ({ debug }) => {
  const window = await debug(program('threads.cpp'));
  await window.pressUntil('F5', 'Running');
  await expect(window.terminal).toContainText('started');
  await window.pressUntil('F6', 'Paused');
  await expect(window.stack.getByRole('treeitem', { selected: true })).toContainText('threads.cpp');
  await expect(window.stack.getByRole('treeitem', { level: 1 })).toHaveCount(3);

  await window.pressUntil('F5', 'Running');
  await window.gdb(
    `break threads.cpp:${line('threads.cpp', '// tick')} if worker == 1 && announced`,
  );
  await expect(window.status).toContainText('breakpoint 1');
  await expect(window.stack).toContainText('Thread 3 beta');
  await window.stack.getByText('Thread 1').click();
  await expect(
    window.stack.getByRole('treeitem', { level: 2 }).filter({ hasText: 'main' }),
  ).toBeVisible();

  await window.press('Control+Shift+F5');
  await expect(window.terminal).toContainText(/started.*started/s);
  await expect(window.status).toContainText('breakpoint 1');
  await window.pressUntil('Shift+F5', 'The program was killed');
  await expect(window.stack.getByRole('treeitem')).toHaveCount(0);
});

test('scheduler locking holds the other threads still', async ({ debug }) => {
  const window = await debug(program('threads.cpp'));
  await window.gdb('break tick if worker == 0 && ticks[1] > 0');
  await expect(window.breakpoint(1)).toBeVisible();
  await window.pressUntil('F5', 'breakpoint 1');
  await window.command('Scheduler Locking: On');
  await expect(window.page.getByText('Only one thread runs')).toBeVisible();
  const other = await window.addWatch('ticks[1]');
  await expect(other).toContainText(/= \d/);
  const before = await other.innerText();
  await window.gdb('continue 50');
  await expect(window.breakpoint(1).locator('.column-hits')).toHaveText('51');
  await expect(window.status).toContainText('breakpoint 1');
  await expect(other).toHaveText(before, { useInnerText: true });
});

test('in non-stop mode the other threads run on', async ({ debug }) => {
  const window = await debug(program('threads.cpp'));
  await window.press('Control+,');
  await window.dialog.getByLabel('Non-stop mode').check();
  await window.submit('Save');
  await window.gdb('break tick if worker == 1');
  await expect(window.breakpoint(1)).toBeVisible();
  await window.pressUntil('F5', 'breakpoint 1');
  await expect(window.stack.getByText('running')).toHaveCount(2);
  await expect(window.variable('worker')).toContainText('= 1');
  await window.pressUntil('F10', 'after a step');
  await window.press('F6');
  await expect(window.stack.getByText('running')).toHaveCount(0);

  await window.gdb('set var quit = true');
  await window.gdb('delete 1');
  await expect(window.breakpoint(1)).toHaveCount(0);
  await window.command('Continue All Threads');
  await expect(window.status).toContainText('Exited with code 0');
});

test('follows a fork and an exec, with both processes in the tree', async ({ debug }) => {
  // gdb reports in any order the events that two processes have at once, so the parent waits.
  const window = await debug(program('forks.c'), { env: { WAIT_FOR_ENTER: '1' } });
  await window.gdb('handle SIGUSR1 nostop noprint');
  await window.press('Control+,');
  await window.dialog.getByLabel('After a fork').selectOption('both');
  await window.submit('Save');
  await window.runTo(source('forks.c'), '// in the child');
  await expect(window.stack.getByRole('treeitem', { level: 1 })).toHaveText([
    /forks process \d+/,
    /forks process \d+/,
  ]);

  // The catchpoint that guards the child against a hangup took number 2 as the run began.
  await window.gdb('break main');
  await expect(window.breakpoint(3)).toBeVisible();
  await window.pressUntil('F5', 'breakpoint 3');
  await expect(window.variable('argc')).toContainText('= 2');
  await window.pressUntil('F5', 'Exited with code 4');
  await window.pressUntil('F5', 'Running');
  await window.terminal.click();
  await window.pressUntil('Enter', 'Exited with code 5');
  await window.pressUntil('F5', 'breakpoint 3');
  await expect(window.variable('argc')).toContainText('= 1');
});
