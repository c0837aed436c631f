import type { Locator } from '@playwright/test';
import { type Faultline, expect } from './window';

export const MENU_KEYS = ['Shift+F10', 'ContextMenu'];

/** The start of the focused element's HTML, if nothing on screen shows that it has the focus. */
export function unseenFocus({ page }: Faultline): Promise<string | undefined> {
  return page.evaluate(() => {
    const focused = document.activeElement!;
    // These draw a cursor of their own, and a menu has a bar on its entry.
    if (focused.closest('.monaco-editor, .xterm, [role="menu"]')) return undefined;
    const row = document.getElementById(focused.getAttribute('aria-activedescendant') ?? '');
    const isMarked = [focused, row].some((element) => {
      if (!element || element.getClientRects().length === 0) return false;
      const { outlineStyle, boxShadow, opacity } = getComputedStyle(element);
      return (
        opacity !== '0' && (outlineStyle !== 'none' || (element === row && boxShadow !== 'none'))
      );
    });
    return isMarked ? undefined : focused.outerHTML.slice(0, 160);
  });
}

export const hasFocus = (part: Locator) =>
  part.evaluate((element) => element.contains(document.activeElement));

/** Opens a dialog or a menu, and checks that it takes the focus and that Escape hands that back. */
export async function openAndEscape(
  window: Faultline,
  overlay: Locator,
  open: () => Promise<unknown>,
  meanwhile?: () => Promise<unknown>,
) {
  const opener = await window.page.evaluateHandle(() => document.activeElement);
  await open();
  await expect.poll(() => hasFocus(overlay), 'it takes the focus').toBe(true);
  await meanwhile?.();
  await window.press('Escape');
  await expect(overlay).toHaveCount(0);
  await expect
    .poll(() => opener.evaluate((element) => element === document.activeElement), 'focus returns')
    .toBe(true);
}
