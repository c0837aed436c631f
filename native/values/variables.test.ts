import { execFileSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { makeCore, makeQemuCore } from '../../e2e/support/cores';
import { buildValues, Crash, type ShownFrame } from '../../e2e/support/gdb-values';

/** Leaves out where gdb's wording differs and its facts do not. */
function normalised(value: string): string {
  // gdb decodes the symbols of some static locals as if they were Ada's.
  const text = value
    .replace(/<(?:make_hidden[.[])?instance[.\d\]]*>/, '<instance>')
    // It also prints the NULs that are left in an array after its text.
    .replace(/(\\000)+"(?=[,}]|$)|", '\\000' <repeats \d+ times>(?=, \w|}|$)/g, '"');
  const onlyMissingParts = /^\{((\w+ = )?<optimized out>( <repeats \d+ times>)?(, )?)+\}$/;
  return onlyMissingParts.test(text) ? '<optimized out>' : text;
}

function linesOf(stack: ShownFrame[], ignored: string[]): string[][] {
  return stack.map(({ variables }) =>
    variables
      .filter(({ name }) => !ignored.includes(name))
      .map(({ name, value }) => `${name} = ${normalised(value)}`)
      .sort(),
  );
}

/** @param ignored Variables that gdb 13 gets wrong in this build. */
function expectSameAsGdb(crash: Crash, atLeast: number, ignored: string[] = []) {
  const expected = linesOf(crash.stackInGdb(), ignored);
  expect(linesOf(crash.stack(), ignored)).toEqual(expected);
  expect(expected.flat().filter((line) => !line.includes('<optimized')).length).toBeGreaterThan(
    atLeast,
  );
}

describe('variables equal those of gdb', () => {
  it.each([
    'gcc -O0',
    'gcc -O0 -gdwarf-2 -gstrict-dwarf -no-pie',
    'gcc -O2 -gdwarf-3',
    'gcc -O2 -gdwarf-4 -flto',
    'gcc -O2 -gdwarf64 -static',
    'clang -O0 -gdwarf-4',
  ])('C, %s', (command) => expectSameAsGdb(new Crash(buildValues('kinds.c', command)), 50));

  it('C, clang -O2', () => {
    // gdb shows an array of which nothing is left as 0x0.
    expectSameAsGdb(new Crash(buildValues('kinds.c', 'clang -O2')), 45, ['squares']);
  });

  it.each(['gcc -O2', 'gcc -O2 -gdwarf-4', 'gcc -O2 -flto'])(
    'in pieces, implicit, computed and known from call sites, %s',
    (command) => expectSameAsGdb(new Crash(buildValues('optimised.c', command)), 25),
  );

  it('in optimised code from clang', () => {
    const crash = new Crash(buildValues('optimised.c', 'clang -O2'));
    // gdb invents the missing end of one, and rejects the other's expression.
    expectSameAsGdb(crash, 12, ['half', 'flags']);
    const [half, flags] = crash.evaluate('pieces', ['half', 'flags']);
    expect(half?.value).toBe('{first = 11, second = <optimized out>}');
    expect(flags?.value).toBe('{a = 10, b = 300, rest = 9}');
  });

  it.each([
    ['i386', 'gcc -m32'],
    ['arm', 'arm-none-eabi-gcc -mcpu=cortex-a7 -mfloat-abi=hard'],
  ])('on 32-bit %s', (processor, compiler) => {
    const program = buildValues('optimised.c', `${compiler} -O2 -w -nostdlib -static -Wl,-e,main`);
    // qemu saves no floating-point registers, for which gdb has another word.
    expectSameAsGdb(new Crash(program, makeQemuCore(`qemu-${processor}`, program)), 15, ['real']);
  });

  it('on AArch64, whose long double has 128 bits', () => {
    const program = buildValues('kinds.c', 'aarch64-linux-gnu-gcc -O0 -static');
    expectSameAsGdb(new Crash(program, makeQemuCore('qemu-aarch64', program)), 50);
  });

  it.each(['g++ -O0', 'g++ -O2 -gdwarf-4 -fdebug-types-section', 'clang++ -std=c++17 -O2'])(
    'C++, %s',
    (command) => {
      const crash = new Crash(buildValues('classes.cpp', command));
      // The containers have their own test, and gdb fails on std::nullptr_t and clang's closure.
      const containers = crash
        .scope('library')
        .variables()
        .map(({ name }) => name);
      expectSameAsGdb(crash, 12, [
        ...containers,
        'null',
        ...(command.startsWith('clang') ? ['call'] : []),
      ]);
    },
  );

  it.each([4, 5])('after dwz has moved DWARF %i to a shared file', (version) => {
    const program = buildValues('kinds.c', `gcc -O2 -gdwarf-${version}`);
    copyFileSync(program, `${program}-twin`);
    execFileSync('dwz', ['-m', `${program}.shared`, program, `${program}-twin`]);
    expect(execFileSync('readelf', ['-SW', program], { encoding: 'utf8' })).toContain('altlink');
    expectSameAsGdb(new Crash(program), 50);
  });

  it("in Debian's python3.11d and libc", () => {
    const python = '/usr/bin/python3.11d';
    const script =
      'import json, os; json.loads("[1]", parse_int=lambda _: max([1], key=lambda _: os.abort()))';
    expectSameAsGdb(new Crash(python, makeCore(python, { args: ['-c', script] })), 150);
  });
});

it('names types as gdb does', () => {
  const crash = new Crash(buildValues('kinds.c', 'gcc -O0'));
  const typesOf = (stack: ShownFrame[]) =>
    stack.flatMap(({ variables }) => variables.map(({ name, type }) => `${name}: ${type}`)).sort();
  const expected = typesOf(crash.stackInGdb()).map((line) => line.replace('variable length', '4'));
  expect(typesOf(crash.stack())).toEqual(expected);
});
