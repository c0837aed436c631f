// Retakes the README's pictures, from the demos.
import { mkdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { projectRoot } from './support/compile';
import { type Faultline, expect, test } from './support/window';

/** It shows in the pictures. */
const userData = join(tmpdir(), 'faultline');

test.beforeEach(() => mkdirSync(userData));

async function openDemo(window: Faultline, name: string, theme: 'Light' | 'Dark') {
  await window.app.evaluate(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows()[0]!.setContentSize(1440, 860),
  );
  await expect(window.page.getByRole('region', { name: 'Welcome' })).toBeVisible();
  await window.command(`Theme: ${theme}`);
  await window.page.getByRole('button', { name }).click();
}

async function take(window: Faultline, name: string) {
  const { page } = window;
  await page.mouse.move(400, 10);
  // Time for highlighting, inline values and fading scroll bars.
  await page.waitForTimeout(2500);
  await page.screenshot({ path: join(projectRoot, `assets/pictures/${name}.png`) });
  await window.close();
  rmSync(userData, { recursive: true });
}

test('a live program', async ({ open }) => {
  const window = await open([], { userData });
  await openDemo(window, 'Try the demo', 'Dark');
  await expect(window.breakpoint(1)).toBeVisible();
  await window.pressUntil('F5', 'Stopped at breakpoint');
  for (const hits of [2, 3]) {
    await window.press('F5');
    await expect(window.breakpoint(1)).toHaveText(new RegExp(`${hits}\\s*$`));
    await expect(window.status).toContainText('Stopped at breakpoint');
  }
  await window.expand(window.variable('order'));
  await window.expand(window.variable('items'));
  await window.expand(await window.addWatch('stock_'));
  await take(window, 'live');
});

test('a core dump', async ({ open }) => {
  const window = await open([], { userData });
  await openDemo(window, 'See why a program died', 'Light');
  await expect(window.console).toContainText('(gdb)');
  await take(window, 'core');
});

test('a traced variable', async ({ open }) => {
  const window = await open([], { userData });
  await openDemo(window, 'Trace and plot', 'Dark');
  await expect(window.page.getByText('1,500 frames').first()).toBeVisible();
  await window.page.getByRole('row').filter({ hasText: '25.673' }).click();
  await expect(window.variable('temperature')).toBeVisible();
  await take(window, 'trace');
});

test('a hardfault', async ({ open }) => {
  const window = await open([], { userData });
  await openDemo(window, 'A hardfault', 'Light');
  await expect(window.variable('port')).toBeVisible();
  await take(window, 'fault');
});
