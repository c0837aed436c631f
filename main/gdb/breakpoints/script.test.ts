import fc from 'fast-check';
import { expect, it } from 'vitest';
import { breakAt, define } from '../../../app/breakpoint-rules';
import type { Definition } from '../../../app/model/breakpoints';
import { readScript, writeScript } from './script';

it('reads back what it writes', () => {
  const definitions: Definition[] = [
    breakAt({ file: '/my dir/a.c', line: 3 }, { condition: 'n > 1', thread: 2, ignoreCount: 4 }),
    breakAt({ spec: '-qualified A::f(int, char)' }, { temporary: true, enabled: false }),
    breakAt({ spec: 'main' }, { commands: ['silent', 'if n', 'print n', 'end', 'continue'] }),
    define({ kind: 'log', place: { file: 'a.c', line: 9 }, format: '"a, if %d\\n", n' }),
    define({ kind: 'watch', expression: 'p->x', access: 'read', byLocation: true }),
    define({ kind: 'catch', event: 'syscall', argument: 'read write' }),
  ];
  const shell = { id: 1, type: '', hits: 0, ignoreRemaining: 0, pending: false, locations: [] };
  const { entries, ignoredLines } = readScript(
    writeScript(definitions.map((definition) => ({ ...shell, definition }))),
  );
  expect(entries.map(({ definition }) => definition)).toEqual(definitions);
  expect(ignoredLines).toEqual([]);
});

it.each([
  'shell rm x',
  '!rm x',
  'source other.gdb',
  'watch $_shell("x")',
  'break *launch()',
  'watch n = 1',
  'python\nbreak main\nend',
  'define hook-run\nif 1\nend\nbreak main\nend',
])('takes nothing from %j', (script) =>
  expect(readScript(script)).toEqual({ entries: [], ignoredLines: [1] }),
);

it.each([
  'break f if system("x")',
  'break f\ncondition $bpnum $_shell("x")',
  'break f\ncommands\nshell x\nend',
  'break f\ncommands\nprint unlink("x")\nend',
  'break f\ncommands\npython\nprint(1)\nend\nend',
  'dprintf f,"%d", system("x")',
])('disables %j until it is reviewed', (script) => {
  expect(readScript(script).entries).toMatchObject([
    { needsReview: true, definition: { enabled: false } },
  ]);
});

it('accounts for any jumble of lines', () => {
  const line = fc.constantFrom(
    'break f',
    'commands',
    'end',
    'if x',
    'python',
    'disable $bpnum.2',
    'ignore $bpnum x',
    'shell x',
    'dprintf',
    'catch',
  );
  fc.assert(
    fc.property(fc.array(line), (lines) => {
      for (const { definition } of readScript(lines.join('\n')).entries) {
        expect(definition.trigger).toMatchObject({ place: { spec: 'f' } });
        if (definition.commands.includes('shell x')) expect(definition.enabled).toBe(false);
      }
    }),
    { numRuns: 500 },
  );
});
