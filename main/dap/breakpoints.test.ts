import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../e2e/support/compile';
import type { DapClient } from '../../e2e/support/dap';
import { startAdapter } from '../../e2e/support/dap-test';
import { line, program, source } from '../../e2e/support/live';
import { parseHitRule } from './hit-rule';

const file = source('places.cpp');
const at = (text: string) => line('places.cpp', text);
const openPlaces = () => startAdapter().open('launch', { program: program('places.cpp') });
const valueOf = async (client: DapClient, name: string) => (await client.evaluate(name)).result;

test('reads hit conditions', () => {
  expect(['3', '>= 3', '>3', '== 3', '<3', '<=3', '% 3', ' ', '0'].map(parseHitRule)).toEqual([
    ...[{ first: 3 }, { first: 3 }, { first: 4 }],
    ...[
      { first: 3, last: 3 },
      { first: 1, last: 2 },
      { first: 1, last: 3 },
    ],
    ...[{ first: 3, every: 3 }, { first: 1 }, { first: 1 }],
  ]);
  for (const wrong of ['x', '%0', '< 1', '-1', '1.5', '99999999999'])
    expect(() => parseHitRule(wrong)).toThrow(wrong);
});

test('source breakpoints keep their counts, log, and fail one at a time', async () => {
  const client = await openPlaces();
  const [loop, empty] = [at('in the loop'), at('no code here')];
  const { breakpoints: places } = await client.ask<Dap.BreakpointLocationsResponse>(
    'breakpointLocations',
    { source: { path: file }, line: empty - 1, endLine: loop },
  );
  expect(places).toEqual([{ line: empty - 1 }, { line: loop }]);

  const counted = { line: empty, hitCondition: '%4' };
  const first = await client.breakIn(file, [
    counted,
    { line: loop, condition: 'i == 1' },
    { line: loop, logMessage: '"i" is {i}, {{100%}}', hitCondition: '9' },
    { line: loop, condition: 'nonsense > 1' },
    { line: loop, hitCondition: 'often' },
    { line: 5000 },
  ]);
  expect(first).toMatchObject([
    { verified: true, line: loop },
    { verified: true },
    { verified: true },
    { verified: false, reason: 'failed', message: expect.stringContaining('nonsense') as string },
    { verified: false, reason: 'failed', message: expect.stringContaining('often') as string },
    { verified: false, reason: 'pending' },
  ]);
  expect(await client.run()).toMatchObject({ hitBreakpointIds: [first[1]!.id] });
  expect(await valueOf(client, 'i')).toBe('1');

  // Two hits are counted. The editor now has the breakpoint on the line that it moved to.
  const second = await client.breakIn(file, [
    { line: loop, logMessage: '"i" is {i}, {{100%}}', hitCondition: '9' },
    { ...counted, line: loop },
    { line: at('table[40]'), logMessage: '{nonsense}' },
    { line: at('std::printf') },
  ]);
  expect(second.slice(0, 2).map(({ id }) => id)).toEqual([first[2]!.id, first[0]!.id]);
  for (const expected of ['3', '7']) {
    await client.until('continue');
    expect(await valueOf(client, 'i')).toBe(expected);
  }
  await client.until('continue');
  expect(client.output.console).toContain(
    '"i" is 8, {100%}\n"i" is 9, {100%}\n<error: No symbol "nonsense" in current context>\n',
  );

  await client.breakIn(file, [
    { line: loop, hitCondition: '== 3' },
    { line: loop, hitCondition: '< 2' },
    { line: at('std::printf') },
  ]);
  for (let run = 0; run < 2; run++) {
    await client.until('restart');
    const seen = [await valueOf(client, 'counter')];
    for (let stop = 0; stop < 2; stop++) {
      await client.until('continue');
      seen.push(await valueOf(client, 'counter'));
    }
    expect(seen).toEqual(['0', '2', '10']);
  }
  await client.evaluate('delete', 'repl');
  await client.finish();
  const removed = client
    .events<Dap.BreakpointEvent>('breakpoint')
    .filter(({ reason }) => reason === 'removed');
  expect(removed).toHaveLength(3);
});

