import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { workspacePath } from '../../main/workspace/workspace';
import { scratchFolder } from '../support/compile';
import { line, program } from '../support/live';
import { expect, test } from '../support/window';

test('everything is saved as it changes, and survives a killed app', async ({ debug }) => {
  const path = program('places.cpp');
  const first = await debug(path);
  await first.command('Show Signals');
  await first.goTo('basic_string.h', 100);
  await first.addWatch('counter + 1');
  for (const typed of [
    'set args one "two words"',
    `break places.cpp:${line('places.cpp', 'in the template')}`,
    'catch throw int',
    'disable 1.1',
  ])
    await first.gdb(typed);
  await expect
    .poll(
      () =>
        existsSync(workspacePath(first.userData, path)) &&
        readFileSync(workspacePath(first.userData, path), 'utf8'),
    )
    .toMatch(/two words.*identity<int>/s);
  first.app.process().kill('SIGKILL');

  const window = await debug(path, { userData: first.userData });
  await expect(window.source.getByRole('tab')).toHaveText(['places.cpp', 'basic_string.h']);
  await expect(window.page.getByRole('treegrid', { name: 'Signals' })).toBeVisible();
  await expect(window.page.getByRole('banner')).toContainText("one 'two words'");
  await window.pressUntil('F5', 'identity<double>');
  await expect(window.variable('counter + 1', window.watches)).toContainText('= 1');
  await window.command('Reset Layout');
  await expect(window.breakpoint(2)).toContainText('C++ throw: int');
});

test('two windows on one program keep the changes of both', async ({ debug }) => {
  const one = await debug(program('steps.c'));
  const two = await debug(program('steps.c'), { userData: one.userData });
  await one.gdb('break square');
  await two.gdb('break descend');
  for (const window of [one, two]) await expect(window.breakpoint(1)).toBeVisible();
  await expect(await one.addWatch('total')).toBeVisible();
  await Promise.all([one.close(), two.close()]);

  const window = await debug(program('steps.c'), { userData: one.userData });
  await expect(window.breakpoints).toContainText('square');
  await expect(window.breakpoints).toContainText('descend');
  await expect(window.variable('total', window.watches)).toBeVisible();
});

test('a damaged workspace is set aside, and a newer one is left alone', async ({ debug }) => {
  const userData = scratchFolder();
  const file = workspacePath(userData, program('steps.c'));
  mkdirSync(dirname(file));
  writeFileSync(file, '{"version": 1, "launch": ');
  const damaged = await debug(program('steps.c'), { userData });
  await expect(damaged.notice('was damaged, so a new one was begun')).toBeVisible();
  await damaged.close();
  const aside = readdirSync(dirname(file)).find((name) => name.includes('damaged'))!;
  expect(readFileSync(join(dirname(file), aside), 'utf8')).toBe('{"version": 1, "launch": ');

  writeFileSync(file, '{"version": 999}');
  const newer = await debug(program('steps.c'), { userData });
  await expect(newer.notice('from a newer Faultline')).toBeVisible();
  await newer.gdb('break square');
  await expect(newer.breakpoint(1)).toBeVisible();
  await newer.close();
  expect(readFileSync(file, 'utf8')).toBe('{"version": 999}');
});

test("imports gdb's script as Windows saves it, runs nothing else, and exports one that gdb reads", async ({
  debug,
}) => {
  const folder = scratchFolder();
  const [script, marker] = [join(folder, 'saved.gdb'), join(folder, 'ran')];
  const gdb = (...commands: string[]) =>
    execFileSync(
      'gdb',
      ['-nx', '-batch', ...commands.flatMap((command) => ['-ex', command]), program('places.cpp')],
      { encoding: 'utf8' },
    );
  gdb(
    'break overloaded',
    'disable 1.1',
    'tbreak count_to if limit > 5',
    'ignore 2 3',
    'dprintf labelled,"n=%d\\n", n',
    'catch fork',
    `save breakpoints ${script}`,
  );
  const extra = `shell touch ${marker}\npython\nbreak main\nend\nbreak hidden\ncommands\nshell touch ${marker}\nend\n`;
  writeFileSync(
    script,
    `\uFEFF${readFileSync(script, 'utf8')}${extra}`.replaceAll('\n', '\r\n'),
    'utf16le',
  );

  const window = await debug(program('places.cpp'));
  await window.answerFileDialog(script);
  await window.command('Import Breakpoints');
  await expect(window.notice('Imported 5 breakpoints')).toContainText('came in disabled');
  await expect(window.breakpoint(2)).toContainText('limit > 5, ignore 3');
  await window.pressUntil('F5', 'breakpoint 1');
  await expect(window.variable('d')).toContainText('= 2');
  expect(existsSync(marker)).toBe(false);

  await window.answerFileDialog(join(folder, 'exported.gdb'));
  await window.command('Export Breakpoints');
  await expect(window.notice('Exported 5 breakpoints')).toBeVisible();
  const listing = gdb(`source ${join(folder, 'exported.gdb')}`, 'info breakpoints');
  expect(listing).toMatch(
    /1\.1 +n .*2 +breakpoint +del +y.*limit > 5.*ignore next 3.*printf "n=%d\\n", n.*fork.*5 +breakpoint +keep n/s,
  );
});
