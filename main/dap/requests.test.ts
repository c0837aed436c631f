import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startAdapter } from '../../e2e/support/dap-test';
import { line, program, source } from '../../e2e/support/live';

const file = source('threads.cpp');
const number = fc.constantFrom(0, 1, 1, 1, 2, 3, 13, -1, 2 ** 31, 2 ** 53 - 1);
const text = fc.constantFrom(
  '',
  'worker',
  'ticks',
  '0x0',
  '0xffffffffffffffff',
  'value 1',
  '1 +',
  '"\n',
);
const guarded = { condition: text, hitCondition: fc.constantFrom('2', '%2', '==1', 'x') };
const listOf = (fields: Record<string, fc.Arbitrary<unknown>>) =>
  fc.array(fc.record({ ...fields, ...guarded }, { requiredKeys: Object.keys(fields) as never }), {
    maxLength: 2,
  });
const moving = { threadId: number, singleThread: fc.boolean() };
const place = { memoryReference: text, offset: number };

const REQUESTS: Record<string, Record<string, fc.Arbitrary<unknown>>> = {
  setBreakpoints: { source: fc.constant({ path: file }), breakpoints: listOf({ line: number }) },
  setFunctionBreakpoints: { breakpoints: listOf({ name: text }) },
  setDataBreakpoints: { breakpoints: listOf({ dataId: fc.constantFrom('', '9.9: x', '1 +') }) },
  setExceptionBreakpoints: { filters: fc.subarray(['throw', 'assert', '']) },
  breakpointLocations: { source: fc.record({ path: text }), line: number, endLine: number },
  dataBreakpointInfo: { name: text, variablesReference: number, bytes: number },
  ...{ continue: moving, next: moving, stepOut: moving, stepBack: moving, pause: moving },
  threads: {},
  stackTrace: { threadId: number, startFrame: number, levels: number },
  scopes: { frameId: number },
  variables: { variablesReference: number, start: number, count: number },
  evaluate: { expression: text, context: fc.constantFrom('watch', 'hover', 'clipboard', 'repl') },
  completions: { text, column: number },
  setVariable: { variablesReference: number, name: text, value: text },
  setExpression: { expression: text, value: text },
  readMemory: { ...place, count: number },
  writeMemory: { ...place, data: fc.constantFrom('', 'AA==') },
  disassemble: { ...place, instructionOffset: number, instructionCount: number },
  modules: { startModule: number, moduleCount: number },
  exceptionInfo: { threadId: number },
  cancel: { requestId: fc.nat(300) },
};

const wrongType = fc.constantFrom(null, 'text', 1.5, [[]], { a: {} }, true);
const request = fc.oneof(
  ...Object.entries(REQUESTS).map(([command, fields]) => {
    const mostlyRight = Object.entries(fields).map(
      ([key, right]) => [key, fc.oneof({ arbitrary: right, weight: 12 }, wrongType)] as const,
    );
    return fc.tuple(fc.constant(command), fc.record(Object.fromEntries(mostlyRight)));
  }),
);

test('answers every one of a jumble of odd requests, and is still in step afterwards', async () => {
  const at = { file, line: line('threads.cpp', '// tick') };
  const client = await startAdapter().open('launch', { program: program('threads.cpp') }, at);
  await client.run();
  for (const burst of fc.sample(fc.array(request, { minLength: 1, maxLength: 6 }), 80))
    await Promise.allSettled(burst.map(([command, args]) => client.send(command, args)));

  const responses = client.messages.filter((one): one is Dap.ErrorResponse => 'success' in one);
  expect(new Set(responses.map(({ request_seq }) => request_seq)).size).toBe(client.lastSeq);
  expect(responses).toHaveLength(client.lastSeq);
  // 3 marks an error that nobody foresaw.
  expect(responses.filter(({ success, body }) => !success && body.error?.id === 3)).toEqual([]);

  const { body } = await client.setFunctionBreakpointsRequest({ breakpoints: [{ name: 'main' }] });
  await client.send('restart');
  const hitBreakpointIds = [body.breakpoints[0]!.id];
  await expect
    .poll(() => client.events<Dap.StoppedEvent>('stopped').at(-1))
    .toMatchObject({ hitBreakpointIds });
  await client.finish('terminate');
});
