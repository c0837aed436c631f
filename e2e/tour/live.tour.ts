import { compile } from '../support/compile';
import { line, program, source } from '../support/live';
import { expect } from '../support/window';
import { scene } from './guide';

scene('live', async (guide) => {
  const { dialog, page } = guide;
  await guide.button('Try the demo').click();
  await expect(guide.breakpoint(1)).toBeVisible();
  await guide.pressUntil('F5', 'Stopped at breakpoint');
  await guide.expand(guide.variable('order'));
  await guide.expand(await guide.addWatch('stock_'));
  await guide.addWatch('no_such_name');
  await guide.look('stopped');
  await guide.rowMenu('variable', guide.variable('missing'));
  await guide.press('F2');
  await guide.look('editing');
  await guide.press('Escape');
  await guide.rowMenu('watch', guide.variable('stock_', guide.watches));
  await guide.buttonMenu('format', 'Number Format');
  await guide.button('Show Arguments').click();
  await guide.rowMenu('frame', guide.row('fill', guide.stack));
  await guide.press('Control+5');
  await guide.menu('console');
  await guide.source.getByRole('tab').first().focus();
  await guide.menu('tab');
  await page.getByRole('tab', { name: 'Watches' }).focus();
  await guide.menu('panel');
  await guide.press('Control+1');
  await guide.menu('source');
  await guide.press('Control+F');
  await page.keyboard.type('order');
  await guide.look('find');
  await guide.press('Escape');
  await guide.source
    .locator('.view-line', { hasText: /double\sshipping/ })
    .getByText(/^\s*order\s*$/)
    .first()
    .hover();
  await expect(page.getByRole('tooltip')).toBeVisible();
  await guide.look('hover');
  await guide.button('Pause').hover();
  await expect(page.getByRole('tooltip')).toContainText('Pause');
  await guide.look('tooltip');
  await page.mouse.move(400, 10);

  await guide.press('Control+3');
  await guide.form('quick-open', 'quickOpen', () => dialog.getByRole('combobox').fill('w'));
  await guide.form('language', 'setLanguage');
  await guide.form('settings', 'launchSettings', async () => {
    await dialog.getByLabel('Arguments').fill('--orders 12 "two words"');
    await guide.button('Add', dialog).click();
    await guide.typeInFields('LANG', 'C');
  });
  await guide.form('mappings', 'pathMappings', async () => {
    await guide.button('Add', dialog).click();
    await guide.typeInFields('/build/src', '/srv/checkout/src');
  });
  await guide.form('return', 'returnNow');
  await guide.form('call', 'callFunction');
  await guide.form('end-session', 'closeSession');
  await guide.panel('signals', 'showSignals');
  await guide.panel('libraries', 'showLibraries');
  await guide.rowMenu('library', guide.row('libc', page.getByLabel('Libraries').last()));
});

scene('breakpoints', async (guide) => {
  const { dialog, page } = guide;
  const at = (text: string) => `places.cpp:${line('places.cpp', text)}`;
  await guide.openProgram(program('places.cpp'));
  await guide.runTo(source('places.cpp'), 'in the loop');
  for (const command of [
    `break ${at('in the template')} if counter > 2`,
    `dprintf ${at('table[40]')},"here %d\\n", counter`,
    `tbreak ${at('no code here')}`,
    'watch counter',
    'catch throw',
    'disable 1',
  ])
    await guide.gdb(command);
  await expect(guide.breakpoint(6)).toBeVisible();
  await guide.pressUntil('F5', 'counter changed');
  await guide.dismissNotices();
  await guide.expand(guide.breakpoint(2));
  await guide.look('kinds');
  await guide.source.locator('.mark-log').hover();
  await expect(page.getByRole('tooltip')).toBeVisible();
  await guide.look('gutter-note');
  await guide.rowMenu('location', guide.breakpoint('2.1'));
  await guide.rowMenu('breakpoint', guide.breakpoint(2));
  await guide.form('edit', () => guide.press('Enter'));
  await guide.form('commands', () => guide.pick('Set Commands'));
  await guide.buttonMenu('more', 'More Breakpoint Actions');
  await guide.breakpoints.focus();
  await guide.form('add', 'addBreakpoint');
  await guide.form('add-log-point', 'addBreakpoint', async () => {
    await dialog.getByLabel('Log a message').check();
    await dialog.getByLabel('Location').fill('func');
    await expect(dialog.getByRole('listitem')).toHaveCount(3);
  });
  await guide.form('watchpoint', 'addWatchpoint');
  await guide.form('catchpoint', 'addCatchpoint');
});

