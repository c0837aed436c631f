import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { Locator } from '@playwright/test';
import { endlessArchive, heldIn } from '../support/archives';
import { compile, compileTo, fixture, lineOf, scratchFolder } from '../support/compile';
import { makeCore, makeQemuCore } from '../support/cores';
import { drop } from '../support/drop';
import { type Faultline, expect, test } from '../support/window';

const SOURCE = 'crashes/crash.c';
const NATIVE = ['--engine', 'native'];
const crash = () => compile(SOURCE);
const coreOf = (way: string, program = crash()) => makeCore(program, { args: [way] });

const reportOf = ({ page }: Faultline) => page.getByRole('region', { name: 'Crash report' });
const selectedIn = (tree: Locator) => tree.getByRole('treeitem', { selected: true });
const servedByGdb = (window: Faultline) => expect(window.engine).toHaveText(/^gdb \d/);

/** A core whose program has since moved, under another name, to where nothing would look. */
function coreOfMovedProgram() {
  const ran = join(scratchFolder(), 'server');
  fs.copyFileSync(crash(), ran);
  const core = coreOf('null_pointer', ran);
  const program = join(scratchFolder(), 'release "7" é');
  fs.renameSync(ran, program);
  return { core, program, ran };
}

async function showMemory(window: Faultline, expression: string) {
  await window.page.getByLabel('Memory address').fill(expression);
  await window.press('Enter');
  return window.page.getByRole('grid', { name: 'Memory' }).getByRole('row').first();
}

