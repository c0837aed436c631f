import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { breakAt } from '../../app/breakpoint-rules';
import { compileTo, scratchFolder } from '../../e2e/support/compile';
import { privateCopy, program, source } from '../../e2e/support/live';
import { openLive } from '../../e2e/support/live-session';
import { consoleOf, openSession } from '../../e2e/support/session';

afterEach(() => vi.unstubAllEnvs());

async function open(path: string, userData?: string) {
  const opened = await openLive(path, userData);
  const settings = () => opened.store.state.settings;
  return { ...opened, ...consoleOf(opened), settings };
}

/** Has echo.c write down what it was started with. */
function reported() {
  const path = join(scratchFolder(), 'report');
  vi.stubEnv('REPORT', path);
  return () => readFileSync(path, 'utf8').split('\0');
}

function homeWith(gdbinit: string) {
  const home = scratchFolder();
  writeFileSync(join(home, '.gdbinit'), gdbinit);
  vi.stubEnv('HOME', home);
}

it("shows gdb's errors, Python's, and the warnings of loading a program", async () => {
  homeWith('');
  const { path } = privateCopy(program('steps.c'));
  writeFileSync(`${path}-gdb.py`, '');
  const { type, session } = await open(path);
  const said = await type('print nosuch');
  expect(said).toContain('No symbol "nosuch" in current context.');
  expect(said).toMatch(/-gdb\.py" auto-loading has been declined/);
  expect(await type('python 1 / 0')).toContain('division by zero');
  await expect(session.live.engine.commands.run('python 1 / 0')).rejects.toThrow('by zero');
});

it('says why a gdb cannot start', async () => {
  const gdb = join(scratchFolder(), 'gdb');
  const script = '#!/bin/sh\necho "libpython3.so: cannot open shared object file" >&2\nexit 127\n';
  writeFileSync(gdb, script, { mode: 0o755 });
  vi.stubEnv('FAULTLINE_TEST_GDB', gdb);
  await expect(openSession(program('steps.c'))).rejects.toThrow(
    'status 127: libpython3.so: cannot open shared object file.',
  );
});

it("has gdb speak English, and gives the program the user's own environment", async () => {
  const report = reported();
  const users = { LANG: 'C.UTF-8', LC_ALL: '', LANGUAGE: 'de', SHELL: '/usr/bin/fish' };
  for (const [name, value] of Object.entries(users)) vi.stubEnv(name, value);
  const plain = spawnSync('gdb', ['-nx', '-batch', '-ex', 'cd /no/such/folder']);
  expect(String(plain.stderr)).toContain('nicht gefunden');
  const { type, run } = await open(program('echo.c'));
  expect(await type('cd /no/such/folder')).toContain('No such file or directory');
  await run();
  const expected = Object.entries(users).map(([name, value]) => `env=${name}=${value}`);
  expect(report()).toEqual(expect.arrayContaining(expected));
});

it('shows the settings that the console made, and runs with those that it shows', async () => {
  const report = reported();
  vi.stubEnv('UNWANTED', '1');
  const folder = scratchFolder();
  mkdirSync(join(folder, 'in'));
  writeFileSync(join(folder, 'in/in.txt'), '');
  const userData = scratchFolder();
  const { type, run, ask, settings, stopAfter, session } = await open(program('echo.c'), userData);
  await ask.setSettings({ args: ['a'], env: [{ name: 'PADDED', value: ' x ' }] });
  await type(`cd ${folder}/in`);
  await type('set environment COLOUR = dark red');
  await type('unset environment UNWANTED');
  await type('set exec-wrapper env WRAPPED=1');
  await stopAfter(() => type('run c *.txt < in.txt'));
  const env = [
    { name: 'PADDED', value: ' x ' },
    { name: 'COLOUR', value: 'dark red' },
  ];
  await expect.poll(settings).toMatchObject({
    shellArgs: 'c *.txt < in.txt',
    cwd: `${folder}/in`,
    env,
    removedEnv: ['UNWANTED'],
    wrapper: 'env WRAPPED=1',
  });
  await run();
  expect(report().slice(0, 3)).toEqual([`cwd=${folder}/in`, 'arg=c', 'arg=in.txt']);
  expect(report()).toEqual(
    expect.arrayContaining(['env=COLOUR=dark red', 'env=PADDED= x ', 'env=WRAPPED=1']),
  );
  expect(report()).not.toContain('env=UNWANTED=1');

  await ask.setSettings({ args: ['a'], cwd: '', env: [], removedEnv: [], wrapper: '' });
  await run();
  expect(report().slice(0, 2)).toEqual([`cwd=${process.cwd()}`, 'arg=a']);
  expect(report().filter((entry) => /COLOUR|PADDED|WRAPPED|UNWANTED/.test(entry))).toEqual([
    'env=UNWANTED=1',
  ]);

  await type('set cwd ..');
  await type('set args > out.txt');
  await expect.poll(settings).toMatchObject({ shellArgs: '> out.txt', cwd: folder });
  await session.close();
  const again = await open(program('echo.c'), userData);
  expect(again.settings()).toMatchObject({ args: ['a'] });
  expect(again.settings()).not.toHaveProperty('shellArgs');
});

it('shows the arguments that ~/.gdbinit sets', async () => {
  const report = reported();
  homeWith('set args from init\n');
  const { run, ask, settings } = await open(program('echo.c'));
  await expect.poll(settings).toMatchObject({ args: [], shellArgs: 'from init' });
  await ask.setSettings({ args: [] });
  await run();
  expect(report().filter((entry) => entry.startsWith('arg='))).toEqual([]);
});

it('shows the modes that ~/.gdbinit sets, and lets the window change them', async () => {
  homeWith('set follow-fork-mode child\nset non-stop on\n');
  const { run, ask, type, settings } = await open(program('steps.c'));
  await expect.poll(settings).toMatchObject({ followFork: 'child', nonStop: true });
  await ask.setSettings({ followFork: 'parent', nonStop: false });
  await run();
  expect(await type('show follow-fork-mode\rshow non-stop')).toMatch(/"parent".*mode is off/s);
});

it('loads a new build without a question at the console', async () => {
  homeWith('');
  const { type, session } = await open(program('steps.c'));
  await type('echo');
  await session.live.engine.execution.load(program('steps.c'));
  const said = await type('echo');
  expect(said).toContain('Reading symbols from');
  expect(said).not.toContain('y or n');
});

it('keeps settings that were changed while a followed child was selected', async () => {
  const { run, ask, type } = await open(program('forks.c'));
  await ask.setSignal({ name: 'SIGUSR1', stop: false, print: false, pass: true });
  await ask.setSettings({ followFork: 'child' });
  expect((await run()).stop?.reason).toMatchObject({ kind: 'exit', code: 4 });
  await ask.setSettings({ args: ['at once'], followFork: 'parent' });
  await type('info inferiors');
  expect((await run()).stop?.reason).toMatchObject({ kind: 'exit', code: 4 });
});

it("stays with its program when the user declines another's symbols", async () => {
  const [first, other] = [program('steps.c'), program('echo.c')];
  const { ask, session, store, shows, type, run, until } = await open(first);
  await ask.addBreakpoint(breakAt({ spec: 'square' }));
  const answer = async (reply: string) => {
    session.terminalInput('console', `file ${other}\r`);
    await shows('(y or n)');
    await type(reply);
  };
  await answer('n');
  await type('set args synchronised');
  await until(({ settings }) => settings?.args[0] === 'synchronised');
  expect(store.state.program).toBe(first);
  expect((await run()).selection?.frame?.function).toBe('square');

  await ask.end('kill');
  await type('set args again');
  await until(({ settings }) => settings?.args[0] === 'again');
  // This waits its turn, behind any taking on of a program.
  await session.current.refresh();
  expect(store.snapshot().breakpoints).toMatchObject([{ id: 1 }]);

  await answer('y');
  await until(({ program }) => program === other);
  expect(store.snapshot().breakpoints).toEqual([]);
});

it.each([['-fsanitize=address'], ['-fsanitize=leak'], ['-fsanitize=address', '-static-libasan']])(
  'lets a clean program exit with 0 when built with %s',
  async (...flags) => {
    const report = reported();
    vi.stubEnv('LSAN_OPTIONS', 'verbosity=0');
    const path = compileTo(join(scratchFolder(), 'echo'), source('echo.c'), { flags });
    const { run, settings } = await open(path);
    const { stop, notices } = await run();
    expect(stop?.reason).toEqual({ kind: 'exit', code: 0 });
    expect(report()).toContain('env=LSAN_OPTIONS=verbosity=0:detect_leaks=0');
    expect(notices.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^Leaks were not/),
    ]);
    expect(settings()?.env).toEqual([]);
  },
);

