import { violations } from '../support/accessibility';
import { Board } from '../support/firmware';
import { WAITS, buildHalting, runToLoop } from '../support/halts';
import { expect, test } from '../support/window';

test('a deadlock opens the report on a waiting task, though there is no fault', async ({
  open,
}) => {
  const board = await Board.start('m3', buildHalting(WAITS));
  try {
    await runToLoop(board, WAITS, 'DEADLOCK');
    const window = await open([board.elf, '--remote', board.address]);
    const report = window.page.getByRole('region', { name: 'Fault report' });
    await expect(report).toContainText('Deadlock: left and right wait for each other');
    await expect(report).toContainText('right waits for mutex spi, held by left.');
    await expect(window.status).toContainText('Deadlock');
    await expect(window.source).toContainText('task_suspend');
    const row = window.stack.getByRole('treeitem').filter({ hasText: 'held by right' });
    await expect(row).toContainText(/left i2c, held by right blocked P2/);
    await expect(report.getByRole('img', { name: 'inherited; its own is 1' })).toHaveText('P4↑');
    expect(await violations(window)).toEqual([]);
    await window.resize(760, 700);
    const name = row.locator('.thread-name');
    await expect.poll(() => name.evaluate((text) => text.scrollWidth - text.clientWidth)).toBe(0);
    await window.pressUntil('F5', 'Running');
    await window.pressUntil('F6', 'Deadlock');
    await expect(report).toContainText('left waits for mutex i2c');
    await window.close();
  } finally {
    await board.stop();
  }
});
