import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileTo, scratchFolder } from '../support/compile';
import { childNamed, line, printed, privateCopy, program, source, stateOf } from '../support/live';
import { expect, test } from '../support/window';

test('a missing, foreign or stripped program is explained', async ({ open }) => {
  const folder = scratchFolder();
  const window = await open([join(folder, 'absent')]);
  await expect(window.notice('absent does not exist')).toBeVisible();

  const stripped = join(folder, 'stripped');
  execFileSync('strip', [program('steps.c'), '-o', stripped]);
  await window.answerFileDialog(stripped);
  await window.press('Control+O');
  await expect(window.notice('stripped has no debug information')).toBeVisible();

  writeFileSync(join(folder, 'script'), '#!/bin/sh\n');
  await window.answerFileDialog(join(folder, 'script'));
  await window.press('Control+O');
  await expect(window.notice('script is not an ELF file')).toBeVisible();
  await window.command('Run to main');
  await expect(window.status).toContainText('Stopped at the start');
  await window.pressUntil('F5', 'Exited with code 10');
});

test('a missing gdb, or one that is not gdb, is explained', async ({ open }) => {
  const without = await open([program('steps.c')], { env: { PATH: scratchFolder() } });
  await expect(without.notice('gdb was not found. Install it')).toBeVisible();
  const wrong = await open([program('steps.c'), '--gdb', '/bin/false']);
  await expect(wrong.notice('/bin/false did not start as gdb')).toBeVisible();
  await expect(wrong.page.getByRole('button', { name: 'Open a program' })).toBeVisible();
});

test('paths may hold spaces, quotes and accents', async ({ debug }) => {
  const folder = join(scratchFolder(), `l'été "où" $x; <b>`);
  mkdirSync(folder);
  copyFileSync(source('steps.c'), join(folder, 'pas à pas.c'));
  const path = compileTo(join(folder, `mon "prog" d'ici`), join(folder, 'pas à pas.c'));
  const window = await debug(path);
  await window.clickGutter(line('steps.c', '// second'));
  await expect(window.breakpoint(1)).toBeVisible();
  await window.close();

  const again = await debug(path, { userData: window.userData });
  await again.pressUntil('F5', `main, pas à pas.c:${line('steps.c', '// second')}`);
  await expect(again.source).toContainText('square(3)');
});

test('when gdb is killed, a restart brings the breakpoints back', async ({ debug }) => {
  const window = await debug(program('steps.c'));
  await window.runTo(source('steps.c'), '// third');
  const gdb = childNamed(window.app.process().pid!, 'gdb');
  const debugged = childNamed(gdb, 'steps');
  process.kill(gdb, 'SIGKILL');
  await expect(window.notice('gdb was ended by SIGKILL')).toBeVisible();
  await expect.poll(() => stateOf(debugged)).toBe('gone');
  await window.page.getByRole('button', { name: 'Restart gdb' }).click();
  await expect(window.status).toContainText('Ready');
  await window.pressUntil('F5', `steps.c:${line('steps.c', '// third')}`);
});

test('Stop answers even when gdb does not', async ({ debug }) => {
  const window = await debug(program('threads.cpp'));
  await window.pressUntil('F5', 'Running');
  await expect(window.terminal).toContainText('started');
  const gdb = childNamed(window.app.process().pid!, 'gdb');
  process.kill(gdb, 'SIGSTOP');
  await window.press('Shift+F5');
  await expect(window.notice('gdb did not answer Stop')).toBeVisible();
  await expect.poll(() => stateOf(gdb)).toBe('gone');
});

test('a reloaded window gets its state back', async ({ debug }) => {
  const window = await debug(program('steps.c'));
  await window.runTo(source('steps.c'), '// third');
  await expect(await window.addWatch('total + 1')).toContainText('= 11');
  await window.page.reload();
  await expect(window.variable('total + 1', window.watches)).toContainText('= 11');
  await expect(window.console).toContainText('Breakpoint 1, main');
  await expect.poll(() => window.linesWith('stopped-line')).toEqual([line('steps.c', '// third')]);
  await window.pressUntil('F10', 'after a step');
  await expect(window.variable('total')).toContainText('= 110');
});

for (const ending of ['closed', 'killed']) {
  test(`when the app is ${ending}, a launched program ends and an attached one runs on`, async ({
    open,
    debug,
    background,
  }) => {
    const { path, name } = privateCopy(program('threads.cpp'));
    const child = background(path);
    await printed(child, /started/);
    const attached = await open(['--pid', String(child.pid)]);
    await expect(attached.status).toContainText('Attached');
    await attached.runTo(source('threads.cpp'), '// tick');
    const launched = await debug(path);
    await launched.pressUntil('F5', 'Running');
    await expect(launched.terminal).toContainText('started');

    const gdbs = [attached, launched].map(({ app }) => childNamed(app.process().pid!, 'gdb'));
    const doomed = [...gdbs, childNamed(gdbs[1]!, name)];
    for (const window of [attached, launched]) {
      if (ending === 'closed') await window.close();
      else window.app.process().kill('SIGKILL');
    }
    await expect.poll(() => doomed.map(stateOf)).toEqual(['gone', 'gone', 'gone']);
    expect(stateOf(child.pid!)).toBe('running');
  });
}

test('the page has no Node, no network and no unchecked request', async ({ debug }) => {
  const { page, app } = await debug(program('steps.c'));
  const outcomes = await page.evaluate(async () => {
    const { faultline } = window as unknown as {
      faultline: { request(name: string, payload: unknown): Promise<unknown> };
    };
    const violation = new Promise((resolve) =>
      document.addEventListener('securitypolicyviolation', (event) =>
        resolve(event.effectiveDirective),
      ),
    );
    await fetch('data:text/plain,x').catch(() => {});
    return {
      node: 'require' in window || 'process' in window,
      violation: await violation,
      popup: window.open('about:blank'),
      unknown: await faultline.request('constructor', {}),
      malformed: await faultline.request('step', { kind: 'shell' }),
    };
  });
  expect(outcomes).toMatchObject({
    node: false,
    violation: 'connect-src',
    popup: null,
    unknown: { error: 'There is no such request.' },
    malformed: { error: expect.stringContaining('refused') },
  });
  const prevented = await app.evaluate(({ BrowserWindow }) => {
    const { webContents } = BrowserWindow.getAllWindows()[0]!;
    const seen = new Promise((resolve) =>
      webContents.once('will-navigate', (event) => resolve(event.defaultPrevented)),
    );
    void webContents.executeJavaScript("location.href = 'faultline://app/other.html'");
    return seen;
  });
  expect(prevented).toBe(true);
});
