import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../support/compile';
import { CoreStub } from '../support/core-stub';
import { program, source } from '../support/live';
import { branchesOf, violationCore } from '../support/mpx';
import { violations } from '../support/accessibility';
import { type Faultline, expect, test } from '../support/window';

async function enter({ page }: Faultline, label: string, text: string) {
  await page.getByLabel(label, { exact: true }).fill(text);
  await page.keyboard.press('Enter');
}

test('registers, memory, plots and recording of a live program', async ({ debug }) => {
  const window = await debug(program('machine.c'));
  const { page } = window;
  const memory = page.getByRole('grid', { name: 'Memory' });
  const firstRow = memory.getByRole('row').first();
  const cursor = page.getByRole('status', { name: 'Memory cursor' });
  await window.runTo(source('machine.c'), '// all set');

  await test.step('a variable opens in memory, where it is edited', async () => {
    await window.choose(window.variable('count'), 'Show in Memory');
    await expect(firstRow).toContainText(/^0x\w+ 05 00 00 00/);
    await enter(window, 'Memory address', 'greeting');
    await expect(firstRow).toContainText('needle i');
    await firstRow.getByRole('gridcell').first().click();
    await page.keyboard.type('4e45');
    await window.press('Control+ArrowRight');
    await page.keyboard.type('E');
    await window.app.evaluate(({ clipboard }) => clipboard.writeText('D'));
    await window.press('Control+V');
    await expect(firstRow).toContainText('NEEDle i');
    await expect(firstRow.locator('.hex-numbers .changed')).toHaveText(['4e', '45', '45', '44']);
    await expect(cursor).toContainText('greeting+3');
  });

  await test.step('units, byte order, labels, holes and both ends of memory', async () => {
    await page.getByLabel('Unit size').selectOption('4');
    await expect(firstRow).toContainText('4445454e');
    await page.getByLabel('Byte order').selectOption('big');
    await expect(firstRow).toContainText('4e454544');
    await page.getByLabel('Unit size').selectOption('1');
    await window.choose(firstRow.getByRole('gridcell').first(), 'Label This Address');
    await window.dialog.getByLabel('Name').fill('hello');
    await window.submit('Save');
    await expect(memory).toContainText('hello+16');

    await enter(window, 'Memory address', 'pages + 4094');
    await expect(firstRow).toContainText('ab ab ?? ??');
    await memory.hover();
    await page.mouse.wheel(0, -40);
    await expect(firstRow).toContainText('ab ab ab ab');
    await enter(window, 'Memory address', '16');
    await expect(firstRow).toContainText('0x00000010');
    await memory.press('PageUp');
    await expect(firstRow).toContainText('0x00000000 ??');
    await enter(window, 'Memory address', '0xffffffffffffffff');
    await expect(memory).toContainText(/0xffffffffffffff[ef][08] \?\?/);
  });

  await test.step('search, dump and restore', async () => {
    await window.press('Control+F');
    await enter(window, 'Find in memory', 'EDle in');
    await expect(page.getByRole('status', { name: 'Matches' })).toHaveText('1 of 1');
    await expect(cursor).toContainText(/hello\+2 7 bytes selected/);
    await window.press('Escape');

    const path = join(scratchFolder(), 'found.srec');
    await window.answerFileDialog(path);
    await page.getByRole('button', { name: 'Dump Memory' }).click();
    await window.dialog.getByLabel('Format').selectOption('srec');
    await window.submit('Save…');
    expect(readFileSync(path, 'utf8')).toContain('45446C6520696E');
    await window.command('Restore Memory');
    await window.dialog.getByLabel('File').fill(path);
    await window.dialog.getByLabel('Bias').fill('copy');
    await window.submit('Restore');
    await enter(window, 'Memory address', 'copy');
    await expect(firstRow).toContainText('EDle in');
    for (const text of ['Saved 7 bytes', 'Restored 7 bytes'])
      await page.locator('.notice').filter({ hasText: text }).getByRole('button').click();
  });

  const registers = page.getByRole('tree', { name: 'Registers' });
  const register = (name: RegExp) => registers.getByRole('treeitem').filter({ hasText: name });
  await test.step('flags and lanes are edited', async () => {
    await window.command('Show Registers');
    await page.getByLabel('Filter registers').fill('eflags');
    await window.expand(register(/^eflags/));
    await register(/^CF 0/).dblclick();
    await expect(register(/^eflags/)).toContainText('CF');
    await page.getByLabel('Filter registers').fill('mm7');
    await page.getByLabel('Vector lanes').selectOption('f32');
    await register(/^[xyz]mm7/).click();
    await window.press('F2');
    await page.keyboard.insertText('1.5, -2');
    await window.press('Enter');
    await expect(register(/^[xyz]mm7/).locator('.changed')).toContainText('{1.5, -2, ');
    expect(await violations(window)).toEqual([]);
    await page.getByLabel('Filter registers').fill('rip');
    await expect(register(/^rip/).locator('.changed')).toHaveCount(0);
  });

  await test.step('the map leads to memory, and a plot follows the program both ways', async () => {
    await page.getByRole('button', { name: 'Show Memory Map' }).click();
    await page
      .getByRole('row')
      .filter({ hasText: /r-- machine/ })
      .first()
      .dblclick();
    await expect(firstRow).toContainText('7f 45 4c 46');

    await window.command('Show Array Plot');
    await enter(window, 'Array to plot', 'squares');
    await enter(window, 'Length', 'count');
    const summary = page.getByRole('status', { name: 'Array summary' });
    await expect(summary).toContainText('5 elements · uint16_t · min 0 · max 64000');
    await page.getByRole('button', { name: 'Start Recording' }).click();
    await expect(page.getByRole('button', { name: 'Step Back', exact: true })).toBeVisible();
    await window.pressUntil('F5', 'gdb cannot record xsave');
    await expect(summary).toContainText('min 7');
    await expect(register(/^rip/).locator('.changed')).toHaveCount(1);
    await expect(window.notice('You can still go back')).toBeVisible();
    await window.pressUntil('F7', 'after a step');
    await window.pressUntil('Control+Shift+F7', 'At the start of the recording');
    await expect(summary).toContainText('min 0');
    await expect(page.getByRole('status', { name: 'Recorded' })).toContainText('Replaying');
    await page.getByLabel('Position in the recording').press('End');
    await expect(window.status).toContainText('At the end of the recording');
    await window.pressUntil('F5', 'gdb cannot record');
    await page.getByRole('button', { name: 'Stop recording and continue' }).click();
    await expect(window.status).toContainText('Exited with code 0');
  });
});

