import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { gdbBacktraces, nativeBacktraces, reportOf, withCore } from '../../e2e/support/backtraces';
import { compile, fixture } from '../../e2e/support/compile';
import { compileRust, makeCore, makeGcore } from '../../e2e/support/cores';

/**
 * Evens out two accidents of gdb's: its pick among the several symbols of one function, and the
 * parameters that it leaves on a name with a lambda in it.
 */
function normalised(stacks: ReturnType<typeof gdbBacktraces>) {
  for (const frame of Object.values(stacks).flat()) {
    if (!frame.file && frame.function) frame.function = 'a symbol';
    frame.function &&= frame.function.replace(/\{lambda.*/, '');
  }
  return stacks;
}

function expectFramesOfGdb(program: string, core: string) {
  const expected = normalised(gdbBacktraces(program, core));
  expect(Object.values(expected).flat().length).toBeGreaterThan(2);
  expect(normalised(nativeBacktraces(core))).toEqual(expected);
}

describe("frames equal gdb's", () => {
  test.each([
    ['gcc', '-O0', 'threads'],
    ['gcc', '-O2', 'threads'],
    ['gcc', '-O2', 'failed_assert'],
    ['gcc', '-O2', 'on_other_stack'],
    ['gcc', '-O2', 'null_call'],
    ['gcc', '-O2', 'in_vdso'],
    ['gcc', '-O2 -gdwarf-4 -no-pie', 'in_handler'],
    ['gcc', '-O0 -gdwarf-4 -static', 'in_handler'],
    ['gcc', '-O2 -static-pie', 'threads'],
    ['gcc', '-O2 -fno-asynchronous-unwind-tables', 'null_pointer'],
    ['clang', '-O2', 'null_pointer'],
  ])('C from %s %s, dying by %s', (compiler, flags, way) => {
    const program = compile('crashes/crash.c', { compiler, flags: flags.split(' ') });
    expectFramesOfGdb(program, makeCore(program, { args: [way] }));
  });

  test('in a core that gdb wrote', () => {
    const program = compile('crashes/crash.c', { compiler: 'gcc', flags: ['-O2'] });
    expectFramesOfGdb(program, makeGcore(program, { args: ['threads'] }));
  });

  test.each([
    ['-O0', ['fill']],
    ['-O2', []],
  ])('C++ at %s', (level, args) => {
    const program = compile('crashes/throw.cpp', { flags: [level] });
    expectFramesOfGdb(program, makeCore(program, { args }));
  });

  test('Rust', () => {
    const program = compileRust('crashes/panic.rs');
    expectFramesOfGdb(program, makeCore(program));
  });

  test("Debian's python3.11d with 9 threads", () => {
    const python = '/usr/bin/python3.11d';
    expectFramesOfGdb(python, makeCore(python, { args: [fixture('crashes/threads.py'), '8'] }));
  });
});

test("the return addresses of a stripped program equal eu-stack's", () => {
  const program = compile('crashes/crash.c', { flags: ['-O2', '-s'] });
  const core = makeCore(program, { args: ['threads'] });
  const listing = execFileSync('eu-stack', ['-q', '--core', core, '-e', program]).toString();
  const expected = listing
    .split('TID ')
    .slice(1)
    .map((thread) => [...thread.matchAll(/0x\w+/g)].map(([pc]) => BigInt(pc)));
  const real = reportOf(core).threads.map(({ frames }) =>
    frames.filter((frame) => !frame.inlined && !frame.tailCall).map(({ pc }) => BigInt(pc)),
  );
  expect(real).toHaveLength(6);
  expect(real).toEqual(expected);
});

test('any frame of a deep stack can be had, with its own registers', () => {
  const core = makeCore(compile('crashes/crash.c'), { args: ['recurse'], stackKilobytes: 256 });
  withCore(core, {}, (dump) => {
    const { total, end } = dump.frames(0, 0, 0);
    expect(total).toBeGreaterThan(10_000);
    expect(end.reason).toBe('outermost');
    expect(dump.frames(0, total - 1, 10).frames).toMatchObject([{ function: 'main' }]);
    expect(
      dump
        .scope(0, total - 1)
        .evaluate('argc')
        .summary(),
    ).toBe('2');
    const frameSize = dump.frame(0, 2).cfa! - dump.frame(0, 1).cfa!;
    expect(dump.frame(0, 9001).cfa).toBe(dump.frame(0, 1).cfa! + 9000n * frameSize);
    expect(() => dump.frame(0, total)).toThrow(/no frame/);
  });
});
