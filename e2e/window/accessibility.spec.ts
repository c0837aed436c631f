import { AxeBuilder } from '@axe-core/playwright';
import { program, source } from '../support/live';
import { type Faultline, expect, test } from '../support/window';

async function violations({ page }: Faultline) {
  // Monaco and xterm draw program text in colours that are not ours to choose.
  const results = await new AxeBuilder({ page })
    .setLegacyMode()
    .withTags(['wcag2a', 'wcag2aa'])
    .exclude('.monaco-editor')
    .exclude('.xterm')
    .analyze();
  return results.violations.flatMap(({ id, nodes }) =>
    nodes.map(({ html }) => `${id}: ${html.slice(0, 160)}`),
  );
}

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
  await window.breakpoint(1).dblclick();
  await expect(window.dialog.getByRole('listitem')).toHaveCount(1);
  expect(await violations(window)).toEqual([]);
});
