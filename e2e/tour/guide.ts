// The tour photographs every panel, dialog, menu and empty state into test-results/tour, in both
// themes and at two sizes. At the smaller size it also audits each one, and walks it by keyboard.
import { join } from 'node:path';
import type { Locator } from '@playwright/test';
import { COMMANDS, type CommandId } from '../../app/commands';
import { violations } from '../support/accessibility';
import { projectRoot } from '../support/compile';
import { MENU_KEYS, hasFocus, openAndEscape, unseenFocus } from '../support/keyboard';
import { Faultline, expect, test } from '../support/window';

const SIZES = [
  { width: 1280, height: 720, isAudited: true },
  { width: 1920, height: 1080, isAudited: false },
];
const MOST_TAB_STOPS = 40;
/** For answers, highlighting and plots, none of which says when it is drawn. */
const SETTLE_MS = 500;

type Step = () => Promise<unknown>;

export class Guide extends Faultline {
  private taken = 0;

  constructor(
    { app, page, userData }: Faultline,
    private readonly scene: string,
    private readonly size: (typeof SIZES)[number],
  ) {
    super(app, page, userData);
    page.setDefaultTimeout(20_000);
  }

  button(name: string, within: Locator = this.page.locator('body')) {
    return within.getByRole('button', { name }).first();
  }

  row(text: string | RegExp, within: Locator) {
    return within.locator('[role="row"], [role="treeitem"]').filter({ hasText: text }).first();
  }

  async enter(label: string, text: string) {
    await this.page.getByLabel(label, { exact: true }).fill(text);
    await this.press('Enter');
  }

  async typeInFields(first: string, next: string) {
    await this.page.keyboard.type(first);
    await this.press('Tab');
    await this.page.keyboard.type(next);
  }

  /** Runs a command from the palette, with the keyboard alone. */
  async run(command: CommandId) {
    const { title } = COMMANDS[command];
    await this.press('Control+Shift+P');
    const palette = this.page.getByRole('combobox', { name: 'Command palette' });
    await palette.fill(title);
    await expect(this.dialog.getByRole('option', { selected: true })).toContainText(title);
    await this.press('Enter');
    await expect(palette).toHaveCount(0);
  }

  async openProgram(path: string) {
    await this.answerFileDialog(path);
    await this.pressUntil('Control+O', 'Ready');
    await expect(this.console).toContainText('(gdb)');
  }

  async dismissNotices() {
    const dismiss = this.page.getByRole('button', { name: 'Dismiss' });
    for (let left = await dismiss.count(); left > 0; left--) await dismiss.first().click();
  }

  /** Takes the window as it is, in both themes. The audit keeps to what a selector picks. */
  async look(name: string, audited = 'html') {
    const { page, size } = this;
    const file = `${this.scene}-${String(++this.taken).padStart(2, '0')}-${name}.png`;
    for (const theme of ['dark', 'light'] as const) {
      await page.emulateMedia({ colorScheme: theme });
      await expect(page.locator('html')).toHaveAttribute('data-theme', theme);
      await page.waitForTimeout(theme === 'dark' ? SETTLE_MS : SETTLE_MS / 5);
      const folder = `test-results/tour/${size.width}x${size.height}-${theme}`;
      await page.screenshot({ path: join(projectRoot, folder, file), caret: 'initial' });
      if (size.isAudited)
        expect.soft(await violations(this, audited), `${name}, ${theme}`).toEqual([]);
    }
  }

  /** Shows a panel, which must take the focus. `fill` gives it something to show. */
  async panel(name: string, command: CommandId, fill?: (panel: Locator) => Promise<unknown>) {
    await this.run(command);
    const title = COMMANDS[command].title.replace('Show ', '');
    const panel = this.page
      .getByRole('region', { name: new RegExp(`^${title}$`, 'i') })
      .locator('.panel');
    await expect.soft
      .poll(() => hasFocus(panel), { message: `${name} takes the focus`, timeout: 3000 })
      .toBe(true);
    await this.walk(name, panel);
    await fill?.(panel);
    await this.look(name, `[data-panel="${await panel.getAttribute('data-panel')}"]`);
    return panel;
  }

  /** Opens a dialog, looks at it once `fill` has been at it, and leaves it with Escape. */
  async form(name: string, open: CommandId | Step, fill?: Step) {
    const depth = await this.dialog.count();
    const dialog = this.page.locator('.dialog').nth(depth);
    const show = typeof open === 'string' ? () => this.run(open) : open;
    await openAndEscape(this, dialog, show, async () => {
      await fill?.();
      await this.look(name, '.dialog');
      await this.walk(name, dialog);
      expect.soft(await hasFocus(dialog), `${name} keeps the focus`).toBe(true);
    });
  }

  /** Opens the menu of what has the focus, with each of the keys that should. */
  async menu(name: string, keys = MENU_KEYS) {
    const menu = this.page.getByRole('menu');
    for (const key of keys) {
      const look = key === keys[0] ? () => this.look(`${name}-menu`, '.floating') : undefined;
      await openAndEscape(this, menu, () => this.press(key), look);
    }
  }

  async rowMenu(name: string, row: Locator) {
    await row.click({ position: { x: 70, y: 8 } });
    await this.menu(name);
  }

  async buttonMenu(name: string, label: string) {
    await this.button(label).focus();
    await this.menu(name, ['Enter']);
  }

  /** Picks an entry of the focused element's menu. */
  async pick(entry: string | RegExp) {
    await this.press('Shift+F10');
    await this.page.getByRole('menuitem', { name: entry }).first().press('Enter');
  }

  /** Tabs through a part of the window, where every stop must show. The focus ends where it began. */
  async walk(name: string, part: Locator) {
    // Tab completes a word in a terminal.
    if (!this.size.isAudited || (await part.locator('.xterm').count()) > 0) return;
    // After a click, Chromium draws no focus ring until a key is pressed.
    await this.press('Shift');
    const start = await this.page.evaluateHandle(() => document.activeElement as HTMLElement);
    for (let stop = 0; stop < MOST_TAB_STOPS && (await hasFocus(part)); stop++) {
      expect.soft(await unseenFocus(this), `${name} shows its focus`).toBeUndefined();
      await this.press('Tab');
      if (await start.evaluate((first) => first === document.activeElement)) break;
    }
    await start.evaluate((first) => first.focus());
  }
}

/** One visit at each size, beginning at the welcome screen. */
export function scene(
  name: string,
  visit: (guide: Guide) => Promise<void>,
  env?: Record<string, string>,
) {
  for (const size of SIZES) {
    test(`${name} at ${size.width}x${size.height}`, async ({ open }) => {
      const guide = new Guide(await open([], { env }), name, size);
      await guide.app.evaluate(
        ({ BrowserWindow }, { width, height }) =>
          BrowserWindow.getAllWindows()[0]!.setContentSize(width, height),
        size,
      );
      await expect(guide.page.getByRole('region', { name: 'Welcome' })).toBeVisible();
      await expect.poll(() => guide.page.evaluate(() => innerWidth)).toBe(size.width);
      await visit(guide);
    });
  }
}
