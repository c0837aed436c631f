import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { breakAt } from '../../app/breakpoint-rules';
import { compileTo, lineOf, scratchFolder } from '../../e2e/support/compile';
import { openLive } from '../../e2e/support/live-session';

/** The program finds `outer` by its RUNPATH, and that finds `inner` only by LD_LIBRARY_PATH. */
function project(...flags: string[]) {
  const folder = scratchFolder();
  const build = (output: string, name: string, text: string, ...more: string[]) => {
    writeFileSync(join(folder, name), text);
    return compileTo(join(folder, output), join(folder, name), { flags: [...more, ...flags] });
  };
  for (const name of ['lib', 'elsewhere']) mkdirSync(join(folder, name));
  const mark = join(folder, 'ran');
  build(
    'elsewhere/libinner.so',
    'inner.c',
    `#include <stdio.h>
__attribute__((constructor)) static void begin(void) { fclose(fopen("${mark}", "w")); }
static int hidden(int n) { return n + 1; }
int inner(int n) { return hidden(n); }\n`,
    ...['-shared', '-fPIC'],
  );
  build(
    'lib/libouter.so',
    'outer.cpp',
    'extern "C" int inner(int);\nnamespace shop {\nint price(int n) {\n  return inner(n);\n}\n}\n',
    ...['-shared', '-fPIC', `-L${folder}/elsewhere`, '-linner'],
  );
  const program = build(
    'program',
    'main.cpp',
    'namespace shop { int price(int); }\nint main() { return shop::price(-1); }\n',
    ...[`-L${folder}/lib`, '-louter', `-Wl,-rpath,$ORIGIN/lib,-rpath-link,${folder}/elsewhere`],
  );
  const settings = { cwd: folder, env: [{ name: 'LD_LIBRARY_PATH', value: 'elsewhere' }] };
  return { folder, program, settings, mark };
}

it("finds a linked library's sources and symbols, and runs none of its code", async () => {
  const { folder, program, settings, mark } = project();
  const { ask, run, resume } = await openLive(program);
  const [outer, inner] = [join(folder, 'outer.cpp'), join(folder, 'inner.c')];
  expect(await ask.sourceFiles(undefined)).toContain(outer);
  expect(await ask.sourceFiles(undefined)).not.toContain(inner);
  await ask.setSettings(settings);
  await expect.poll(() => ask.sourceFiles(undefined)).toContain(inner);

  const query = { kind: 'function', pattern: 'price', order: 'match', everywhere: false } as const;
  expect((await ask.searchSymbols({ query, from: 0, count: 9 })).entries).toMatchObject([
    { name: 'shop::price(int)', file: outer, line: 3, address: undefined },
  ]);
  expect(await ask.completeLocation('pri')).toContain('shop::price(int)');
  expect(await ask.locate({ spec: 'price' })).toMatchObject([{ file: outer, line: 3 }]);
  expect(await ask.locate({ spec: '-qualified price' })).toEqual([]);
  expect(await ask.locate({ file: 'inner.c', line: 4 })).toEqual([{ file: inner, line: 4 }]);
  await ask.addBreakpoint(breakAt({ spec: 'price' }));
  await ask.addBreakpointGroup({ pattern: '^hid+en$', template: breakAt({ spec: '' }) });
  utimesSync(outer, new Date(), new Date(Date.now() + 5000));
  expect(await ask.readSource(outer)).toMatchObject({ newerThan: 'libouter.so' });
  expect(existsSync(mark)).toBe(false);

  expect((await run()).selection?.frame).toMatchObject({ file: outer, line: 4 });
  expect((await resume()).selection?.frame).toMatchObject({ function: 'hidden' });
  expect(await ask.locate({ spec: 'price' })).toHaveLength(1);
  expect((await run()).selection?.frame).toMatchObject({ file: outer, line: 4 });
});

it('keeps breakpoints in stripped code wherever it is loaded, run after run', async () => {
  const [{ folder, program, settings }, userData] = [project(), scratchFolder()];
  const library = join(folder, 'elsewhere/libinner.so');
  const [main, hidden] = [
    [program, 'main'],
    [library, 'hidden'],
  ].map(([file, name]) => {
    const listed = execFileSync('nm', [file!], { encoding: 'utf8' });
    execFileSync('strip', [file!]);
    return BigInt(`0x${new RegExp(`^(\\w+) . ${name}$`, 'm').exec(listed)![1]}`);
  });
  const open = async () => {
    const opened = await openLive(program, userData);
    await opened.command('set disable-randomization off');
    const biasOf = async (name: string) =>
      BigInt(
        (await opened.ask.modules(undefined)).find(({ path }) => path.endsWith(name))!.loadBias,
      );
    const expectStop = async (moving: ReturnType<typeof opened.run>, name: string, at?: bigint) =>
      expect(BigInt((await moving).selection!.frame!.pc) - (await biasOf(name))).toBe(at);
    return { ...opened, biasOf, expectStop };
  };

  const first = await open();
  await first.ask.setSettings(settings);
  await first.ask.addBreakpoint(
    breakAt(await first.ask.placeOfInstruction(`0x${main!.toString(16)}`)),
  );
  await first.expectStop(first.run(), 'program', main);
  const address = (await first.biasOf('libinner.so')) + hidden!;
  await first.ask.addBreakpoint(breakAt({ spec: `*0x${address.toString(16)}` }));
  const runAgain = async ({ run, resume, expectStop, consoleText }: typeof first) => {
    await expectStop(run(), 'program', main);
    await expectStop(resume(), 'libinner.so', hidden);
    expect(consoleText()).not.toMatch(/error|not loaded|Cannot/i);
  };
  await runAgain(first);
  await first.resume();
  await expect.poll(() => first.breakpoints().some(({ parked }) => parked)).toBe(true);
  await runAgain({ ...first, run: () => first.stopAfter(() => first.command('run')) });
  await first.session.close();
  await runAgain(await open());
});

it("opens a googletest program on the user's first test", async () => {
  const samples = '/usr/src/googletest/googletest/samples';
  const file = join(samples, 'sample1_unittest.cc');
  const program = compileTo(join(scratchFolder(), 'sample'), join(samples, 'sample1.cc'), {
    compiler: 'g++',
    flags: [file, '-lgtest_main', '-lgtest', '-pthread'],
  });
  const { store, notices } = await openLive(program);
  expect(store.state.entry).toEqual({ file, line: lineOf(file, 'TEST(FactorialTest, Negative)') });
  expect(notices()).toEqual([]);
});