scene('code', async (guide) => {
  const { dialog, page } = guide;
  const search = async (kind: string, pattern: string) => {
    await page.getByLabel('Kind of symbol').selectOption(kind);
    await page.getByLabel('Search symbols').fill(pattern);
  };
  await guide.openProgram(compile('code/catalogue.cpp', { flags: ['-g3'] }));
  await guide.runTo('code/catalogue.cpp', '// macros');
  await guide.source.getByText('LARGER').last().hover();
  await expect(page.getByRole('tooltip')).toBeVisible();
  await guide.look('macro');
  await page.mouse.move(400, 10);

  const code = await guide.panel('disassembly', 'showDisassembly');
  await guide.rowMenu('instruction', code.locator('[aria-current]'));
  await guide.form('label', () => guide.press('F2'));
  await guide.press('F2');
  await dialog.getByLabel('Name').fill('before_the_sum');
  await guide.submit('Save');
  await code.locator('.panel-bar button').last().focus();
  await guide.menu('columns', ['Enter']);
  const labels = await guide.panel('labels', 'showLabels');
  await guide.rowMenu('label', guide.row('before_the_sum', labels));

  const symbols = await guide.panel('functions', 'showSymbols');
  await search('variable', 'instance');
  await guide.rowMenu('variable', guide.row('Registry::get()::instance', symbols));
  await search('type', '^Derived$');
  await guide.row('Derived', symbols).click();
  await guide.look('type');
  await search('file', '');
  await guide.look('files');
  await search('function', '$pc');
  await guide.look('address');
  await search('function', 'nothing like it');
  await guide.look('no-match');

  await guide.pressUntil('Shift+F5', 'killed');
  await guide.run('closeSession');
  await guide.openProgram(compile('code/lifetimes.c', { flags: ['-O2', '-no-pie'] }));
  await guide.runTo('code/lifetimes.c', '// between');
  await guide.variable('late').click({ position: { x: 30, y: 8 } });
  await guide.look('optimised');
  await guide.form('where', () => guide.pick('Where Is This Variable?'));
});

scene('machine', async (guide) => {
  const { page } = guide;
  await guide.openProgram(program('machine.c'));
  await guide.runTo(source('machine.c'), '// all set');
  const registers = await guide.panel('registers', 'showRegisters');
  await guide.rowMenu('register', guide.row('rsp', registers));
  await page.getByLabel('Filter registers').fill('eflags');
  await guide.expand(guide.row(/^eflags/, registers));
  const memory = await guide.panel('memory', 'showMemory', () =>
    guide.enter('Memory address', 'greeting'),
  );
  await memory.getByRole('gridcell').first().click();
  await guide.menu('byte');
  await guide.press('Control+F');
  await guide.enter('Find in memory', 'needle');
  await page.getByLabel('Filter registers').fill('mm');
  await guide.look('search');
  await guide.form('dump', 'dumpMemory');
  await guide.form('restore', 'restoreMemory');
  const map = await guide.panel('map', 'showMemoryMap');
  await guide.rowMenu('region', guide.row('machine', map));
  await guide.panel('array', 'showArrayPlot', () => guide.enter('Array to plot', 'wave'));
  await guide.run('startRecording');
  await guide.pressUntil('F5', 'gdb cannot record');
  await guide.look('recording-blocked');
  await guide.dismissNotices();
  await guide.pressUntil('F7', 'after a step');
  await guide.panel('replaying', 'showRecording');
});
