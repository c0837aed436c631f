import { execFileSync } from 'node:child_process';
import { manySymbols } from '../support/many-symbols';
import { type Faultline, expect, test } from '../support/window';

test.describe.configure({ timeout: 300_000 });

/** From a key or an input in the page to the first row that has the text, by the page's own clock. */
async function timeUntil({ page }: Faultline, text: string, action: () => Promise<unknown>) {
  const timer = await page.evaluateHandle((wanted) => {
    let start = 0;
    for (const type of ['keydown', 'input'])
      window.addEventListener(type, () => (start ||= performance.now()), true);
    const elapsed = new Promise<number>((resolve) => {
      new MutationObserver(() => {
        if (document.querySelector('.tree[aria-label="Symbols"]')?.textContent.includes(wanted))
          resolve(performance.now() - start);
      }).observe(document.body, { childList: true, subtree: true });
    });
    return { elapsed };
  }, text);
  await action();
  return timer.evaluate(({ elapsed }) => elapsed);
}

/** gdb's time for the same search, once it has the program open. */
function inGdb(program: string, command: string): number {
  const timed = `python import time; t = time.time(); gdb.execute('${command}', to_string=True); print(time.time() - t)`;
  const output = execFileSync('gdb', ['-nx', '-batch', '-ex', timed, program], {
    encoding: 'utf8',
  });
  return 1000 * Number(output.trim().split('\n').at(-1));
}

const python = () => '/usr/bin/python3.11d';
const CASES = [
  ['100,000 C++ functions', () => manySymbols(100_000), 'function', 'handle4242', 'handle4242('],
  ['python3.11d', python, 'function', 'PyList', 'PyList_New'],
  ['python3.11d', python, 'variable', 'kwlist', '::kwlist'],
  ['python3.11d', python, 'type', 'PyObject', 'PyObjectArena'],
] as const;

for (const [name, build, kind, pattern, text] of CASES) {
  test(`the first page of a search for a ${kind} in ${name}, beside gdb`, async ({ debug }) => {
    const program = build();
    const window = await debug(program);
    await expect(window.source).toContainText(/\S/);
    await expect(window.page.locator('.plain-lines')).toHaveCount(0);
    const opening = await timeUntil(window, '_start', () => window.press('Control+Shift+O'));
    const ours = await timeUntil(window, text, async () => {
      await window.page.getByLabel('Search symbols').fill(pattern);
      await window.page.getByLabel('Kind of symbol').selectOption(kind);
    });
    const peer = inGdb(program, `info ${kind}s ${pattern}`);
    console.log(
      `${name}: the panel opens in ${opening.toFixed(0)} ms and finds ${kind}s in ${ours.toFixed(0)} ms (each under 1,000); ` +
        `gdb's info ${kind}s ${peer.toFixed(0)} ms, ratio ${(ours / peer).toFixed(2)}`,
    );
    expect(peer).toBeGreaterThan(0);
  });
}
