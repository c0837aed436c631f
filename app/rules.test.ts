import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parsePlace } from './breakpoint-rules';
import { toDprintfFormat, toLogMessage } from './log-message';
import { shortName } from './names';
import { isSystemSource } from './paths';
import { joinWords, splitWords } from './shell-words';

it('joins words so that both a shell and the dialog split them back', () => {
  const word = fc.string({ unit: fc.constantFrom(...' \t\n\'"\\$*~;&#aé=') });
  fc.assert(
    fc.property(
      fc.array(word),
      (words) => void expect(splitWords(joinWords(words))).toEqual(words),
    ),
  );
  const [words = []] = fc.sample(fc.array(word, { minLength: 200, maxLength: 200 }), 1);
  const echoed = execFileSync('sh', ['-c', `printf '%s\\0' ${joinWords(words)}`], {
    encoding: 'utf8',
  });
  expect(echoed.split('\0').slice(0, -1)).toEqual(words);
});

it('splits typed arguments without expanding them', () => {
  expect(splitWords(`~foo $X * "a b" c\\ d ''`)).toEqual(['~foo', '$X', '*', 'a b', 'c d', '']);
  expect(() => splitWords("it's")).toThrow('never closed');
});

it('turns a log message into a dprintf format and back', () => {
  const message = '100% "of" {{all}} \\ {a[i]} and {f(x, y)}';
  const format = toDprintfFormat(message);
  expect(format).toBe(
    '"100%% \\"of\\" {all} \\\\ %s and %s\\n", $_as_string(a[i]), $_as_string(f(x, y))',
  );
  expect(toLogMessage(format)).toBe(message);
  expect(toLogMessage('"%d\\n", n')).toBe('"%d\\n", n');
  expect(() => toDprintfFormat('open {')).toThrow('no partner');
});

it.each([
  ['a.c:12', { file: 'a.c', line: 12 }],
  ['/my dir/a.c:3', { file: '/my dir/a.c', line: 3 }],
  ['main:again', { spec: 'main:again' }],
  ['main:12', { spec: 'main:12' }],
  ['-source a.c -line 3', { spec: '-source a.c -line 3' }],
])('reads the place %s', (spec, place) => {
  expect(parsePlace(spec)).toEqual(place);
});

it.each([
  ['max<int>', 'max<int>'],
  ['std::vector<Point, std::allocator<Point> >::push_back', 'std::vector<…>::push_back'],
  ['Stream::operator<<', 'Stream::operator<<'],
  ['Ptr<a_very_long_template_argument>::operator->', 'Ptr<…>::operator->'],
])('shortens %s', (name, short) => {
  expect(shortName(name)).toBe(short);
});

it("knows Rust's library from the user's code, whoever built the toolchain", () => {
  const roots = [
    '/rustc/59807616e',
    '/usr/src/rustc-1.96.0',
    '/opt/rustup/toolchains/stable/lib/rustlib/src/rust',
    '/usr/src/app',
  ];
  const verdicts = roots.map((root) => isSystemSource(`${root}/library/std/src/rt.rs`));
  expect(verdicts).toEqual([true, true, true, false]);
});
