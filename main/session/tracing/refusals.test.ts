import { expect, test } from 'vitest';
import { DEFAULT_TRACE_SETTINGS, WHOLE_TRACE } from '../../../app/model/tracing';
import { compile, fixture, lineOf } from '../../../e2e/support/compile';
import { consoleOf } from '../../../e2e/support/session';
import { sampleLine, sampleSpec, samples } from '../../../e2e/support/traces';
import { openTracing } from '../../../e2e/support/tracing-session';

const places = [sampleLine('// summed')];

test('what would keep the experiment from starting is refused as it is saved', async () => {
  const { ask, save, run, store, tracepoints } = await openTracing(samples());
  const variables = () => store.state.experiment?.settings.variables.map(({ name }) => name);
  const refusals: [Parameters<typeof save>[0], string][] = [
    [
      { condition: 'ratio > 1' },
      'integers and pointers only, so it cannot test ratio > 1. Collect',
    ],
    [{ condition: 'round > 0.5' }, 'integers and pointers only'],
    [{ condition: 'label == "plain"' }, 'has no strings'],
    [{ condition: 'measure(1, 2)' }, 'calls no functions'],
    [{ condition: 'round = 2' }, 'Write == to compare'],
    [{ condition: '$n > 2' }, '$n is not a state variable. Add it in Trace Settings'],
    [{ actions: ['teval $n++'] }, 'Write $n += 1'],
    [{ actions: ['teval $rax = 1'] }, 'assigns only to state variables'],
    [{ actions: ['teval $n = $n + ratio'] }, 'integers and pointers only'],
    [
      { places: [...places, sampleLine('// done')], actions: ['teval $n = 1', 'collect delta'] },
      `At line ${sampleLine('// done').line}: delta cannot be traced here`,
    ],
  ];
  for (const [edit, reason] of refusals)
    await expect(save({ places, ...edit })).rejects.toThrow(reason);
  expect([tracepoints(), variables()]).toEqual([[], []]);

  const check = { places, expression: '$n * round', kind: 'collect' as const };
  await ask.checkTraceExpression({ ...check, planned: ['$n'] });
  await expect(ask.checkTraceExpression(check)).rejects.toThrow('$n is not a state variable');
  await save({ places, condition: '$n < 2', actions: ['teval $n += 1', 'collect $n'] });
  await expect(ask.setTraceSettings(DEFAULT_TRACE_SETTINGS)).rejects.toThrow(
    '$n is used by tracepoint 1. Take it out there',
  );
  expect(await run('5')).toEqual({ $n: ['1', '2'] });
});

test('All Locals is refused where the optimiser has put one out of reach', async () => {
  const file = fixture('tracing/optimised.c');
  const printed = [{ file, line: lineOf(file, '// printed') }];
  const { ask, save, run, store } = await openTracing(
    compile('tracing/optimised.c', { flags: ['-O2'] }),
  );
  expect((await ask.traceScope(printed)).variables).toContainEqual(
    expect.objectContaining({ name: 'tenth', absence: 'out of reach' }),
  );
  await expect(save({ places: printed, actions: ['collect $locals'] })).rejects.toThrow(
    /^All Locals cannot be collected here, as gdbserver cannot reach tenth.*\. Collect square by name/,
  );
  await save({ places: printed, actions: ['collect square, $args'] });
  expect(await run()).toEqual({ square: ['0', '1', '4'], i: ['0', '1', '2'] });

  // Several lines begin at this address.
  const line = lineOf(file, 'int square');
  await save({ places: [{ file, line }] });
  await run();
  const { serial } = store.state.trace!;
  const { rows } = await ask.traceRows({ serial, view: WHOLE_TRACE, from: 0, count: 2 });
  expect(rows.map(({ place }) => place)).toContain(`optimised.c:${line}`);
});

test('a start that fails all the same names the tracepoint', async () => {
  const opened = await openTracing(samples());
  const { ask, save, store, stopAfter } = opened;
  const { type } = consoleOf(opened);
  const problemOfRun = async () =>
    (await stopAfter(() => ask.start({ stopAtMain: false }))).experiment?.problem;
  await save({ places, actions: ['teval $n = 1'] });
  await type(`trace ${sampleSpec('// measured')} if ratio > 1`);
  await save({ places: [sampleLine('// done')] });
  expect(await problemOfRun()).toContain(
    `because of tracepoint 2 (${sampleSpec('// measured')}). gdbserver computes with integers`,
  );
  await type('disable 2');
  expect(await problemOfRun()).toContain('though it is disabled');
  await type('delete 2');
  await type('delete tvariable $n');
  expect(await problemOfRun()).toContain(
    `because of tracepoint 1 (${sampleSpec('// summed')}). $n is not a state variable`,
  );
  await type('tvariable $n');
  expect(await problemOfRun()).toBeUndefined();
  expect(store.state.experiment?.status?.frames).toBe(21);
});
