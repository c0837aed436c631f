import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { compile, fixture, scratchFolder } from '../../e2e/support/compile';
import { maximumLength } from './cursor';
import { demangle, demangledName } from './demangle';

function run(command: string, flags: string[], input?: string): string[] {
  const output = execFileSync(command, flags, { input, encoding: 'utf8', maxBuffer: Infinity });
  return output.trimEnd().split('\n');
}

const symbolsOf = (path: string, ...flags: string[]) =>
  run('nm', ['--just-symbols', ...flags, path]).filter((name) => /^_[ZR]/.test(name));

const cppSymbols = (name: string, ...flags: string[]) =>
  symbolsOf(compile(`mangling/${name}`, { flags: ['-std=c++20', '-g0', '-w', '-c', ...flags] }));

function rustSymbols(...flags: string[]): string[] {
  const output = join(scratchFolder(), 'names.o');
  run('rustc', ['--emit=obj', '-o', output, ...flags, fixture('mangling/names.rs')]);
  return symbolsOf(output);
}

const sources = {
  'libstdc++': () => symbolsOf(run('g++', ['-print-file-name=libstdc++.so.6'])[0]!, '--dynamic'),
  'C++ names': () => cppSymbols('names.cpp'),
  'C++ expressions': () => cppSymbols('expressions.cpp'),
  'C++ clones': () => cppSymbols('clones.cpp', '-O2'),
  "Rust's default scheme": () => rustSymbols(),
  'Rust v0': () => rustSymbols('-Csymbol-mangling-version=v0'),
};
const symbols = new Map<string, string[]>();
beforeAll(() => Object.entries(sources).forEach(([name, list]) => symbols.set(name, list())));

/** It loses count of substitutions after `alignof`, and takes a destructor call for `operator~`. */
const misreadByCppFilt = /^_Z(9alignment|11destruction)I/;

function differences(names: string[], ours: (name: string) => string, ...flags: string[]) {
  expect(names.length).toBeGreaterThan(0);
  const expected = run('c++filt', flags, names.join('\n'));
  return (
    names
      .map((name, index) => ({ name, ours: ours(name), theirs: expected[index] }))
      // c++filt gives up on a few valid names, and leaves letters beyond ASCII escaped.
      .filter(
        ({ name, ours, theirs }) => ours !== theirs && theirs !== name && !theirs?.includes('$u'),
      )
  );
}

describe.each(Object.keys(sources))('%s', (source) => {
  it('demangles every symbol', () => {
    expect(symbols.get(source)!.filter((name) => demangle(name) === name)).toEqual([]);
  });

  it('prints what c++filt prints', () => {
    const names = symbols.get(source)!.filter((name) => !misreadByCppFilt.test(name));
    expect(differences(names, demangle)).toEqual([]);
  });

  it('shortens names as c++filt does', () => {
    // c++filt keeps the signature of a thunk's target, and the `const` of a default argument's lambda.
    const names = symbols.get(source)!.filter((name) => !/^_Z(T[hvc]|GT)|Ed_N/.test(name));
    const unversioned = names.map((name) => name.replace(/@.*/, ''));
    expect(differences(unversioned, demangledName, '--no-params', '--no-verbose')).toEqual([]);
  });
});

it('counts the operand of alignof as a substitution', () => {
  expect(symbols.get('C++ expressions')!.map(demangle)).toContain(
    'decltype ((void)(alignof (int))) alignment<int>(int)',
  );
});

describe('a name for a backtrace', () => {
  it.each([
    ['C++ names', 'shapes::largest<int>'],
    ['C++ names', 'shapes::Point::area'],
    ['C++ names', 'non-virtual thunk to shapes::Pair::~Pair'],
    ['libstdc++', 'std::ostream::flush'],
    ["Rust's default scheme", 'names::größe'],
    ["Rust's default scheme", 'names::計算'],
    ['Rust v0', 'names::計算'],
    ['Rust v0', "names::values::<-7, true, 'x'>"],
  ])('in %s is %s', (source, name) => {
    expect(symbols.get(source)!.map(demangledName)).toContain(name);
  });

  it('is the same for a function and its clones', () => {
    const clones = symbols.get('C++ clones')!;
    expect(clones.map(demangle)).toContain('work::checked(int) [clone .cold]');
    expect(new Set(clones.map(demangledName))).toEqual(new Set(['work::checked', 'work::scaled']));
  });

  it('still tells a PLT stub from its target', () => {
    expect(demangledName('_ZN2ns5parseEi@plt')).toBe('ns::parse@plt');
  });
});

