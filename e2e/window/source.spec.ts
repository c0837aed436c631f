import { appendFileSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileTo, scratchFolder } from '../support/compile';
import { line, source } from '../support/live';
import { expect, test } from '../support/window';

test('source that has moved is located once, and source that is newer is flagged', async ({
  debug,
}) => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'old/lib'), { recursive: true });
  writeFileSync(join(folder, 'old/lib/helper.h'), 'int helper(void) {\n  return 6 * 7;\n}\n');
  writeFileSync(
    join(folder, 'old/main.c'),
    '#include "lib/helper.h"\nint main(void) {\n  return helper();\n}\n',
  );
  const program = compileTo(join(folder, 'program'), join(folder, 'old/main.c'));
  renameSync(join(folder, 'old'), join(folder, 'new'));

  const window = await debug(program);
  await expect(window.source).toContainText('main.c cannot be shown');
  await window.answerFileDialog(join(folder, 'new/main.c'));
  await window.source.getByRole('button', { name: 'Locate…' }).click();
  await window.clickGutter(3);
  await expect.poll(() => window.linesWith('mark-bound')).toEqual([3]);
  await window.close();

  appendFileSync(join(folder, 'new/lib/helper.h'), '// edited\n');
  const again = await debug(program, { userData: window.userData });
  await again.pressUntil('F5', 'main.c:3');
  await expect(again.source.getByRole('note')).toHaveCount(0);
  await again.pressUntil('F11', 'helper.h:2');
  await expect(again.source).toContainText(/6\s\*\s7/);
  await expect(again.source.getByRole('note')).toContainText('helper.h is newer than the program');
  await expect(again.source.getByRole('tab')).toHaveText(['main.c', 'helper.h']);
});

test('every encoding and line end shows the right line', async ({ debug }) => {
  const folder = scratchFolder();
  const text = (name: string) => `// café\n\nint ${name}(void) {\n  return 1; // in ${name}\n}\n`;
  const files = {
    latin: (name: string) => Buffer.from(text(name), 'latin1'),
    marked: (name: string) => Buffer.from(`\uFEFF${text(name).replaceAll('\n', '\r\n')}`),
    wide: (name: string) => Buffer.from(`\uFEFF${text(name).replaceAll('\n', '\r\n')}`, 'utf16le'),
  };
  const names = Object.keys(files) as (keyof typeof files)[];
  for (const name of names) writeFileSync(join(folder, `${name}.c`), text(name));
  writeFileSync(
    join(folder, 'main.c'),
    `int ${names.join('(), ')}();\nint main() { ${names.join('(); ')}(); }\n`,
  );
  const program = compileTo(join(folder, 'program'), join(folder, 'main.c'), {
    flags: names.map((name) => join(folder, `${name}.c`)),
  });
  for (const name of names) writeFileSync(join(folder, `${name}.c`), files[name](name));

  const window = await debug(program);
  for (const [index, name] of names.entries()) {
    await window.gdb(`break ${name}`);
    await expect(window.breakpoint(index + 1)).toBeVisible();
    await window.pressUntil('F5', `${name}.c:4`);
    await expect(window.source.locator('.view-line')).toHaveText(
      text(name)
        .split('\n')
        .map((shown) => shown.trim()),
    );
    await expect.poll(() => window.linesWith('stopped-line')).toEqual([4]);
  }
});

test('a rebuilt program is reloaded, and its breakpoints follow the code', async ({ debug }) => {
  const folder = scratchFolder();
  const [file, program] = [join(folder, 'steps.c'), join(folder, 'steps')];
  const rebuild = (edit: (text: string) => string) => {
    writeFileSync(file, edit(readFileSync(file, 'utf8')));
    compileTo(program, file);
  };
  writeFileSync(file, readFileSync(source('steps.c')));
  rebuild(String);
  const third = line('steps.c', '// third');
  const window = await debug(program);
  await window.clickGutter(third);
  await window.gdb(`break ${line('steps.c', '// last')}`);
  await expect(window.breakpoint(2)).toBeVisible();
  await window.pressUntil('F5', `steps.c:${third}`);

  rebuild((text) => `\n\n${text}`);
  await window.pressUntil('Control+Shift+F5', `steps.c:${third + 2}`);
  await expect(
    window.notice('was rebuilt, and has been reloaded. 2 breakpoints followed'),
  ).toBeVisible();
  await expect(window.variable('total')).toContainText('= 10 ');

  rebuild((text) => `\n${text}`);
  await window.gdb('run');
  await window.gdb('y');
  await expect(window.status).toContainText(`steps.c:${third + 3}`);
  await expect(window.variable('total')).toContainText('= 10 ');
  await expect(window.console).toContainText(new RegExp(`${third + 3}\\s+total \\+= 100`));
  await window.close();

  rebuild((text) =>
    `// new\n${text.replace(/.*printf\(.*\n/, '')}`.replaceAll('  ', '\t').replaceAll('\n', '\r\n'),
  );
  const later = await debug(program, { userData: window.userData });
  await expect(
    later.notice(/A breakpoint was disabled. Its statement in main.* is gone/),
  ).toBeVisible();
  await expect(later.breakpoint('–')).toContainText('statement gone');
  await expect(later.breakpoint('–').getByRole('checkbox')).not.toBeChecked();
  await later.pressUntil('F5', `steps.c:${third + 4}`);
  await expect(later.variable('total')).toContainText('= 10 ');
  await later.pressUntil('F5', 'Exited');
});
