import type { Locator } from '@playwright/test';

/** The texts of those elements that are cut short, or run past their tree's edge or into the next. */
export function clipped(values: Locator): Promise<string[]> {
  return values.evaluateAll((elements) =>
    elements.flatMap((element) => {
      if (!element.isConnected) return [];
      const text = document.createRange();
      text.selectNodeContents(element);
      const tree = element.closest('.tree')!;
      const edges = [
        element.getBoundingClientRect().right,
        tree.getBoundingClientRect().left + tree.clientWidth,
      ];
      const isCut = text.getBoundingClientRect().right > Math.min(...edges) + 0.5;
      return isCut ? [element.parentElement!.textContent] : [];
    }),
  );
}
