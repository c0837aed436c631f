import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { COMMAND_IDS, COMMANDS } from '../../app/commands';
import { compileTo, scratchFolder } from '../support/compile';
import { childNamed, program, source } from '../support/live';
import { expect } from '../support/window';
import { scene } from './guide';

const NEED_A_CORE_OR_FIRMWARE = [
  'showCrashReport',
  'showFaultReport',
  'showPeripherals',
  'showProbeLog',
];

scene('welcome', async (guide) => {
  const { dialog, page } = guide;
  await guide.look('first');
  await guide.press('Tab');
  await guide.walk('welcome', page.getByRole('region', { name: 'Welcome' }));
  await guide.form('palette', () => guide.press('Control+Shift+P'));
  await guide.form('attach', 'attach', () => dialog.getByRole('option').first().waitFor());
  await guide.form('attach-wait', 'attach', async () => {
    await dialog.getByLabel('Process', { exact: true }).fill('server');
    await dialog.getByLabel('Wait for it').check();
  });
  await guide.form('connect-refused', 'connect', async () => {
    await guide.enter('Address', 'not an address');
    await expect(dialog.getByRole('alert')).toBeVisible();
  });
  await guide.form('probe', 'connectProbe');
  for (const server of ['OpenOCD', 'pyOCD', 'QEMU']) {
    await guide.form(`probe-${server.toLowerCase()}`, 'connectProbe', async () => {
      const choice = dialog.getByLabel('Server', { exact: true });
      const value = await choice.locator('option', { hasText: server }).getAttribute('value');
      await choice.selectOption(value);
    });
  }
  for (const name of ['Files', 'Commands']) {
    await guide.form(`probe-${name.toLowerCase()}`, 'connectProbe', async () => {
      await dialog.getByRole('tab', { name }).click();
      await guide.press('Tab');
    });
  }

  await guide.run('attach');
  await dialog.getByLabel('Process', { exact: true }).fill('faultline-tour');
  await dialog.getByLabel('Wait for it').check();
  await guide.submit('Wait');
  await guide.look('waiting');
  await guide.button('Cancel').click();

  for (const name of ['steps.c', 'values.cpp']) {
    await guide.openProgram(program(name));
    await guide.run('closeSession');
  }
  await guide.answerFileDialog(source('steps.c'));
  await guide.press('Control+O');
  await expect(guide.notice('not an ELF file')).toBeVisible();
  await guide.look('recent-and-error');
});

scene('empty', async (guide) => {
  await guide.openProgram(program('steps.c'));
  await guide.look('ready');
  const panels = COMMAND_IDS.filter((id) => COMMANDS[id].title.startsWith('Show '));
  for (const command of panels.filter((id) => !NEED_A_CORE_OR_FIRMWARE.includes(id))) {
    await guide.panel(command.slice(4).toLowerCase(), command);
    await guide.run('resetLayout');
  }
});

scene('trouble', async (guide) => {
  const folder = scratchFolder();
  const file = join(folder, 'steps.c');
  copyFileSync(source('steps.c'), file);
  const built = compileTo(join(folder, 'steps'), file);
  copyFileSync(source('steps.c'), file);
  await guide.openProgram(built);
  await guide.look('source-newer');
  process.kill(childNamed(guide.app.process().pid!, 'gdb'), 'SIGKILL');
  await expect(guide.button('Restart gdb')).toBeVisible();
  await guide.look('gdb-lost');

  await guide.run('closeSession');
  rmSync(file);
  await guide.openProgram(built);
  await expect(guide.source).toContainText('cannot be shown');
  await guide.look('source-missing');

  await guide.run('closeSession');
  execFileSync('strip', [built]);
  await guide.openProgram(built);
  await guide.run('startAtMain');
  await expect(guide.status).toContainText('Stopped');
  await guide.look('stripped');
});
