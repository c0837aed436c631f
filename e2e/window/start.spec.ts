import type { Locator } from '@playwright/test';
import { program } from '../support/live';
import { type Faultline, expect, test } from '../support/window';

/** React loads a frame after the sketch, so with the clock stopped it waits for the returned function. */
async function reloadWithoutReact({ page }: Faultline) {
  await page.clock.pauseAt((await page.evaluate(() => Date.now())) + 60_000);
  await page.reload();
  return () => page.clock.resume();
}

/** Where the first `main` in it is painted. */
const placeOfMain = (part: Locator) =>
  part.evaluate((element) => {
    const texts = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      const at = texts.currentNode.textContent!.indexOf('main');
      if (at < 0) continue;
      const range = document.createRange();
      range.setStart(texts.currentNode, at);
      range.setEnd(texts.currentNode, at + 1);
      return range.getBoundingClientRect().toJSON() as DOMRect;
    }
    throw new Error('main is not shown');
  });

test('the source is painted before the window around it, and stays where it is', async ({
  debug,
}) => {
  const window = await debug(program('steps.c'));
  const release = await reloadWithoutReact(window);
  const sketch = window.page.locator('#sketch');
  await expect(sketch).toBeVisible();
  await expect(sketch).toContainText('steps.c');
  const early = await placeOfMain(sketch);
  await release();
  await expect(sketch).toHaveCount(0);
  const editor = window.source.locator('.view-lines');
  await expect(editor).toContainText('main');
  await expect
    .poll(async () => {
      const { x, y } = await placeOfMain(editor);
      return Math.hypot(x - early.x, y - early.y);
    })
    .toBeLessThan(3);
});

test('a key that is pressed before the commands have loaded is not lost', async ({ debug }) => {
  const window = await debug(program('steps.c'));
  const release = await reloadWithoutReact(window);
  await expect(window.page.locator('#sketch')).toBeVisible();
  await window.press('F5');
  await release();
  await expect(window.status).toContainText('Exited');
});

test('the terminals, which load late, start in the colours of the window', async ({ debug }) => {
  const window = await debug(program('steps.c'));
  const panel = window.console.locator('.panel');
  await expect(panel.locator('.xterm-scrollable-element')).toHaveCSS(
    'background-color',
    await panel.evaluate((element) => getComputedStyle(element).backgroundColor),
  );
});

test('a panel is loaded when it is first opened', async ({ debug }) => {
  const window = await debug(program('steps.c'));
  const devtools = await window.page.context().newCDPSession(window.page);
  const scripts: string[] = [];
  devtools.on('Debugger.scriptParsed', ({ url }) => scripts.push(url));
  await devtools.send('Debugger.enable');
  const panels = () => scripts.flatMap((url) => /\/([a-z-]+)-panel-/.exec(url)?.[1] ?? []);
  expect(panels()).toEqual(['terminal']);
  await window.command('Show Registers');
  await expect.poll(panels).toEqual(['terminal', 'registers']);
});

test('the menu bar, which is filled late, runs commands and follows the session', async ({
  debug,
}) => {
  const window = await debug(program('steps.c'));
  const canStep = () =>
    window.app.evaluate(
      ({ Menu }) => Menu.getApplicationMenu()?.getMenuItemById('stepOut')?.enabled,
    );
  await expect.poll(canStep).toBe(false);
  await window.gdb('break square');
  await expect(window.breakpoint(1)).toBeVisible();
  await window.app.evaluate(({ Menu }) =>
    (Menu.getApplicationMenu()!.getMenuItemById('resume')!.click as () => void)(),
  );
  await expect(window.status).toContainText('Stopped at breakpoint 1');
  await expect.poll(canStep).toBe(true);
});
