import { violations } from '../support/accessibility';
import { program, source } from '../support/live';
import { expect, test } from '../support/window';

test('the panels and the breakpoint dialog pass an accessibility audit, in both themes', async ({
  debug,
}) => {
  const window = await debug(program('values.cpp'));
  await window.runTo(source('values.cpp'), '// all set');
  await window.expand(window.variable('point'));
  for (const theme of ['Light', 'Dark']) {
    await window.command(`Theme: ${theme}`);
    await expect(window.page.locator('html')).toHaveAttribute('data-theme', theme.toLowerCase());
    expect(await violations(window)).toEqual([]);
  }
  await window.command('Show Symbols');
  await expect(window.page.getByPlaceholder('Name, pattern or address')).toBeFocused();
  await window.breakpoint(1).dblclick();
  await expect(window.dialog.getByRole('listitem')).toHaveCount(1);
  expect(await violations(window)).toEqual([]);
});

test("the key that follows a panel's shortcut goes to that panel", async ({ debug }) => {
  const window = await debug(program('steps.c'));
  await window.stack.focus();
  // With no frame drawn in between, as for a quick hand.
  const isInConsole = await window.console.evaluate((panel) => {
    dispatchEvent(new KeyboardEvent('keydown', { key: '5', ctrlKey: true }));
    return panel.contains(document.activeElement);
  });
  expect(isInConsole).toBe(true);
});
