import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { violations } from '../support/accessibility';
import { clipped } from '../support/clipping';
import { projectRoot, scratchFolder } from '../support/compile';
import { drop } from '../support/drop';
import { Board, jlinkStandIn, pidOf } from '../support/firmware';
import { stateOf } from '../support/live';
import { type Faultline, expect, test } from '../support/window';

const reportOf = ({ page }: Faultline) => page.getByRole('region', { name: 'Fault report' });
const rowIn = ({ stack }: Faultline, text: string) =>
  stack.getByRole('treeitem').filter({ hasText: text });

test('the hardfault demo shows its fault, its tasks and its peripherals, and saves a snapshot', async ({
  open,
}) => {
  const window = await open();
  const { page } = window;
  const report = reportOf(window);
  const snapshot = join(scratchFolder(), 'weather.core');
  const svd = join(scratchFolder(), 'Board.XML');
  const tree = page.getByRole('tree', { name: 'Peripherals' });
  const peripheral = (text: string) => tree.getByRole('treeitem').filter({ hasText: text });

  await test.step('an SVD file that is dropped too early says what to do', async () => {
    writeFileSync(svd, '<?xml version="1.0"?><!-- A licence --><device schemaVersion="1.3"/>');
    await drop(window, [svd]);
    const notice = window.notice('Use Connect to Probe or open a snapshot');
    await notice.getByRole('button', { name: 'Dismiss' }).click();
  });

  await test.step('the report opens by itself, at the line that faulted', async () => {
    await page.getByRole('button', { name: 'A hardfault' }).click();
    await expect(report).toContainText('HardFault: bus error on a load or store');
    await expect(report).toContainText(/read_port at weather.c:\d+Address0xf0000004Tasksensors/);
    await expect(report).toContainText('r0 f0000000');
    await expect(window.status).toContainText('read_port');
    await expect(window.source).toContainText('return port->data');
    await expect(window.variable('port')).toContainText('0xf0000000');
  });

  await test.step("recovered frames, and other tasks', have their variables", async () => {
    await rowIn(window, 'measure').click();
    await window.expand(window.variable('sensor'));
    await expect(window.variable('name')).toContainText('"humidity"');
    await expect(rowIn(window, 'radio')).toContainText(/blocked P4 \d+ B free/);
    await rowIn(window, 'radio').click();
    await rowIn(window, 'send_packet').click();
    await expect(window.variable('text')).toContainText('"station 7 is up"');
    await report.getByRole('button', { name: 'read_port at' }).click();
    await expect(window.variable('port')).toBeVisible();
  });

  await test.step('a register with a side effect is read only on request', async () => {
    await window.command('Show Peripherals');
    await page.getByLabel('Filter peripherals').fill('systick');
    await peripheral('SysTick').click();
    await expect(peripheral('RVR')).toContainText('0x000061a7');
    await expect(peripheral('CSR')).toHaveText('CSR Read');
    await peripheral('CSR').getByText('CSR').click();
    await window.press('Space');
    await expect(peripheral('CLKSOURCE')).toContainText('Processor 1');
    expect(await violations(window)).toEqual([]);
  });

  await test.step('a field is chosen, a register is typed, and a write that fails says why', async () => {
    const remark = page.locator('.write-remark');
    await page.getByLabel('Filter peripherals').fill('uart0');
    await peripheral('UART0').click();
    await peripheral('CTRL').getByText('CTRL').click();
    await peripheral('RXEN').hover();
    await page.getByRole('button', { name: 'Edit UART0.CTRL.RXEN' }).click();
    await page.getByRole('menuitem', { name: 'On' }).click();
    await expect(peripheral('CTRL')).toContainText('0x00000002');
    await expect(peripheral('RXEN')).toContainText('On 1');
    await expect(remark).toHaveText('Wrote 0x00000002 to UART0.CTRL.');
    await expect(tree).toBeFocused();
    for (const key of ['ArrowUp', 'Enter']) await window.press(key);
    await expect(page.getByRole('menu')).toBeFocused();
    for (const key of ['ArrowDown', 'ArrowDown', 'Enter']) await window.press(key);
    await expect(peripheral('TXEN')).toContainText('On 1');

    await expect(tree).toBeFocused();
    await window.press('End');
    for (const [value, said] of [
      ['fast', '"fast" is not a value for BAUDDIV'],
      ['0x10000020', 'did not take in full: it reads 0x00000020'],
    ]) {
      await window.press('F2');
      await page.getByLabel('Value of UART0.BAUDDIV').fill(value!);
      await window.press('Enter');
      await expect(window.notice(said!)).toBeVisible();
    }
    await expect(peripheral('BAUDDIV')).toContainText('0x00000020');
    expect(await violations(window)).toEqual([]);
  });

  await test.step('a dropped SVD file loads, and again once it is edited', async () => {
    const text = readFileSync(join(projectRoot, 'assets/demo/hardfault/cortex-m.svd'), 'utf8');
    writeFileSync(svd, text.replace('BAUDDIV', 'DIVIDER'));
    await drop(window, [svd]);
    await expect(peripheral('DIVIDER')).toContainText('0x00000020');
    writeFileSync(svd, text.replace('<name>NVIC', '<name>ZNVIC').replace('[23:0]', '[0:23]'));
    await drop(window, [svd]);
    await expect(peripheral('BAUDDIV')).toContainText('0x00000020');
    await page.getByRole('button', { name: 'incomplete' }).click();
    await expect(page.getByText('SysTick.RVR.RELOAD does not say which bits')).toBeVisible();
    await page.getByRole('button', { name: 'incomplete' }).click();
    await page.getByLabel('Filter peripherals').fill('systick');
  });

  await test.step('no register loses a digit in a narrow window', async () => {
    const [wide, high] = await page.evaluate(() => [innerWidth, innerHeight]);
    const values = page.locator('.fault-registers > *, .register-value, .peripheral-value');
    for (const [panel, text] of [
      ['Peripherals', '0x000061a7'],
      ['Registers', '0xf0000000'],
    ] as const) {
      await window.command(`Show ${panel}`);
      for (const width of [1100, 760, wide]) {
        await window.resize(width, high);
        await expect(page.getByRole('tree', { name: panel, exact: true })).toContainText(text);
        await expect(report).toContainText('r0 f0000000');
        await expect.poll(() => clipped(values)).toEqual([]);
      }
    }
  });

  await test.step('after a reset the fault is gone, and it comes again', async () => {
    await page.getByRole('button', { name: 'Reset and Halt' }).click();
    await expect(window.status).toContainText('Reset_Handler');
    await expect(report).toContainText('When the target stops in a fault');
    await window.pressUntil('F5', 'HardFault');
  });

  await test.step('a dropped snapshot opens with no gdb', async () => {
    await window.answerFileDialog(snapshot);
    await page.getByRole('button', { name: 'Save Snapshot…' }).click();
    await expect(page.getByText('The snapshot was saved')).toBeVisible();
    await page.getByRole('button', { name: 'Detach' }).click();
    await expect(window.status).toContainText('Detached');
    await drop(window, [snapshot, svd]);
    await expect(page.locator('.status-bar')).toContainText('Native engine');
    await expect(report).toContainText('read_port at weather.c');
    await peripheral('RVR').dblclick();
    await expect(window.notice('A snapshot cannot be written')).toBeVisible();
    await window.command('Show Variables');
    await rowIn(window, 'sensor_task').click();
    await expect(window.variable('channel')).toContainText('= 2');
  });
});

