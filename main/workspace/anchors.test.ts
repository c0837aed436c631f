import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SourceText, findAnchor, makeAnchor } from './anchors';

/** An @ marks the line that has the breakpoint, before the edit and, unless it is gone, after. */
function expectToFollow(before: string, after: string, path = 'a.cpp') {
  const markedLine = (text: string) =>
    text.split('\n').findIndex((line) => line.includes('@')) + 1 || undefined;
  const read = (text: string) => new SourceText(path, text.replace('@', ''));
  expect(findAnchor(read(after), makeAnchor(read(before), markedLine(before)!)!)).toBe(
    markedLine(after),
  );
}

const fn = (name: string, ...lines: string[]) =>
  `void ${name}() {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;

describe('a breakpoint follows its statement', () => {
  it.each([
    [
      'past inserted lines',
      fn('f', 'a();', '@b();'),
      `// new\n${fn('f', 'z();', 'a();', '@b();')}`,
    ],
    [
      'among identical lines',
      fn('f', 'x++;', '@x++;', 'x++;'),
      `\n${fn('f', 'y();', 'x++;', '@x++;', 'x++;')}`,
    ],
    [
      'when a copy is added above',
      fn('f', 'a();', 'b();', '@x++;', 'c();'),
      fn('f', 'x++;', 'a();', 'b();', '@x++;', 'c();'),
    ],
    [
      'when another copy is deleted',
      fn('f', 'x++;', 'a();', '@x++;', 'b();'),
      fn('f', 'a();', '@x++;', 'b();'),
    ],
    [
      'by its comment, among copies',
      fn('f', 'x++; // one', '@x++; // two'),
      fn('f', '@x++; // two'),
    ],
    [
      'when only its comment changes',
      fn('f', 'a();', '@b(); // old'),
      fn('f', 'a();', '@b(); /* new */'),
    ],
    [
      'through new spacing and line ends',
      fn('f', '@if (a) {', 'b();', '}'),
      'void f( )\r\n{\r\n\t@if(a)\r\n\t{\r\n\t\tb();\r\n\t}\r\n}\r\n',
    ],
    [
      'when its function moves past a twin',
      fn('f', '@x++;') + fn('g', 'x++;'),
      fn('g', 'x++;') + fn('f', '@x++;'),
    ],
    [
      'when it moves in its function',
      fn('f', '@a();', 'b();', 'c();'),
      fn('f', 'b();', 'c();', '@a();'),
    ],
    [
      'when its function is renamed',
      fn('f', 'a();', '@b();', 'c();'),
      fn('renamed', 'a();', '@b();', 'c();'),
    ],
    [
      'when its function gains a parameter',
      fn('f', '@b();'),
      `\n${fn('f', '@b();').replace('()', '(int n)')}`,
    ],
    [
      'between overloads',
      `void f(int) {\n x++;\n}\nvoid f(char) {\n @x++;\n}`,
      `void f(char) {\n @x++;\n}\nvoid f(int) {\n x++;\n}`,
    ],
    [
      'between classes',
      `struct A {\n${fn('f', 'x++;')}};\nstruct B {\n${fn('f', '@x++;')}};`,
      `struct B {\n${fn('f', '@x++;')}};\nstruct A {\n${fn('f', 'x++;')}};`,
    ],
    [
      'in a constructor with braced members',
      `A::A() : x{1}, y{2} {\n @go();\n}\n${fn('g', 'go();')}`,
      `${fn('g', 'go();')}A::A() : x{1}, y{2} {\n @go();\n}\n`,
    ],
    [
      'past braces in strings and comments',
      fn('f', 'p("}");', "q('}'); // }", '@x++;') + fn('g', 'x++;'),
      fn('g', 'x++;') + fn('f', 'p("}");', "q('}'); // }", '@x++;'),
    ],
    [
      'from a blank line to the statement below',
      fn('f', 'a();', '@', 'b();'),
      fn('f', 'a();', '', '', '@b();'),
    ],
    [
      'when it is changed',
      fn('f', 'a();', '@t *= 2;', 'c();'),
      `\n${fn('f', 'a();', '@t *= 3;', 'c();')}`,
    ],
    [
      'when it is rewritten',
      fn('f', 'a();', '@t *= 2;', 'c();'),
      fn('f', 'a();', '// why', '@grow(&t);', 'c();'),
    ],
    ['when it is all of its function', 'int f() {\n@return 1;\n}', 'int f() {\n\n@return g();\n}'],
    [
      'when it is changed, and its copies are not',
      fn('f', 't *= 2;', '@t *= 2;', 't *= 2;'),
      fn('f', 't *= 2;', '@t *= 3;', 't *= 2;'),
    ],
    [
      'when it is changed into a copy of another',
      fn('f', 't *= 3;', 'a();', '@t *= 2;'),
      fn('f', 't *= 3;', 'a();', '@t *= 3;'),
    ],
    [
      'when it is changed, and lines are added around it',
      fn('f', 'a();', '@t *= 2;', 'c();'),
      fn('f', 'a();', 't += 2;', '@t *= 3;', 'log(t);', 'c();'),
    ],
    [
      'when its neighbours change with it',
      fn('f', 'x = w * 2;', '@y = w * 2;', 'z = w * 2;'),
      fn('f', 'x = w * 3;', '@y = w * 3;', 'z = w * 3;'),
    ],
    [
      'when it is changed, and the line above goes',
      fn('f', 'a();', 'log(t);', '@t *= 2;'),
      fn('f', 'a();', '@t *= 3;'),
    ],
    [
      'when it takes a new parameter',
      fn('f', 'a();', '@t *= 2;', 'c();'),
      fn('f', 'a();', '@t *= n;', 'c();').replace('()', '(int n)'),
    ],
    [
      'in Rust',
      "fn f<'a>(s: &'a str) {\n @go();\n}\nfn g() {\n go();\n}",
      "fn g() {\n go();\n}\nfn f<'a>(s: &'a str) {\n @go();\n}",
    ],
  ])('%s', (_, before, after) => expectToFollow(before, after));

  it('in Ada', () => {
    expectToFollow(
      "begin\n X := 1; -- it's {\n @X := 2;\nend;",
      'begin\n Y := 0;\n X := 1;\n @X := 2; -- two\nend;',
      'a.adb',
    );
  });

  it('through any insertion of other lines', () => {
    const body = fc.array(fc.constantFrom('x++;', 'y++;', 'return;'), {
      minLength: 1,
      maxLength: 120,
    });
    fc.assert(
      fc.property(body, fc.nat(), fc.array(fc.nat()), (lines, pick, insertions) => {
        const marked = lines.map((line, at) => (at === pick % lines.length ? `@${line}` : line));
        const edited = [...marked];
        for (const at of insertions) edited.splice(at % (edited.length + 1), 0, `added(${at});`);
        expectToFollow(fn('f', ...marked), fn('g', 'x++;') + fn('f', ...edited));
      }),
      { numRuns: 300 },
    );
  });
});

