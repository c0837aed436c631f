import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratchFolder } from '../support/compile';
import { line, program, source } from '../support/live';
import { type Faultline, expect, test } from '../support/window';

async function addCatchpoint(window: Faultline, event: string, argument?: string) {
  await window.command('Add Catchpoint');
  await window.dialog.getByLabel('Event').selectOption(event);
  if (argument) await window.dialog.getByPlaceholder(/^Any.+/).fill(argument);
  await window.submit('Add');
}

const selectedFrame = (window: Faultline) => window.stack.getByRole('treeitem', { selected: true });

test('watchpoints fire, with old and new values, whatever the processor can do', async ({
  debug,
}) => {
  const window = await debug(program('places.cpp'));
  await window.runTo(source('places.cpp'), 'in the loop');
  await window.choose(window.breakpoint(1), 'Delete');
  await window.choose(window.variable('i'), /^Break on Write$/);
  await expect(window.breakpoint(2)).toContainText('watchpoint');
  if (!(await window.breakpoint(2).innerText()).includes('hw')) {
    await expect(window.notice('never fires them')).toContainText('software watchpoints instead');
    await window.choose(window.variable('i'), 'Break on Read');
    await expect(window.notice('Only hardware can see a read')).toBeVisible();
  }
  await window.pressUntil('F5', 'Watchpoint 2: i changed from 0 to 1');
  await expect(window.page.getByLabel('Watchpoint values')).toHaveText('WatchediOld0New1');
  await window.choose(window.breakpoint(2), 'Delete');

  await window.choose(await window.addWatch('counter'), 'Break on Write to This Location');
  await expect(window.breakpoint(3)).toContainText('counter (by location)');
  await window.pressUntil('F5', 'counter changed from 1 to 2');
  await window.choose(window.breakpoint(3), 'Delete');
  await window.choose(await window.addWatch('table'), /^Break on Write$/);
  await expect(window.breakpoint(4)).toBeVisible();
  await window.pressUntil('F5', /table changed from \{0 <repeats 64 times>\} to .*, 9, /);
});

test('a saved watchpoint on a global fires in the next session', async ({ debug }) => {
  const first = await debug(program('forks.c'));
  await first.command('Add Watchpoint');
  await first.dialog.getByLabel('Expression').fill('signals_seen');
  await first.submit('Add');
  await first.close();
  const window = await debug(program('forks.c'), { userData: first.userData });
  await window.pressUntil('F5', 'Stopped by SIGUSR1');
  await window.pressUntil('F5', 'signals_seen changed from 0 to 1');
  await expect(window.stack).toContainText('Signal handler called');
});

test('C++ throw, rethrow and catch are caught by type', async ({ debug }) => {
  const window = await debug(program('places.cpp'));
  for (const event of ['throw', 'rethrow', 'catch'])
    await addCatchpoint(window, event, 'runtime_error');
  await expect(window.breakpoint(1)).toContainText('C++ throw: runtime_error');
  for (const [event, place] of [
    ['throw', 'throws an error'],
    ['catch', 'first handler'],
    ['rethrow', 'throws it again'],
  ]) {
    await window.pressUntil('F5', `Caught a C++ ${event}`);
    await expect(selectedFrame(window)).toContainText(`places.cpp:${line('places.cpp', place!)}`);
  }
});

test('Ada exceptions and assertions are caught, from before the run', async ({ debug }) => {
  const folder = scratchFolder();
  execFileSync('gnatmake', ['-q', '-g', '-gnata', '-gnatws', source('raises.adb')], {
    cwd: folder,
  });
  const window = await debug(join(folder, 'raises'));
  await expect(window.source.getByRole('tab')).toHaveText(['raises.adb']);
  await addCatchpoint(window, 'exception', 'Constraint_Error');
  await addCatchpoint(window, 'assert');
  await window.pressUntil('F5', 'Caught the exception CONSTRAINT_ERROR');
  await expect(selectedFrame(window)).toContainText(
    `raises.adb:${line('raises.adb', 'the constraint')}`,
  );
  await expect(window.variable('count')).toContainText('= 1');
  await window.pressUntil('F5', 'Ada assertion');
  await expect(selectedFrame(window)).toContainText(
    `raises.adb:${line('raises.adb', 'the assertion')}`,
  );
});

test('library loads, signals, forks, execs and system calls are caught', async ({ debug }) => {
  const window = await debug(program('forks.c'));
  await addCatchpoint(window, 'load', 'libc');
  await addCatchpoint(window, 'signal', 'SIGUSR1');
  await addCatchpoint(window, 'fork');
  await addCatchpoint(window, 'syscall', 'chdir');
  await window.pressUntil('F5', /Caught the loading of .*libc\.so/);
  await window.pressUntil('F5', 'Caught the signal SIGUSR1');
  await window.pressUntil('F5', /Caught a fork, which made process \d+/);
  await window.pressUntil('F5', 'Caught a call to the system call chdir');
  await window.pressUntil('F5', 'Caught a return from the system call chdir');

  await window.command('Disable All Breakpoints');
  await addCatchpoint(window, 'exec');
  await window.gdb('set follow-fork-mode child');
  await window.pressUntil('Control+Shift+F5', 'Stopped by SIGUSR1');
  await window.pressUntil('F5', /Caught an exec of .*forks/);
});

test('the signal table drives gdb, follows the console, and is saved', async ({ debug }) => {
  const first = await debug(program('forks.c'));
  await first.command('Show Signals');
  const table = first.page.getByRole('treegrid', { name: 'Signals' });
  await first.gdb('handle SIGHUP nopass');
  await expect(table.getByLabel('Pass SIGHUP')).not.toBeChecked();
  await table.evaluate((element) => element.scrollTo(0, 26 * 22));
  await table.getByLabel('Print SIGUSR1').click();
  await expect(table.getByLabel('Stop SIGUSR1')).not.toBeChecked();
  await first.close();

  const window = await debug(program('forks.c'), { userData: first.userData });
  await expect(window.page.getByLabel('Pass SIGHUP')).not.toBeChecked();
  await window.pressUntil('F5', 'Exited with code 5');
});
