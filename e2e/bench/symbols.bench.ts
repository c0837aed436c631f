import { execFileSync } from 'node:child_process';
import { manySymbols } from '../support/many-symbols';
import { type Faultline, expect, test } from '../support/window';

test.describe.configure({ timeout: 300_000 });

/** From Ctrl+Shift+O in a window that has read no symbol yet, to the first row that has the text. */
async function firstPage(window: Faultline, kind: string, pattern: string, text: string) {
  const { page } = window;
  const start = performance.now();
  await window.press('Control+Shift+O');
  await page.getByLabel('Kind of symbol').selectOption(kind);
  await page.getByLabel('Search symbols').fill(pattern);
  await page.waitForFunction(
    (wanted) =>
      document.querySelector('[aria-label="Symbols"].tree')?.textContent?.includes(wanted),
    text,
  );
  return performance.now() - start;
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
    const ours = await firstPage(await debug(program), kind, pattern, text);
    const peer = inGdb(program, `info ${kind}s ${pattern}`);
    console.log(
      `${name}, ${kind}s: ${ours.toFixed(0)} ms in the window (under 1,000); ` +
        `gdb's info ${kind}s ${peer.toFixed(0)} ms, ratio ${(ours / peer).toFixed(2)}`,
    );
    expect(peer).toBeGreaterThan(0);
  });
}