it("prints displays after the window's steps, once each", async () => {
  homeWith('');
  const { ask, type, stopAfter } = await open(program('steps.c'));
  await stopAfter(() => ask.start({ stopAtMain: true }));
  await type('display total');
  const displays = async () => (await type('echo')).match(/1: total = .*/g);
  await stopAfter(() => ask.step({ kind: 'over', repeat: false }));
  expect(await displays()).toEqual(['1: total = 1']);
  await type('break square');
  await stopAfter(() => ask.step({ kind: 'over', repeat: false }));
  expect(await displays()).toBeNull();
  await stopAfter(() => ask.step({ kind: 'out', repeat: false }));
  expect(await displays()).toEqual(['1: total = 1']);
  expect((await type('next')).match(/1: total = .*/g)).toEqual(['1: total = 10']);
});

it('stops the program on Ctrl+C, whichever side resumed it', async () => {
  homeWith('');
  const { ask, type, until, stopAfter, session } = await open(program('threads.cpp'));
  const keys = (data: string) => session.terminalInput('console', data);
  const interrupt = async () => {
    await until(({ phase, threads }) => phase === 'running' && threads.length === 3);
    return (await stopAfter(() => keys('\x03'))).stop?.reason;
  };
  await ask.start({ stopAtMain: false });
  expect(await interrupt()).toEqual({ kind: 'pause' });
  keys('continue\r');
  expect(await interrupt()).toMatchObject({ kind: 'signal', name: 'SIGINT' });

  await type('thread 1');
  await ask.select({ threadId: 2, level: 1 });
  expect((await type('echo')).match(/^#\d+/gm)).toEqual(['#1']);
});
