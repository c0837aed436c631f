import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { reportOf } from '../../e2e/support/backtraces';
import { compileTo, fixture, lineOf, scratchFolder } from '../../e2e/support/compile';
import { makeCore } from '../../e2e/support/cores';
import type { CoreOptions } from '../core/core-dump';
import { ElfFile } from '../elf/elf-file';

const source = fixture('crashes/library.c');
const buildIdOf = (path: string) => ElfFile.open(path).buildId!;

/** A program that crashed in its library, both in a folder that the core is not in. */
function crashInLibrary(...libraryFlags: string[]) {
  const folder = scratchFolder();
  const flags = ['-shared', '-fPIC', ...libraryFlags];
  const library = compileTo(join(folder, 'libstore.so'), source, { flags });
  const program = compileTo(join(folder, 'host'), source, { flags: ['-DHOST', library] });
  const core = makeCore(program);
  const report = (options?: CoreOptions) => reportOf(core, options);
  const top = (options?: CoreOptions) => report(options).threads[0]!.frames[0]!;
  return { folder, library, program, core, report, top };
}

function move(from: string, to: string): string {
  fs.mkdirSync(dirname(to), { recursive: true });
  fs.renameSync(from, to);
  return to;
}

const STORE = { function: 'library_store', line: lineOf(source, "the library's store") };

test('a library that has gone is named, and is found again wherever it is put', () => {
  const { library, core, report, top } = crashInLibrary();
  expect(top()).toMatchObject(STORE);
  const buildId = buildIdOf(library);
  let place = move(library, join(scratchFolder(), 'renamed'));

  const without = report();
  expect(without.warnings).toEqual([expect.stringContaining(`not found: ${library}`)]);
  expect(without.modules).toContainEqual(
    expect.objectContaining({ path: library, status: 'missing', buildId }),
  );
  expect(without.threads[0]!.frames).toMatchObject([
    { module: 'libstore.so', line: undefined },
    { function: 'main', guessed: true },
  ]);

  expect(top({ moduleFiles: { [library]: place } })).toMatchObject(STORE);
  expect(top({ extraFiles: [place] })).toMatchObject(STORE);
  const sysroot = scratchFolder();
  place = move(place, join(sysroot, library));
  expect(top({ sysroot })).toMatchObject(STORE);
  move(place, join(dirname(core), 'libstore.so'));
  expect(top()).toMatchObject(STORE);
});

test('another build of the program is refused, with both build ids', () => {
  const { program, library, report } = crashInLibrary();
  const original = move(program, join(scratchFolder(), 'original'));
  compileTo(program, source, { flags: ['-DHOST', '-O1', library] });

  const { warnings, modules, threads } = report();
  expect(warnings).toHaveLength(1);
  expect(warnings[0]).toContain(buildIdOf(original));
  expect(warnings[0]).toContain(buildIdOf(program));
  expect(modules[0]).toMatchObject({ isProgram: true, status: 'other-build', file: program });
  expect(threads[0]!.frames[1]).toMatchObject({ module: 'host', function: undefined });
  expect(report({ program: original }).warnings).toEqual([]);
});

test('a supplied file that cannot serve is an error, not a silence', () => {
  const { core, report } = crashInLibrary();
  expect(() => report({ program: `${core}.absent` })).toThrow(/does not exist/);
  expect(() => report({ program: core })).toThrow(/not a program or library for x86-64/);
  expect(() => report({ sysroot: core })).toThrow(/not a folder/);
});

describe('debug information in a separate file', () => {
  function split(library: string): string {
    const debug = `${library}.debug`;
    execFileSync('objcopy', ['--only-keep-debug', '--compress-debug-sections', library, debug]);
    execFileSync('objcopy', ['--strip-debug', `--add-gnu-debuglink=${debug}`, library]);
    return debug;
  }

  test('is found by build id, even when the library is not', () => {
    const { library, top } = crashInLibrary();
    const sysroot = scratchFolder();
    const name = buildIdOf(library).replace(/^../, '$&/');
    move(split(library), join(sysroot, `usr/lib/debug/.build-id/${name}.debug`));
    expect(top().line).toBeUndefined();
    expect(top({ sysroot })).toMatchObject(STORE);
    fs.rmSync(library);
    expect(top({ sysroot })).toMatchObject(STORE);
  });

  test('is found by debuglink, if its checksum holds', () => {
    const { folder, library, top } = crashInLibrary('-Wl,--build-id=none');
    const debug = move(split(library), join(folder, '.debug/libstore.so.debug'));
    expect(top()).toMatchObject(STORE);
    fs.appendFileSync(debug, 'changed');
    expect(top().line).toBeUndefined();
  });

  test.each([[[]], [['--dwarf-5']]])('is completed from the file that dwz %j shares', (flags) => {
    const folder = scratchFolder();
    const program = compileTo(join(folder, 'one'), fixture('crashes/crash.c'));
    fs.copyFileSync(program, join(folder, 'two'));
    execFileSync('dwz', [...flags, '-m', 'shared.debug', 'one', 'two'], { cwd: folder });
    const core = makeCore(program, { args: ['null_pointer'] });
    const innermost = () => reportOf(core).threads[0]!.frames[0]!.function;
    expect(innermost()).toBe('store');
    fs.rmSync(join(folder, 'shared.debug'));
    expect(innermost()).not.toBe('store');
  });
});