test('the J-Link form says what is wrong, then attaches to a fault without a reset', async ({
  open,
}) => {
  const board = await Board.faulted({ fault: 'overflow' });
  const standIn = jlinkStandIn(board);
  try {
    const window = await open([], { env: { PATH: `${dirname(standIn)}:${process.env.PATH}` } });
    const { dialog, page } = window;
    await page.getByRole('button', { name: 'Connect to a probe' }).click();
    await expect(dialog.getByLabel('On connecting')).toHaveValue('attach');
    await expect(dialog.getByLabel('Device')).toBeFocused();
    await dialog.getByLabel('Device').fill('STM99');
    await dialog.getByLabel('Firmware').fill(board.elf);
    await window.press('Enter');
    await expect(dialog.getByRole('alert')).toContainText('J-Link knows no device named STM99');
    await expect(dialog.getByRole('log')).toContainText('Failed to get index');
    expect(await violations(window)).toEqual([]);

    await dialog.getByLabel('Device').fill('Cortex-M3');
    await dialog.getByLabel('IP address').fill('127.0.0.1');
    await dialog.getByRole('tab', { name: 'Commands' }).click();
    await dialog.getByLabel('J-Link script').fill(standIn);
    await dialog.getByLabel('after connecting').fill('print 6 * 7');
    await window.submit('Connect');
    await expect(reportOf(window)).toContainText('The pc cannot be trusted');
    await expect(rowIn(window, 'overflowed')).toContainText('worker');
    await expect(rowIn(window, 'recurse').first()).toContainText('guess');
    await window.command('Show Probe Log');
    await expect(page.getByRole('log')).toContainText('Waiting for GDB connection');
    await expect(page.getByRole('log')).toContainText(`ip=127.0.0.1 -jlinkscriptfile ${standIn}`);
    await expect(page.getByRole('log')).toContainText('$1 = 42');
    await window.command('Connect to Probe');
    await dialog.getByRole('button', { name: 'End Session' }).click();
    await dialog.getByRole('tab', { name: 'Commands 2' }).click();
    await expect(dialog.getByLabel('after connecting')).toHaveValue('print 6 * 7');
    await window.close();
    await expect.poll(() => stateOf(pidOf(standIn))).toBe('gone');
  } finally {
    await board.stop();
  }
});