describe('a breakpoint is given up', () => {
  it.each([
    ['when its statement is deleted', fn('f', 'a();', '@b();', 'c();'), fn('f', 'a();', 'c();')],
    [
      'when another statement moves into its place',
      fn('f', 'a();', '@b();', 'c();', 'e();', 'd();'),
      fn('f', 'a();', 'd();', 'c();', 'e();'),
    ],
    [
      'when it goes, and the line below is changed',
      fn('f', 'a();', '@t *= 2;', 'sum += t;'),
      fn('f', 'a();', 'sum -= t;'),
    ],
    [
      'when several unlike lines replace it',
      fn('f', 'a();', '@t *= 2;'),
      fn('f', 'a();', 'load();', 'grow();'),
    ],
    [
      'when it cannot be told which of two it became',
      fn('f', 'a();', '@t *= 2;'),
      fn('f', 'a();', 't *= 3;', 't *= 4;'),
    ],
    ['when its statement is commented out', fn('f', '@b();'), fn('f', '/*', 'b();', '*/')],
    [
      'when only another function has it',
      fn('f', 'a();', '@x++;') + fn('g', 'a();', 'x++;'),
      fn('f', 'a();') + fn('g', 'a();', 'x++;'),
    ],
    [
      'when its function is deleted and a twin is left',
      fn('f', 'a();', '@x++;') + fn('g', 'a();', 'x++;'),
      fn('g', 'a();', 'x++;'),
    ],
    [
      'when only a copy is left',
      fn('f', 'x++;', 'a();', '@x++;', 'b();'),
      fn('f', 'x++;', 'a();', 'b();'),
    ],
    [
      'when it cannot be told which of two copies went',
      fn('f', 'a();', 'x++;', '@x++;'),
      fn('f', 'a();', 'x++;'),
    ],
  ])('%s', (_, before, after) => expectToFollow(before, after));
});
