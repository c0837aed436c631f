import { stripVTControlCharacters } from 'node:util';
import type { Locator } from '@playwright/test';
import type { Bridge } from '../../../app/ipc';
import { type Faultline, expect } from '../window';

export interface Row {
  top: number;
  level: number;
  expanded: string | null;
  text: string;
  name: string;
  value: string;
  isProblem: boolean;
  /** A frame's number, function and place. */
  frame: string | undefined;
}

/** Scrolls through a tree, of which only the rows in sight are in the page. */
export function readRows(tree: Locator): Promise<Row[]> {
  return tree.evaluate(async (element) => {
    const rows = new Map<number, Row>();
    const painted = () => new Promise((resolve) => requestAnimationFrame(resolve));
    for (let top = 0; top < element.scrollHeight; top += element.clientHeight) {
      element.scrollTop = top;
      await painted();
      await painted();
      for (const row of element.querySelectorAll<HTMLElement>('.tree-row')) {
        const part = (selector: string) => row.querySelector<HTMLElement>(selector);
        rows.set(parseInt(row.style.top), {
          top: parseInt(row.style.top),
          level: Number(row.ariaLevel),
          expanded: row.ariaExpanded,
          text: row.textContent,
          name: part('.value-name')?.title ?? '',
          value: part('.value-text')?.textContent ?? '',
          isProblem: part('.problem-value') !== null,
          frame: part('.frame-function')?.title,
        });
      }
    }
    return [...rows.values()].sort((a, b) => a.top - b.top);
  });
}

export async function scrollTo(tree: Locator, { top }: Row): Promise<Locator> {
  await tree.evaluate((element, to) => void (element.scrollTop = to), top);
  return tree.locator(`.tree-row[style^="top: ${top}px"]`);
}

/** Returns the function that types commands at the console, and gives what each printed. */
export async function listenToConsole(window: Faultline) {
  const heard = await window.page.evaluateHandle(() => {
    const all = { text: '' };
    const decoder = new TextDecoder();
    (globalThis as unknown as { faultline: Bridge }).faultline.onPush((push) => {
      if (push.type === 'terminal' && push.terminal === 'console')
        all.text += decoder.decode(push.data, { stream: true });
    });
    return all;
  });
  // Readline switches bracketed paste off as it takes a line, and on again at the next prompt.
  const [TAKEN, NEXT] = ['\x1b[?2004l', '\x1b[?2004h'];
  return async (command: string): Promise<string> => {
    await heard.evaluate((all) => (all.text = ''));
    await window.gdb(command);
    const printed = async () => {
      const [, after = ''] = (await heard.evaluate(({ text }) => text)).split(TAKEN);
      return after.includes(NEXT) ? after.split(NEXT)[0] : undefined;
    };
    await expect.poll(printed, { message: command, intervals: [20] }).toBeDefined();
    return stripVTControlCharacters((await printed())!);
  };
}
