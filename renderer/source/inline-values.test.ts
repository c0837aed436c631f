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
