import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { violations } from '../support/accessibility';
import { compile, scratchFolder } from '../support/compile';
import { drop } from '../support/drop';
import { childNamed, stateOf } from '../support/live';
import { SAMPLES, sampleLine, sampleSpec, samples } from '../support/traces';
import { type Faultline, expect, test } from '../support/window';

function partsOf({ page }: Faultline) {
  const table = page.getByRole('grid', { name: 'Trace frames' });
  return {
    table,
    row: (index: number) => table.getByRole('row').nth(index + 1),
    experiment: page.getByRole('status', { name: 'Experiment' }),
    plot: page.getByRole('figure', { name: 'Plot' }),
    statistics: page.getByRole('group', { name: 'Statistics' }),
    button: (name: string) => page.getByRole('button', { name, exact: true }),
  };
}

test('a variable is traced, plotted, searched, saved and opened again', async ({ debug }) => {
  const window = await debug(samples());
  const { page } = window;
  const { table, row, experiment, plot, statistics, button } = partsOf(window);
  const saved = join(scratchFolder(), 'run.tf');

  await test.step('a stopped program is restarted under gdbserver', async () => {
    await window.runTo(SAMPLES, '// summed');
    await window.choose(window.variable('delta'), 'Trace This Value');
    await expect(window.dialog).toContainText('Restart under gdbserver?');
    await window.submit('Restart and Trace');
    await expect(experiment).toHaveText('20 frames · Stopped as the program ended');
    await expect(plot).toContainText('delta');
    await expect(statistics).toContainText('Count 20 Min -133 Max 0 Mean -66.5');
    await expect(window.status).toContainText('Exited with code 0');
    expect(await window.linesWith('mark-trace')).toEqual([sampleLine('// summed').line]);
  });

  await test.step('a row or a point shows its frame in the other panels', async () => {
    await row(3).click();
    await expect(window.status).toContainText(
      `Showing trace frame 3 · measure, ${sampleSpec('// summed')}`,
    );
    await expect(window.variable('delta')).toContainText('-21');
    await expect(window.variable('ratio')).toContainText('<unavailable>');
    await window.press('End');
    await expect(window.variable('delta')).toContainText('-133');
    const area = plot.locator('.u-over');
    await area.click({ position: { x: 1, y: 10 } });
    await expect(row(0)).toHaveAttribute('aria-selected', 'true');
    await page.mouse.wheel(0, -300);
    await button('Show all').click();
    await window.command('Show Registers');
    await expect(
      page
        .getByLabel('Registers')
        .getByText(/^0x00007fff\w{8}$/)
        .first(),
    ).toBeVisible();
    expect(await violations(window)).toEqual([]);
    await button('Back to the program').click();
    await expect(window.status).toContainText('Exited');
  });

  await test.step('filter, sort, find and histogram', async () => {
    const filter = page.getByLabel('Filter frames');
    await filter.fill('delta <');
    await window.press('Enter');
    await expect(window.notice('is not a condition')).toBeVisible();
    await filter.fill('delta < -100');
    await window.press('Enter');
    await expect(statistics).toContainText('Count 5');
    await table.getByRole('button', { name: 'delta' }).click();
    await expect(row(0)).toContainText('19 -133');
    await page.getByLabel('Find by').selectOption('line');
    await page.getByLabel('Find a frame').fill(sampleSpec('// summed'));
    await window.press('Shift+Enter');
    await expect(window.status).toContainText('trace frame 15');
    await button('Histogram').click();
    await expect(page.getByRole('figure', { name: 'Histogram' })).toBeVisible();
  });

  await test.step('closing the window, or opening a program, first offers to save the trace', async () => {
    await window.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0]!.close());
    await expect(window.dialog).toContainText('Its 20 frames will be lost');
    await window.submit('Cancel');
    await drop(window, [compile('live/steps.c')]);
    await expect(window.dialog).toContainText('Save the trace first?');
    expect(await violations(window)).toEqual([]);
    await window.submit('Cancel');
  });

  await test.step('an export has the rows that are shown, and a saved trace has them all', async () => {
    await window.answerFileDialog(`${saved}.csv`);
    await window.command('Export Trace as CSV');
    await expect(page.getByText(`written to ${saved}.csv`)).toBeVisible();
    expect(readFileSync(`${saved}.csv`, 'utf8')).toMatch(
      /^frame,tracepoint,delta\n19,2,-133\n(.*\n){4}$/,
    );
    await window.answerFileDialog(saved);
    await window.command('Save Trace…');
    await expect(page.getByText(`written to ${saved}.`, { exact: false })).toHaveCount(2);
  });

  await test.step('a dropped trace brings its tracepoints, and the wrong program is refused', async () => {
    await window.choose(window.breakpoint(2), 'Delete');
    await window.closeSession();
    await drop(window, [saved, compile('live/steps.c')]);
    await expect(window.notice('is the wrong program for this trace')).toBeVisible();
    await drop(window, [saved]);
    await expect(experiment).toContainText('run.tf · 20 frames');
    await expect(row(1)).toContainText('1 -7');
    await expect(window.breakpoints.getByRole('row').filter({ hasText: 'tracepoint' })).toHaveCount(
      1,
    );
  });
});

