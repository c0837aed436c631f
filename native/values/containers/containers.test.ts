import { execFileSync } from 'node:child_process';
import { beforeAll, describe, expect, it } from 'vitest';
import { fixture, scratchFolder } from '../../../e2e/support/compile';
import { makeCore } from '../../../e2e/support/cores';
import { buildValues, Crash } from '../../../e2e/support/gdb-values';

const PRINTERS = [
  'python import sys; sys.path.insert(0, "/usr/share/gcc/python")',
  'python from libstdcxx.v6 import register_libstdcxx_printers; register_libstdcxx_printers(None)',
];

const CONTAINERS = [
  ...['brief', 'lengthy', 'with_nul', 'blank', 'wide', 'view'],
  ...['numbers', 'none', 'many', 'words', 'rows', 'switches'],
  ...['unique', 'closing', 'released', 'shared', 'weak', 'expired', 'unset'],
];

const valuesOf = (crash: Crash, frame: string, ...expressions: string[]) =>
  crash.evaluate(frame, expressions).map(({ value }) => value);

it.each(['g++ -O2 -D_GLIBCXX_USE_CXX11_ABI=0', 'clang++ -std=c++17 -O0 -fstandalone-debug'])(
  "libstdc++'s types read as with its own printers, %s",
  (command) => {
    const crash = new Crash(buildValues('classes.cpp', command));
    const expected = crash.evaluateInGdb('library', CONTAINERS, PRINTERS).map(({ value }) => value);
    expect(valuesOf(crash, 'library', ...CONTAINERS)).toEqual(expected);
  },
);

describe('libstdc++ containers', () => {
  let crash: Crash;
  beforeAll(() => {
    crash = new Crash(buildValues('classes.cpp', 'g++ -O0'));
  });

  it('read as with its own printers', () => {
    const expected = crash.evaluateInGdb('library', CONTAINERS, PRINTERS).map(({ value }) => value);
    expect(valuesOf(crash, 'library', ...CONTAINERS)).toEqual(expected);
  });

  it('read the same where clang leaves parts of their types out', () => {
    const sparse = new Crash(buildValues('classes.cpp', 'clang++ -std=c++17 -O2'));
    const withoutAddresses = (source: Crash) =>
      valuesOf(source, 'library', ...CONTAINERS).map((value) => value.replace(/0x\w{6,}/, '0x…'));
    expect(withoutAddresses(sparse)).toEqual(withoutAddresses(crash));
  });

  it('can be indexed and dereferenced', () => {
    expect(
      valuesOf(
        crash,
        'library',
        'rows[1][1].y',
        'words[1][0]',
        'switches[69]',
        'unique->x',
        '*shared',
      ),
    ).toEqual(['6', "116 't'", 'true', '7', '{x = 11, y = 12}']);
    expect(() => valuesOf(crash, 'library', 'numbers[3]')).toThrow('The length is 3');
  });

  it('have their elements as children', () => {
    expect(crash.scope('library').evaluate('lengthy').children(399, 9)).toMatchObject([
      { expression: 'lengthy[399]' },
    ]);
    const many = crash.scope('library').evaluate('many');
    expect(many.childCount()).toBe(1_000_000);
    expect(
      many.children(999_999, 10).map((child) => [child.expression, child.value.summary()]),
    ).toEqual([['many[999999]', '7']]);
  });

  it('say so if they hold garbage, and then show their fields', () => {
    expect(valuesOf(crash, 'library', '*endless', '*reversed', '*broken')).toEqual([
      expect.stringMatching(/^<(invalid )?std::vector/),
      '<invalid std::vector>',
      '<error: Cannot access memory at address 0x1000>',
    ]);
    expect(crash.scope('library').evaluate('*endless').children(0, 10)[0]?.name).toContain(
      '_Vector_base',
    );
  });
});

describe('Rust', () => {
  let crash: Crash;
  beforeAll(() => {
    const program = `${scratchFolder()}/shapes`;
    execFileSync('rustc', ['-g', fixture('values/shapes.rs'), '-o', program]);
    crash = new Crash(program, makeCore(program, { args: ['crash'] }));
  });

  it('values read as the program itself prints them', () => {
    const printed = execFileSync(crash.program, { encoding: 'utf8' }).trim().split('\n');
    const shown = crash
      .scope('shapes::inspect<u16>')
      .variables()
      .map(({ name, value }) => `${name} = ${value.summary()}`);
    expect(printed.length).toBeGreaterThan(10);
    expect(shown).toEqual(expect.arrayContaining(printed));
  });

  it('expressions reach into tuples, variants, slices and boxes', () => {
    expect(
      valuesOf(
        crash,
        'inspect<u16>',
        'tuple.2',
        'shapes[2].height',
        'vector[0].0',
        'slice[1]',
        'boxed.y',
      ),
    ).toEqual(['"three"', '3', '1', '3', '0.25']);
  });
});