it('prints any nesting of declarators as c++filt does', () => {
  const { value } = fc.letrec<Record<'value' | 'object' | 'target', string>>((tie) => {
    const join = (...parts: (string | fc.Arbitrary<string>)[]) =>
      fc
        .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
        .map((texts) => texts.join(''));
    const callable = join('F', tie('value'), tie('value'), 'E');
    return {
      value: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom('i', '1A', 'N1a1BE'),
        join(fc.constantFrom('P', 'M1C'), tie('target')),
        join('1TI', fc.constantFrom('', 'R', 'O'), tie('target'), 'E'),
      ),
      object: fc.oneof(tie('value'), join('K', tie('value')), join('A2_', tie('value'))),
      target: fc.oneof(tie('object'), join('A3_', tie('object')), callable),
    };
  });
  const names = fc.sample(value, 2000).flatMap((type) => [`_Z1f${type}`, `_Z1fI${type}ET_RKT_`]);
  expect(differences(names, demangle)).toEqual([]);
});

describe('hostile names', () => {
  it.each(['', 'main', 'i', '_Z', '_R', '_Reset', '_ZN3foo', '_Z9f', '_Z1fS_', '_Z1fT_', '_Z1fv.'])(
    'leaves "%s" as it is',
    (name) => expect(demangle(name)).toBe(name),
  );

  const substitution = (index: number) => `S${index.toString(36).toUpperCase()}_`;
  const doublings = Array.from({ length: 80 }, (_, index) => substitution(index).repeat(2));
  it.each([
    ['deep pointers', `_Z1f${'P'.repeat(100_000)}i`],
    ['deep templates', `_Z1f${'1AI'.repeat(20_000)}i${'E'.repeat(20_000)}`],
    ['deep local names', `_Z${'Z'.repeat(100_000)}`],
    ['deep expressions', `_Z1fIX${'ng'.repeat(50_000)}Li1EEEvv`],
    ['long scopes', `_ZN${'1a'.repeat(50_000)}E`],
    ['exponential text', `_Z1f1AIiE${doublings.map((pair) => `S_I${pair}E`).join('')}`],
    ['exponential backtracking', `_ZN1Acv${'T_IN1Acv'.repeat(50)}i${'EE'.repeat(50)}Ev`],
    ['an argument that is its own parameter', '_Z1fIT_EvT_'],
    ['deep Rust types', `_RIC1a${'S'.repeat(100_000)}hE`],
    ['a Rust back reference to itself', '_RNvB_1a'],
    ['countless lifetimes', '_RIC1aFGzzzzzzzz_EuE'],
  ])('gives up on %s', (_, name) => expect(demangle(name) === name).toBe(true));

  it('ends on mutated symbols, with bounded text', () => {
    const symbol = fc.oneof(...[...symbols.values()].map((names) => fc.constantFrom(...names)));
    const insertion = fc.oneof(
      fc.stringMatching(/^[\w$.]{0,3}$/),
      symbol.map((name) => name.slice(2)),
    );
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), insertion), {
      minLength: 1,
      maxLength: 3,
    });
    const property = fc.property(symbol, edits, (name, changes) => {
      for (const [place, removed, inserted] of changes) {
        const start = place % (name.length + 1);
        name = name.slice(0, start) + inserted + name.slice(start + removed);
      }
      for (const text of [demangle(name), demangledName(name)]) {
        expect(text.length).toBeLessThanOrEqual(maximumLength);
        expect(text === '').toBe(name === '');
      }
    });
    fc.assert(property, { numRuns: 5000 });
  });
});
