import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expandUse } from './expand';

const DEFINITIONS = [
  'ONE 1',
  'EMPTY ',
  'SELF SELF + ONE',
  'PING PONG',
  'PONG PING',
  'NEGATIVE -ONE',
  'MINUS(x) -x',
  'TWICE(x) x + x',
  'ALIAS TWICE',
  'APPLY(f,x) f(x)',
  'TEXT(x) #x',
  'TEXT_OF(x) TEXT(x)',
  'JOIN(a,b) a ## b',
  'JOIN3(a,b,c) a ## b ## c',
  'NOTHING() none',
  'LOG(format,...) printf(format, ## __VA_ARGS__)',
  'NAMED(first,rest...) call(rest, first)',
  'MAYBE(a,...) f(a __VA_OPT__(,) __VA_ARGS__)',
  'GROW(x) GROW(x x)',
];
const byName = new Map(DEFINITIONS.map((text) => [/^\w+/.exec(text)![0], text]));
const expand = (use: string) => expandUse(use, (name) => byName.get(name));

function byGcc(uses: string[]): string[] {
  const input = [...DEFINITIONS.map((text) => `#define ${text}`), ...uses.map((use) => `@ ${use}`)];
  const output = execFileSync('gcc', ['-E', '-P', '-xc', '-'], { input: input.join('\n') });
  return output.toString().split('@').slice(1);
}

const unspaced = (text = '') => text.replace(/\s/g, '');

test('expands as gcc does', () => {
  const { use } = fc.letrec<{ use: string; argument: string }>((tie) => ({
    argument: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('', 'x', '(a, b)', '"s,\\""', 'ONE', 'EMPTY', 'SELF', 'PING'),
      tie('use'),
    ),
    use: fc.oneof(
      fc
        .tuple(
          fc.constantFrom('TWICE', 'ALIAS', 'TEXT', 'TEXT_OF', 'GROW', 'LOG', 'MAYBE'),
          tie('argument'),
        )
        .map(([name, argument]) => `${name}(${argument})`),
      fc
        .tuple(fc.constantFrom('NAMED', 'MAYBE'), tie('argument'), tie('argument'))
        .map(([name, first, second]) => `${name}(${first}, ${second})`),
    ),
  }));
  const uses = [
    ...['SELF', 'PING', 'EMPTY', 'APPLY(TWICE, ONE)', 'NOTHING()', 'LOG("%d", ONE, 2)'],
    ...['JOIN(O, NE)', 'JOIN(, ONE)', 'JOIN(ONE, ONE)', 'JOIN3(a, , c)', 'JOIN(<, <=)'],
    ...fc.sample(use, 300),
  ];
  const expected = byGcc(uses);
  expect(uses.map((each) => [each, unspaced(expand(each))])).toEqual(
    uses.map((each, at) => [each, unspaced(expected[at])]),
  );
});

test('reads a use as far as its arguments go, and keeps tokens apart', () => {
  expect(expand('TWICE(a /* ) */,\n b) + ONE')).toBe('a + a');
  expect(expand('ONE + ONE')).toBe('1');
  expect(expand('MINUS(NEGATIVE)')).toBe('- -1');
  expect(expand('TEXT( a  +  "b" )')).toBe('"a + \\"b\\""');
  expect(expand('TWICE;')).toBeUndefined();
  expect(expand('TWICE(never closed')).toBeUndefined();
  expect(expand('ALIAS;')).toBe('TWICE');
});

test('gives up on an expansion that explodes, and takes any text', () => {
  expect(expand(`${'TWICE('.repeat(40)}x${')'.repeat(40)}`)).toBeUndefined();
  fc.assert(fc.property(fc.string(), (text) => expand(`ONE ${text}`) === '1'));
});
