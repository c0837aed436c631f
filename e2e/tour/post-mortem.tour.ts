import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { endlessArchive } from '../support/archives';
import { compile, scratchFolder } from '../support/compile';
import { CoreStub } from '../support/core-stub';
import { makeCore } from '../support/cores';
import { drop } from '../support/drop';
import { branchesOf, violationCore } from '../support/mpx';
import { expect } from '../support/window';
import { scene } from './guide';

scene('core', async (guide) => {
  const { page } = guide;
  const crash = compile('crashes/crash.c');
  const report = page.getByRole('region', { name: 'Crash report' });
  await guide.button('See why a program died').click();
  await expect(guide.console).toContainText('(gdb)');
  await guide.panel('demo', 'showCrashReport');
  await guide.rowMenu('report', guide.row('main', report));
  for (const [way, says] of [
    ['threads', 'same stack'],
    ['failed_assert', 'Assertion'],
    ['ping', 'Stack overflow'],
  ] as const) {
    const core = makeCore(crash, { args: [way] });
    await drop(guide, [core], undefined, way === 'threads' ? () => guide.look('drop') : undefined);
    await expect(report).toContainText(says);
    await guide.look(way);
  }

  const gone = join(scratchFolder(), 'server');
  copyFileSync(crash, gone);
  const core = makeCore(gone, { args: ['null_pointer'] });
  rmSync(gone);
  await drop(guide, [core]);
  await expect(report).toContainText('server missing');
  await guide.look('program-missing');

  await drop(guide, [endlessArchive(core)]);
  await expect(page.getByRole('progressbar')).toBeVisible();
  await guide.look('unpacking');
  await guide.button('Cancel').click();
});

scene('mpx', async (guide) => {
  const { dialog } = guide;
  await guide.button('MPX bounds').click();
  await expect(guide.console).toContainText('(gdb)');
  await guide.panel('demo', 'showBounds');

  const files = violationCore(64);
  const stub = new CoreStub(files);
  stub.branches = branchesOf(files);
  try {
    await guide.run('connect');
    await dialog.getByLabel('Address').fill(await stub.listen());
    await dialog.getByLabel('Program').fill(files.program);
    await guide.submit('Connect');
    await expect(guide.status).toContainText('read_sample');
    await guide.run('startBranchTrace');
    await guide.panel('branches', 'showRecording');
    await guide.run('stopRecording');
    await guide.panel('live', 'showBounds', () => guide.enter('Pointer', 'spare'));
    for (const [name, label] of [
      ['edit-register', 'Edit bnd0'],
      ['edit-entry', 'Edit Table Entry'],
    ] as const) {
      await guide.button(label).focus();
      await guide.form(name, () => guide.press('Enter'));
    }
  } finally {
    stub.close();
  }
});

scene('firmware', async (guide) => {
  const { page } = guide;
  await guide.button('A hardfault').click();
  await expect(guide.variable('port')).toBeVisible();
  const report = await guide.panel('fault', 'showFaultReport');
  await guide.rowMenu('report', guide.row('read_port', report));
  const peripherals = await guide.panel('peripherals', 'showPeripherals');
  await page.getByLabel('Filter peripherals').fill('systick');
  await guide.row('SysTick', peripherals).click();
  await guide.rowMenu('register', guide.row('CSR', peripherals));
  await guide.press('Space');
  await guide.panel('log', 'showProbeLog');
  await guide.panel('registers', 'showRegisters');
  const hiddenTabs = page.locator('.dv-tabs-overflow-dropdown-default');
  if (await hiddenTabs.isVisible()) await hiddenTabs.click();
  await guide.look('hidden-tabs');
  await guide.press('Escape');

  const snapshot = join(scratchFolder(), 'weather.core');
  await guide.answerFileDialog(snapshot);
  await guide.run('saveSnapshot');
  await expect(page.getByText('The snapshot was saved')).toBeVisible();
  await guide.button('Detach').click();
  await expect(guide.status).toContainText('Detached');
  await drop(guide, [snapshot]);
  await expect(page.getByRole('contentinfo')).toContainText('Native engine');
  await guide.look('snapshot');
});