test('the demos, and MPX and branch history on a live target', async ({ open }) => {
  const window = await open();
  const { page } = window;
  const panel = page.getByRole('region', { name: 'MPX bounds' });
  const bound = (name: string) => panel.getByRole('row').filter({ hasText: name });
  const verdict = panel.getByRole('status', { name: 'Verdict' });
  const report = page.getByRole('region', { name: 'Crash report' });

  await test.step('a core without MPX offers the demo that has it', async () => {
    await page.getByRole('button', { name: 'See why a program died' }).click();
    await expect(report).toContainText(/Null pointer dereference.*discounted at billing.c/);
    await window.command('Show MPX Bounds');
    await expect(panel).toContainText('This target has no MPX');
    await panel.getByRole('button', { name: 'Open the MPX Demo' }).click();
    await expect(report).toContainText('Bounds violation');
    await expect(bound('bnd0')).toContainText(/32 samples 0xffffffff/);
    await expect(bound('bnd3')).toContainText('unbounded');
    await expect(verdict).toContainText('Bound violation. It points 1 byte above');
    await enter(window, 'Pointer', 'spare');
    await expect(verdict).toContainText('Stale entry');
    expect(await violations(window)).toEqual([]);
    await window.choose(window.variable('sample'), 'Show MPX Bounds');
    await expect(verdict).toContainText('Invalid directory entry');
  });

  const files = violationCore(64);
  const stub = new CoreStub(files);
  stub.branches = branchesOf(files);
  try {
    await window.command('Connect to Server');
    await window.dialog.getByLabel('Address').fill(await stub.listen());
    await window.dialog.getByLabel('Program').fill(files.program);
    await window.submit('Connect');
    await expect(window.status).toContainText('read_sample');

    await test.step('a branch trace lists its calls', async () => {
      await window.command('Start Recording Branches');
      const calls = page.getByRole('treegrid', { name: 'Call history' }).getByRole('row');
      await calls.filter({ hasText: 'sum_samples' }).last().dblclick();
      await expect(window.status).toContainText('Moved within the recording · sum_samples');
      await window.command('Stop Recording');
      await expect(window.status).toContainText('read_sample');
    });

    await test.step('bounds are edited, and reset by a call and by a return', async () => {
      await window.command('Show MPX Bounds');
      await panel.getByRole('button', { name: 'Edit bnd3' }).click();
      await window.dialog.getByLabel('Lower bound').fill('name');
      await window.dialog.getByLabel('Upper bound').fill('name + 4');
      await window.submit('Set');
      await expect(bound('bnd3')).toContainText('5 name, bytes 0 to 4');
      await enter(window, 'Pointer', 'spare');
      await expect(verdict).toContainText('Stale entry');
      await panel.getByRole('button', { name: 'Edit Table Entry' }).click();
      await window.dialog.getByLabel('Stored pointer').fill('spare');
      await window.submit('Set');
      await expect(verdict).toContainText('Bound violation');

      await window.command('Call a Function');
      await expect(window.dialog.getByLabel('Reset the MPX bound registers')).toBeChecked();
      await window.dialog.getByLabel('Call', { exact: true }).fill('sum_samples(2)');
      await window.submit('Call');
      expect(stub.boundsAtCalls).toEqual([[0n, 0n, 0n, 0n]]);
      for (const resets of [false, true]) {
        await window.command('Return Now');
        await window.dialog.getByLabel('Reset the MPX bound registers').setChecked(resets);
        await window.submit('Return');
        expect(stub.registers.get('bnd0raw') === 0n).toBe(resets);
      }
      await expect(bound('bnd0')).toContainText('unbounded');
    });
  } finally {
    stub.close();
  }
});