test('function, instruction, data and C++ exception breakpoints', async () => {
  const client = await openPlaces();
  const set = async (kind: string, args: object) =>
    (await client.ask<Dap.SetBreakpointsResponse>(`set${kind}Breakpoints`, args)).breakpoints;
  // This one waits for main, by way of a breakpoint of the engine's own that is older than ours.
  await set('Exception', { filters: ['assert'] });
  const functions = await set('Function', {
    breakpoints: [
      { name: 'main' },
      { name: 'overloaded', hitCondition: '2' },
      { name: 'count_to' },
      { name: 'nope' },
    ],
  });
  expect(functions.map(({ verified }) => verified)).toEqual([true, true, true, false]);
  expect(await client.run()).toMatchObject({ hitBreakpointIds: [functions[0]!.id] });
  expect(await client.until('continue')).toMatchObject({ reason: 'function breakpoint' });
  expect(Object.keys(await client.locals())).toEqual(['d']);

  const instructionReference = (await client.frames(2))[1]!.instructionPointerReference;
  const [instruction, wrong] = await set('Instruction', {
    breakpoints: [{ instructionReference }, { instructionReference: 'exit(1)' }],
  });
  expect([instruction, wrong]).toMatchObject([{ instructionReference }, { verified: false }]);
  expect(await client.until('continue')).toMatchObject({ reason: 'instruction breakpoint' });
  expect((await client.top()).instructionPointerReference).toBe(instructionReference);

  await client.until('continue');
  const info = (args: object) =>
    client.ask<Dap.DataBreakpointInfoResponse>('dataBreakpointInfo', args);
  const { variablesReference } = (await client.scopes())[0]!;
  const local = await info({ variablesReference, name: 'i' });
  const global = await info({ name: 'counter', frameId: (await client.top()).id });
  const { memoryReference: table } = await client.evaluate('&table[40]');
  const range = await info({ name: table, asAddress: true, bytes: 4 });
  expect(await info({ name: 'nonsense' })).toMatchObject({ dataId: null });
  expect(await info({ name: 'func()' })).toMatchObject({ dataId: null });
  const watches = [
    { dataId: local.dataId, condition: 'i == 2' },
    { dataId: global.dataId, hitCondition: '== 5' },
  ];
  const watched = await set('Data', { breakpoints: watches });
  for (const [index, name, value] of [
    [0, 'i', '2'],
    [1, 'counter', '5'],
  ] as const) {
    const hitBreakpointIds = [watched[index]!.id];
    expect(await client.until('continue')).toMatchObject({
      reason: 'data breakpoint',
      hitBreakpointIds,
    });
    expect(await valueOf(client, name)).toBe(value);
  }
  expect(client.output.console).toContain('counter changed from 4 to 5');
  await set('Data', { breakpoints: [{ dataId: range.dataId }] });
  await client.until('continue');
  expect(await valueOf(client, 'table[40]')).toBe('9');
  await set('Data', { breakpoints: [] });

  const filters = await set('Exception', {
    filters: ['rethrow', 'nope', 'assert'],
    filterOptions: [
      { filterId: 'throw', condition: 'type runtime_error if counter == 10' },
      { filterId: 'catch', condition: 'counter == 11' },
    ],
  });
  expect(filters.map(({ verified }) => verified)).toEqual([true, false, false, true, true]);
  for (const [text, where] of [
    ['C++ throw', 'throws an error'],
    ['C++ rethrow', 'throws it again'],
  ]) {
    expect(await client.until('continue')).toMatchObject({ reason: 'exception', text });
    const frames = await client.frames();
    expect(frames.find(({ source }) => source)?.line).toBe(at(where!));
    expect(await client.ask('exceptionInfo', { threadId: 1 })).toMatchObject({
      details: { typeName: 'std::runtime_error' },
    });
  }
  await client.finish();
});

test('Ada exceptions, by name and with a condition', async () => {
  const folder = scratchFolder();
  execFileSync('gnatmake', ['-q', '-g', '-gnata', source('raises.adb')], { cwd: folder });
  const client = await startAdapter().open('launch', {
    program: join(folder, 'raises'),
    adaSourceCharset: 'UTF-8',
  });
  await client.setExceptionBreakpointsRequest({
    filters: [],
    filterOptions: [
      { filterId: 'exception', condition: 'type Constraint_Error' },
      { filterId: 'handlers', condition: '1 > 2' },
      { filterId: 'assert', condition: '2 > 1' },
    ],
  });
  const ownLine = async () =>
    (await client.frames()).find((frame) => frame.source?.name === 'raises.adb')?.line;
  expect(await client.run()).toMatchObject({ reason: 'exception', text: 'CONSTRAINT_ERROR' });
  expect(await ownLine()).toBe(line('raises.adb', 'the constraint'));
  expect(await client.until('continue')).toMatchObject({ text: 'Ada assertion' });
  expect(await ownLine()).toBe(line('raises.adb', 'the assertion'));
  expect(client.output.important).toBe('');
});