test('a dropped core says why it died, in the first frame of its own code', async ({ open }) => {
  const window = await open();
  const report = reportOf(window);
  await drop(window, [coreOf('failed_assert')]);
  await expect(report).toContainText('SIGABRT');
  await expect(report).toContainText("Assertion `sink == 42' failed");
  await expect(report).toContainText('crash failed_assert');
  await expect(window.status).toContainText('Died of SIGABRT: An assertion failed');
  await servedByGdb(window);
  await expect(selectedIn(report)).toContainText('failed_assert');
  await expect(selectedIn(window.stack)).toContainText('failed_assert');
  await expect(window.source).toContainText('the assertion');

  await window.gdb('up');
  await expect(selectedIn(report)).toContainText('main');
  await expect(window.variable('argc')).toContainText('= 2');
  await window.press('F10');
  await expect(window.page.getByText('Step Over: a core dump cannot run')).toBeVisible();
  await expect(window.page.getByRole('button', { name: 'Continue' })).toBeDisabled();
  await window.clickGutter(lineOf(SOURCE, 'no such way'));
  await expect(window.page.getByText('Toggle Breakpoint: a core dump cannot run')).toBeVisible();

  await drop(window, [coreOf('threads')], window.source.locator('.monaco-editor'));
  await expect(report).toContainText('Null pointer dereference');
  await expect(report).toContainText('SEGV_MAPERR');
  await expect(report).toContainText('0x8, not mapped');
  await servedByGdb(window);
  await expect(window.variable('node')).toContainText('0x0');
  await report.getByRole('treeitem').filter({ hasText: 'update' }).click();
  await expect(window.variable('doubled')).toContainText('= 6');
  await report.getByRole('button', { name: 'Copy as Markdown' }).click();
  const copied = () => window.app.evaluate(({ clipboard }) => clipboard.readText());
  await expect.poll(copied).toMatch(/^## SIGSEGV.*### 4 threads with the same stack/s);

  await window.gdb('detach');
  await expect(window.console).toContainText('made gdb leave the core');
  await expect(window.engine).toHaveText('Native engine');
  await expect(window.variable('doubled')).toContainText('= 6');
  await window.console.getByRole('button', { name: 'Start gdb' }).click();
  await servedByGdb(window);
  await drop(window, [crash(), coreOf('read_only')], window.console.locator('.xterm'));
  await expect(report).toContainText('Write to read-only memory');
});

test('a program joins its core whichever comes first, and another build is refused', async ({
  open,
}) => {
  const { core, program, ran } = coreOfMovedProgram();
  const window = await open([core]);
  const report = reportOf(window);
  await expect(report.getByRole('listitem')).toContainText('server missing');
  await expect(window.console).toContainText('gdb needs the build that ran');
  await expect(window.source).toContainText('The build of server that ran was not found');

  await window.answerFileDialog(compile(SOURCE, { flags: ['-O1'] }));
  await report.getByRole('button', { name: 'Locate…' }).click();
  await expect(report.getByRole('listitem')).toContainText('server another build');
  await expect(report).toContainText(/build id [\da-f]{40}.*build id [\da-f]{40}/);

  await drop(window, [program]);
  await expect(selectedIn(report)).toContainText('store');
  await expect(report).not.toContainText('another build');
  await servedByGdb(window);

  await window.closeSession();
  await drop(window, [program]);
  await expect(window.status).toContainText('Ready');
  await drop(window, [core]);
  await expect(selectedIn(report)).toContainText('store');

  await window.closeSession();
  await window.page.locator('.recent').filter({ hasText: core }).click();
  await expect(selectedIn(report)).toContainText('store');
  await expect(report).toContainText(ran);
});

test('gdb gets only the right build of a library, and runs no script', async ({ open }) => {
  const folder = scratchFolder();
  const source = fixture('crashes/library.c');
  const build = (path: string, level: string) =>
    compileTo(path, source, { flags: ['-shared', '-fPIC', level] });
  const library = build(join(folder, 'libstore.so'), '-O0');
  const program = compileTo(join(folder, 'host'), source, { flags: ['-DHOST', library] });
  const core = makeCore(program);
  const sysroot = scratchFolder();
  fs.renameSync(library, join(sysroot, 'libstore.so'));
  build(library, '-O2');
  const home = scratchFolder();
  const marker = join(home, 'script ran');
  fs.writeFileSync(join(home, '.gdbinit'), 'set auto-load safe-path /\n');
  fs.writeFileSync(`${program}-gdb.gdb`, `shell touch '${marker}'\n`);

  const window = await open([program, core], { userData: home });
  const report = reportOf(window);
  await expect(report.getByRole('listitem')).toContainText('libstore.so another build');
  await expect(window.engine).toContainText('gdb');
  await window.gdb('info address library_store');
  await window.gdb(
    'python print("loaded:", sum("libstore" in o.filename for o in gdb.objfiles()))',
  );
  await expect(window.console).toContainText('loaded: 0');

  await window.answerFileDialog(sysroot);
  await report.getByRole('button', { name: 'Choose Sysroot…' }).last().click();
  await expect(selectedIn(report)).toContainText('library_store');
  await servedByGdb(window);
  await expect(window.variable('place')).toContainText('0x0');
  expect(fs.existsSync(marker)).toBe(false);
});

for (const engine of ['native', 'gdb']) {
  test(`${engine} serves variables, watches, registers and memory`, async ({ open }) => {
    const window = await open([crash(), coreOf('read_only'), '--engine', engine]);
    if (engine === 'gdb') await servedByGdb(window);
    else await expect(window.console).toContainText('--engine native');
    await expect(window.variable('literal')).toContainText('"constant"');
    const ways = await window.addWatch('ways[1]');
    await window.expand(ways);
    await expect(window.variable('name', window.watches)).toContainText('"null_call"');
    await expect(await window.addWatch('nonsense')).toContainText(/No symbol/);
    const declaration = window.source.locator('.view-line').filter({ hasText: 'volatile literal' });
    await declaration.getByText(/^\s*literal\s*$/).hover();
    await expect(window.page.getByRole('tooltip')).toContainText(/literal = .*"constant"/);
    await window.goTo('crash.c', 14);

    await window.command('Show Registers');
    const registers = window.page.getByRole('tree', { name: 'Registers' });
    await expect(registers).toContainText(/rsp 0x00007f[\da-f]{10}/);
    await registers.getByText('General').click();
    await registers.getByText('Vector').click();
    await expect(registers).toContainText(/[xyz]mm0 \{0x[\da-f]{16}, /);

    await window.command('Show Memory');
    await expect(await showMemory(window, 'literal')).toContainText(/63 6f 6e 73 .*constant/);
    await expect(await showMemory(window, '16')).toContainText('0x00000010 ?? ??');
    await showMemory(window, 'nonsense');
    await expect(window.page.getByRole('region', { name: 'Memory' })).toContainText('No symbol');
  });
}

test('a core of another processor opens with no gdb, or with one that fails', async ({ open }) => {
  const program = compile(SOURCE, { compiler: 'aarch64-linux-gnu-gcc', flags: ['-static'] });
  const core = makeQemuCore('qemu-aarch64', program, { args: ['null_pointer'] });
  const without = await open([core], { env: { PATH: scratchFolder() } });
  await expect(without.console).toContainText('No gdb for aarch64 was found');
  await expect(without.variable('value')).toContainText('= 6');
  const broken = await open([core, program, '--gdb', '/bin/false']);
  await expect(broken.console).toContainText('/bin/false did not start as gdb');
  await expect(broken.variable('value')).toContainText('= 6');
});

test('an archive is unpacked with progress, can be cancelled, and leaves nothing', async ({
  open,
}) => {
  const folder = scratchFolder();
  const core = coreOf('divide');
  const small = join(folder, 'report.txt');
  fs.writeFileSync(small, execFileSync('zstd', ['-c', core]));
  const endless = endlessArchive(core);
  const temporary = scratchFolder();
  const leftovers = () => fs.readdirSync(temporary).filter((name) => name.startsWith('faultline'));

  const window = await open([], { env: { TMPDIR: temporary } });
  await drop(window, [endless]);
  await expect(window.page.getByRole('progressbar', { name: 'Unpacking endless' })).toBeVisible();
  expect(heldIn(temporary, window.app.process().pid!)).toHaveLength(1);
  await window.page.getByRole('button', { name: 'Cancel' }).click();
  await expect(window.page.getByRole('progressbar')).toHaveCount(0);
  expect(heldIn(temporary, window.app.process().pid!)).toEqual([]);

  await window.answerFileDialog(small);
  await window.page.getByRole('button', { name: 'Open a core dump' }).click();
  await expect(reportOf(window)).toContainText('SIGFPE');
  await servedByGdb(window);
  await window.close();
  expect(leftovers()).toEqual([]);
});

test('bad files get one line, and a truncated core gives what survives', async ({ open }) => {
  const core = coreOf('null_pointer');
  const whole = fs.readFileSync(core);
  const write = (name: string, content: Buffer | string) => {
    fs.writeFileSync(join(dirname(core), name), content);
    return join(dirname(core), name);
  };
  const window = await open([core, ...NATIVE]);
  const report = reportOf(window);
  await expect(selectedIn(report)).toContainText('store');
  await drop(window, [write('empty', '')]);
  await expect(window.notice('empty is empty')).toBeVisible();
  await drop(window, [write('notes', 'Not a core at all')]);
  await expect(window.notice('notes is not an ELF file')).toBeVisible();
  await drop(window, [
    write('damaged', Buffer.concat([whole.subarray(0, 64), Buffer.alloc(9000)])),
  ]);
  await expect(window.notice('damaged is corrupt')).toBeVisible();
  await expect(window.variable('value')).toContainText('= 6');

  await drop(window, [write('half', whole.subarray(0, whole.length / 2))]);
  await expect(report).toContainText(/truncated: [\d,]+ of its [\d,]+ bytes/);
  await expect(report).toContainText('The backtrace stops here');
  await drop(window, [write('stub', whole.subarray(0, 700))]);
  await expect(window.status).toContainText('No thread survives');
});

test('half a million frames are folded, and the outermost is a click away', async ({ open }) => {
  const window = await open([coreOf('ping')]);
  const report = reportOf(window);
  await expect(report).toContainText(/Stack overflow.* 5\d\d,\d{3} frames/);
  await expect(report).toContainText(/These 2 frames repeat [\d,]+ times/);
  await expect(window.engine).toContainText('at the console');
  await report.getByRole('treeitem').filter({ hasText: 'main' }).click();
  await expect(window.variable('argc')).toContainText('= 2');
  await window.gdb('print sizeof(struct node) * 100');
  await expect(window.console).toContainText('= 1600');
  await expect(selectedIn(report)).toContainText('main');
});

test('a live session saves a core, and is not ended or rearranged by one', async ({ debug }) => {
  const source = 'live/steps.c';
  const window = await debug(compile(source));
  await window.runTo(source, '// third');
  const core = join(scratchFolder(), 'it\'s "saved" $HOME\né ');
  await window.answerFileDialog(core);
  await window.command('Save Core Dump');
  await expect(window.notice('The core dump was saved')).toBeVisible();
  expect(fs.readdirSync(dirname(core))).toHaveLength(1);
  await window.answerFileDialog(join(core, 'inside a file'));
  await window.command('Save Core Dump');
  await expect(window.notice('The core dump was not saved')).toBeVisible();
  await window.command('Show Memory');
  await expect(await showMemory(window, '&total')).toContainText('0a 00 00 00');

  await drop(window, [core]);
  await window.dialog.getByRole('button', { name: 'Cancel' }).click();
  await expect(window.dialog).toHaveCount(0);
  await window.pressUntil('F10', 'Stopped after a step');
  await drop(window, [core]);
  await window.submit('End Session');
  await expect(selectedIn(reportOf(window))).toContainText('main');
  await expect(window.variable('total')).toContainText('= 10');
  await expect(window.breakpoints).toHaveCount(0);

  await window.answerFileDialog(compile(source));
  await window.pressUntil('Control+O', 'Ready');
  await expect(window.breakpoint(1)).toContainText('steps.c');
  await expect(window.page.getByRole('region', { name: 'Memory' })).toBeVisible();
  await expect(reportOf(window)).toHaveCount(0);
});