test('the dialogs and the console make tracepoints that gdbserver runs', async ({
  debug,
  open,
}) => {
  const window = await debug(samples());
  const { page } = window;
  const { row, experiment, button } = partsOf(window);
  const tracepoint = page.getByRole('dialog', { name: 'Tracepoint' });
  const actions = page.getByRole('dialog', { name: 'Actions' });
  const list = (name: string) => page.getByRole('listbox', { name, exact: true });
  const entry = (within: string, name: string | RegExp) =>
    list(within).getByRole('option', { name, exact: true });
  const expectCollected = (...names: string[]) =>
    expect(list('Collected').locator('.option > :first-child')).toHaveText(names);
  const typeOther = async (text: string) => {
    await actions.getByLabel('Other').fill(text);
    await window.press('Enter');
  };
  const accept = async () => {
    await actions.getByRole('button', { name: 'OK' }).click();
    await expect(actions).toHaveCount(0);
  };
  const { line } = sampleLine('// measured');
  const selectLines = async () => {
    await window.goTo('samples.c', line);
    const number = (at: number) =>
      window.source.locator('.line-numbers').getByText(String(at), { exact: true });
    await number(line).click();
    await number(line + 1).click({ modifiers: ['Shift'] });
    await window.choose(
      window.source.getByText('__ATOMIC_RELAXED'),
      `Trace Lines ${line} to ${line + 1}`,
    );
  };

  await test.step('the Actions dialog, before the program has run', async () => {
    await selectLines();
    await expect(tracepoint).toContainText(
      `Number New Hit count 0 Thread All Function measure File samples.c Lines ${line}, ${line + 1}`,
    );
    await button('Add').click();
    await entry('Not collected', 'delta').click();
    await entry('Not collected', 'low').click({ modifiers: ['Shift'] });
    await button('Collect').click();
    await entry('Not collected', 'round').dblclick();
    await expectCollected('delta', 'wide', 'low', 'round');
    await entry('Not collected', 'All Locals').dblclick();
    await expectCollected('round', 'All Locals');
    await typeOther('nowhere + 1');
    await expect(actions).toContainText('No symbol "nowhere"');
    await typeOther('total, history[0]@2');
    await expectCollected('round', 'All Locals', 'total', 'history[0]@2');
    expect(await violations(window)).toEqual([]);
    await typeOther('round');
    await entry('Collected', 'All Locals').dblclick();
    await entry('Collected', 'history[0]@2').click();
    await button('Ignore').click();
    await expectCollected('total');
    await expect(entry('Not collected', /^(delta|round|history.*)$/)).toHaveCount(2);
    await typeOther('round');
    await expectCollected('total', 'round');
    await accept();
  });

  await test.step('teval and one while-stepping go to each tracepoint of the range', async () => {
    await tracepoint.getByLabel('Action to add').selectOption('teval');
    await button('Add').click();
    await actions.getByLabel('Evaluate').fill('$hits = $hits + 1');
    await accept();
    await entry('Action list', 'collect total, round').dblclick();
    await expect(entry('Not collected', '$hits')).toContainText('state variable');
    await typeOther('$hits * 2');
    await expectCollected('total', 'round', '$hits * 2');
    await window.press('Escape');
    await tracepoint.getByLabel('Action to add').selectOption('while-stepping');
    await button('Add').click();
    await actions.getByLabel('Steps').fill('2');
    await entry('Not collected', 'All Registers').dblclick();
    await accept();
    await expect(button('Add')).toBeDisabled();
    await tracepoint.getByLabel('Pass count').fill('3');
    expect(await violations(window)).toEqual([]);
    await window.submit('OK');
    await window.gdb('info tracepoints 2');
    await expect(window.console).toContainText('while-stepping 2');
    await window.pressUntil('F5', 'Exited');
    await expect(experiment).toContainText('tracepoint 1 reached its pass count');
    await expect(row(1)).toContainText(/^1 unavailable unavailable \d/);
    await expect(page.getByText('$hits = 5')).toBeVisible();
  });

  await test.step('removing while-stepping clears the step count, and Delete deletes', async () => {
    await window.command('Show gdb Console');
    await window.gdb('condition 2 round > 1');
    await expect(window.breakpoint(2)).toContainText('round > 1');
    await selectLines();
    await expect(tracepoint).toContainText('Tracepoint 2 differs from the one shown, in condition');
    await window.submit('OK');
    await window.breakpoint(2).dblclick();
    await expect(tracepoint).toContainText('Number 2 Hit count 2');
    await expect(tracepoint.getByLabel('Condition')).toHaveValue('round > 1');
    await window.submit('Delete');
    await window.breakpoint(1).dblclick();
    await entry('Action list', /^while-stepping 2/).click();
    await button('Remove').click();
    await entry('Action list', 'collect total, round').dblclick();
    await window.press('Escape');
    await tracepoint.getByLabel('Condition').fill('round >= 10');
    await window.submit('OK');
    await window.command('Trace Settings');
    await expect(window.dialog.getByRole('group', { name: 'State variables' })).toContainText('5');
    await window.dialog.getByLabel('Initial value of $hits').fill('40');
    await window.submit('Save');
    await window.press('F5');
    await expect(experiment).toContainText('3 frames · Stopped: tracepoint 1');
    await expect(row(0)).toContainText('0 -315 10 1 · ');
    await expect(page.getByText('$hits = 43')).toBeVisible();
  });

  await test.step('the console is followed, and the workspace keeps it all', async () => {
    await window.command('Show gdb Console');
    for (const typed of ['trace tick', 'actions', 'collect marker', 'end']) await window.gdb(typed);
    const typedRow = window.breakpoints.getByRole('row').filter({ hasText: 'tick' });
    await expect(typedRow).toContainText('actions');
    const path = join(scratchFolder(), 'run.tf');
    await window.answerFileDialog(path);
    await window.command('Save Trace…');
    await expect(page.getByText(`written to ${path}`)).toBeVisible();
    await window.close();

    const again = await open([samples(), path], { userData: window.userData });
    await expect(partsOf(again).experiment).toContainText('run.tf · 3 frames');
    await expect(again.breakpoints.getByRole('row').filter({ hasText: 'tracepoint' })).toHaveCount(
      2,
    );
    await again.breakpoint(2).dblclick();
    await expect(again.dialog.getByRole('listbox')).toHaveText('collect marker');
    await again.close();

    const withoutGdb = await open([samples(), path], { env: { PATH: scratchFolder() } });
    await partsOf(withoutGdb).row(1).click();
    await expect(withoutGdb.variable('round')).toContainText('11');
    await expect(withoutGdb.source).toContainText('__ATOMIC_RELAXED');
  });
});

test('the demo ends in a plot after one click, and gdbserver dies with Faultline', async ({
  open,
}) => {
  const window = await open();
  const { experiment, plot, statistics } = partsOf(window);
  await window.page.getByRole('button', { name: /Trace and plot/ }).click();
  await expect(experiment).toContainText('1,500 frames');
  await expect(plot).toContainText('temperature');

  const declaration = window.source.locator('.view-line', { hasText: /double\spower/ });
  await expect(declaration).toBeInViewport();
  const box = (await declaration.boundingBox())!;
  await window.page.mouse.click(box.x + 105, box.y + box.height / 2, { button: 'right' });
  await window.page.getByRole('menuitem', { name: 'Trace This Value' }).click();
  await expect(window.breakpoints.getByRole('row').filter({ hasText: 'tracepoint' })).toHaveCount(
    2,
  );
  await window.press('F5');
  await expect(plot).toContainText('power');
  await expect(statistics).toContainText('Count 1,500 Min 0 Max 100');

  const pid = window.app.process().pid!;
  const server = childNamed(pid, 'gdbserver');
  process.kill(pid, 'SIGKILL');
  await expect.poll(() => stateOf(server)).toBe('gone');
});
