import { expect, test } from 'vitest';
import { define } from '../../../app/breakpoint-rules';
import { readScript, writeScript } from '../breakpoints/script';

test('a tracepoint comes back whole from an exported script', () => {
  const commands = [
    'teval $n = $n + 1',
    'collect/s name',
    'while-stepping 3',
    'collect $regs',
    'end',
  ];
  const trigger = { kind: 'trace', place: { file: '/src/a b.c', line: 7 }, fast: false } as const;
  const definition = define(trigger, { commands, passCount: 5, condition: 'i > 2' });
  const script = writeScript([
    {
      id: 1,
      definition,
      type: 'tracepoint',
      hits: 0,
      ignoreRemaining: 0,
      pending: false,
      locations: [],
    },
  ]);
  expect(readScript(script)).toEqual({
    entries: [{ definition, disabledIndexes: [], needsReview: false }],
    ignoredLines: [],
  });
});
