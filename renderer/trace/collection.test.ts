import { expect, test } from 'vitest';
import { actionLines, parseActions } from '../../app/trace-actions';
import { Collection } from './collection';

const variables = ['n', 'sum', 'step'].map((name) => ({
  name,
  type: 'int',
  argument: name === 'n',
}));
const empty = new Collection({ variables, registers: ['$rax'], stateVariables: [] }, []);

test('an "All" entry replaces what it covers, in either order', () => {
  expect(empty.collect(['sum', 'n', 'a[1]']).collect(['$locals']).items).toEqual([
    'n',
    'a[1]',
    '$locals',
  ]);
  expect(empty.collect(['$locals']).collect(['sum']).items).toEqual(['$locals']);
  expect(empty.collect(['$locals', '$regs']).notCollected).toEqual(['$args', 'n']);
});

test('an ignored local returns to the list, and an ignored expression is gone', () => {
  expect(empty.collect(['sum', 'a[1]']).ignore(['sum', 'a[1]']).notCollected).toEqual(
    empty.notCollected,
  );
  expect(empty.collect(['$locals']).ignore(['sum']).items).toEqual(['step']);
});

test('typed text names a listed entry', () => {
  expect(['all locals', '$reg', 'sum', 'total'].map((text) => empty.named(text))).toEqual([
    '$locals',
    '$regs',
    'sum',
    undefined,
  ]);
});

test('actions as gdb lets them be written are read, and written in full', () => {
  const typed = [
    'col /s80 name, f[g(1, 2)], $LOC',
    'ws 4',
    ' teval $n = 1',
    "collect ','",
    'end',
    'collect $arg',
  ];
  expect(parseActions(typed).flatMap(actionLines)).toEqual([
    'collect/s80 name, f[g(1, 2)], $locals',
    'while-stepping 4',
    'teval $n = 1',
    "collect ','",
    'end',
    'collect $args',
  ]);
});
