import { expect, it } from 'vitest';
import { expressionAt, inlineValues } from './inline-values';

it.each([
  ['x = a.b->|c + 1;', 'a.b->c'],
  ['x = a.|b->c + 1;', 'a.b'],
  ['x = rows[|i].name;', 'i'],
  ['x = rows[i].|name;', 'rows[i].name'],
  ['x = ns::|value;', 'ns::value'],
  ['x = rows[i++].|name;', 'rows[i++].name'],
  ['x = get().|name;', undefined],
  ['puts("a |word");', undefined],
  ['x = 0|x10;', undefined],
])('finds the expression in %s', (marked, expression) => {
  expect(expressionAt(marked.replace('|', ''), marked.indexOf('|') + 1)?.expression).toBe(
    expression,
  );
});

it('shows each value once, inside its own function, and not before it is set', () => {
  const lines = [
    'int other(int far) {}',
    'int f(int n) {',
    '  int a = p.far;',
    '  a += 1; // n',
    '  int b = 2;',
  ];
  const variables = ['far', 'n', 'a', 'b'].map((name, ref) => ({
    ref,
    name,
    type: 'int',
    value: String(ref),
    expandable: false,
    editable: true,
    argument: name === 'n',
  }));
  expect([...inlineValues((line) => lines[line - 1]!, 5, 'f', variables)]).toEqual([
    [4, 'a = 2'],
    [2, 'n = 1'],
  ]);
});

it("leaves a variable's value off the lines of another of its name", () => {
  const lines = ['int f() {', '  int x = 1;', '  {', '    int x = 2;', '    x++;', '  }', '  g();'];
  const x = { ref: 1, name: 'x', type: 'int', value: '1', expandable: false, editable: true };
  expect([...inlineValues((line) => lines[line - 1]!, 7, 'f', [{ ...x, line: 2 }])]).toEqual([
    [2, 'x = 1'],
  ]);
});
