import { type Faultline, expect } from './window';

/** Drags files in from outside, as a file manager does, and lets go over an element. */
export async function drop(
  { page }: Faultline,
  files: string[],
  over = page.locator('main'),
  beforeLettingGo?: () => Promise<void>,
) {
  await expect(over).toBeVisible();
  const box = (await over.boundingBox())!;
  const data = { items: [], files, dragOperationsMask: 1 };
  const at = { x: box.x + box.width / 2, y: box.y + box.height / 2, data };
  const devTools = await page.context().newCDPSession(page);
  await devTools.send('Input.dispatchDragEvent', { type: 'dragEnter', ...at });
  await devTools.send('Input.dispatchDragEvent', { type: 'dragOver', ...at });
  await expect(page.getByText('Drop to open')).toBeVisible();
  await beforeLettingGo?.();
  await devTools.send('Input.dispatchDragEvent', { type: 'drop', ...at });
  await expect(page.getByText('Drop to open')).toBeHidden();
}
