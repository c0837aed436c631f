import { SAMPLES, samples } from '../support/traces';
import { expect } from '../support/window';
import { scene } from './guide';

scene('trace', async (guide) => {
  const { page } = guide;
  const table = page.getByRole('grid', { name: 'Trace frames' });
  await guide.button('Trace and plot').click();
  await expect(page.getByText('1,500 frames').first()).toBeVisible();
  await guide.panel('plot', 'showTrace', () => table.getByRole('row').nth(4).click());
  await guide.button('Histogram').click();
  await guide.buttonMenu('save', 'Save or Export');
  await guide.enter('Filter frames', 'temperature > 1000');
  await guide.look('filtered-out');
  await guide.form('settings', 'traceSettings', () => guide.button('Add', guide.dialog).click());
});

scene('tracepoint', async (guide) => {
  const { page } = guide;
  const tracepoint = page.getByRole('dialog', { name: 'Tracepoint' });
  const actions = page.getByRole('dialog', { name: 'Actions' });
  const collect = async () => {
    for (const name of ['delta', 'round'])
      await actions.getByRole('option', { name, exact: true }).dblclick();
  };
  await guide.openProgram(samples());
  await guide.runTo(SAMPLES, '// summed');
  await guide.press('Control+1');
  await guide.form('new', 'addTracepoint');
  await guide.run('addTracepoint');
  for (const kind of ['teval', 'while-stepping', 'collect']) {
    await tracepoint.getByLabel('Action to add').selectOption(kind);
    await guide.button('Add', tracepoint).focus();
    await guide.form(kind, () => guide.press('Enter'), kind === 'collect' ? collect : undefined);
  }
  await guide.press('Enter');
  await collect();
  await guide.button('OK', actions).click();
  await guide.look('with-actions');
  await guide.button('OK', tracepoint).click();
  await expect(tracepoint).toHaveCount(0);
  if ((await guide.dialog.count()) > 0) await guide.press('Escape');
  await guide.panel('needs-server', 'showTrace');
  await guide.form('restart', 'startTracing');
  await guide.run('startTracing');
  await guide.submit('Restart and Trace');
  await expect(page.getByRole('figure', { name: 'Plot' })).toBeVisible();
  await guide.buttonMenu('compare', 'Plot Another Value');
});
