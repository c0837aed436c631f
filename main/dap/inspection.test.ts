import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { expect, test } from 'vitest';
import { startAdapter } from '../../e2e/support/dap-test';
import { line, program, source } from '../../e2e/support/live';

const at = (name: string, text: string) => ({ file: source(name), line: line(name, text) });
const shown = (variables: Dap.Variable[]) => variables.map(({ name, value }) => `${name}=${value}`);

test('steps every way, forwards and back, and pages the stack', async () => {
  const client = await startAdapter().open(
    'launch',
    { program: program('steps.c'), record: true },
    at('steps.c', '// second'),
    at('steps.c', 'at the bottom'),
  );
  const moveTo = async (command: string, text: string) => {
    await client.until(command);
    expect((await client.top()).line, command).toBe(line('steps.c', text));
  };
  await client.run();
  const stale = await client.top();
  await moveTo('stepIn', 'in square');
  await expect(client.scopes(stale)).rejects.toThrow('lasts until the program moves');
  await moveTo('stepOut', '// second');
  expect((await client.locals())['(returned)']).toMatchObject({ value: '9', type: 'int' });
  await moveTo('next', '// third');
  await moveTo('next', '// fourth');
  await moveTo('stepBack', '// third');
  expect((await client.locals()).total?.value).toBe('10');
  await moveTo('reverseContinue', '// second');

  const memoryReference = (await client.top()).instructionPointerReference;
  const disassemble = async (args: object) =>
    (await client.ask<Dap.DisassembleResponse>('disassemble', { memoryReference, ...args }))
      .instructions;
  const around = await disassemble({ instructionOffset: -200, instructionCount: 400 });
  expect(around).toHaveLength(400);
  expect(around[200]).toMatchObject({ symbol: 'main', line: line('steps.c', '// second') });
  const granularity = 'instruction';
  for (const [command, index] of [
    ['stepIn', 201],
    ['next', 202],
    ['stepBack', 201],
  ] as const) {
    await client.until(command, { granularity });
    const { instructionPointerReference } = await client.top();
    expect(BigInt(instructionPointerReference!)).toBe(BigInt(around[index]!.address));
  }
  const atZero = { memoryReference: '0x0', instructionOffset: -2, instructionCount: 4 };
  expect(await disassemble(atZero)).toMatchObject(Array(4).fill({ presentationHint: 'invalid' }));

  await expect(client.until('stepOut')).rejects.toThrow('outermost frame');
  await client.evaluate('record stop', 'repl');
  await expect(client.until('stepBack')).rejects.toThrow('Nothing is recorded');
  await expect(client.nextRequest({ threadId: 99 })).rejects.toThrow('no thread 99');
  await moveTo('continue', 'at the bottom');
  const page = (startFrame: number, levels?: number) =>
    client.ask<Dap.StackTraceResponse>('stackTrace', { threadId: 1, startFrame, levels });
  expect((await page(0, 20)).totalFrames).toBeUndefined();
  expect(await page(300, 20)).toMatchObject({
    stackFrames: [{ name: 'descend' }, { name: 'main' }],
    totalFrames: 302,
  });
  expect(await page(400, 20)).toEqual({ stackFrames: [] });
  const { stackFrames } = await page(0);
  expect((await client.locals(stackFrames[7])).depth?.value).toBe('7');

  // Each stop came after the response to the request that led to it.
  const order = client.messages.map((one) => ('event' in one ? one.event : one.command));
  const moves = order.filter((name) => /^(stopped|next|step|continue|reverse|configur)/.test(name));
  expect(moves.join(' ')).not.toMatch(/^stopped|stopped stopped/);

  const { modules } = await client.ask<Dap.ModulesResponse>('modules');
  expect(modules[0]).toMatchObject({ name: 'steps', symbolStatus: 'Debug information loaded' });
  expect(modules.map(({ name }) => name)).toContain('libc.so.6');
  expect(client.events<Dap.ModuleEvent>('module').map(({ module }) => module)).toEqual(modules);
  expect(await client.ask('modules', { startModule: 1, moduleCount: 1 })).toEqual({
    modules: [modules[1]],
    totalModules: modules.length,
  });
});

test('reads and writes values, memory and registers, and runs the debug console', async () => {
  const client = await startAdapter().open(
    'launch',
    { program: program('values.cpp'), initCommands: ['set $mine = 7', 'nonsense'] },
    at('values.cpp', '// shadowing'),
  );
  await client.run();
  expect(client.output.important).toMatch(/^"nonsense" failed: Undefined command/);
  const [scope, registers] = await client.scopes();
  const locals = await client.locals();
  expect(locals).toMatchObject({
    count: { value: '-1', type: 'int', variablesReference: 0, evaluateName: 'count' },
    'count (outer)': { value: '256' },
    point: { value: '{x = 1, y = 20}', type: 'Point' },
    numbers: { indexedVariables: 250 },
    wild: { memoryReference: '0x8' },
  });
  const hover = async (text: string, expression: string) =>
    client.ask<Dap.EvaluateResponse>('evaluate', {
      expression,
      context: 'hover',
      frameId: (await client.top()).id,
      source: { path: source('values.cpp') },
      line: line('values.cpp', text),
    });
  expect((await hover('// all set', 'count')).result).toBe('256');
  expect((await hover('// shadowing', 'count')).result).toBe('-1');
  await expect(hover('struct Point', 'x')).rejects.toThrow('does not exist');
  expect(await client.children(locals.numbers!)).toHaveLength(250);
  expect(await client.children(locals.numbers!, { filter: 'named' })).toEqual([]);
  const page = { filter: 'indexed', start: 248, count: 100 } as const;
  expect(shown(await client.children(locals.numbers!, page))).toEqual(['[248]=4', '[249]=4']);
  expect(shown(await client.children(locals.ages!))).toEqual(['["ada"]=36', '["bob"]=41']);
  expect(await client.children(locals.point!, { format: { hex: true } })).toMatchObject([
    { value: '0x1', evaluateName: 'point.x' },
    { value: '0x14' },
  ]);

  // An editor that does not page reaches the last of a million through ranges.
  let rows = await client.children(await client.evaluate('big'));
  expect(rows.at(100)?.name).toBe('[100..9999]');
  while (rows.at(-1)!.variablesReference) rows = await client.children(rows.at(-1)!);
  expect(shown(rows).at(-1)).toBe('[999999]=42');

  const set = async (
    { variablesReference }: Dap.Scope | Dap.Variable,
    name: string,
    value: string,
  ) => (await client.setVariableRequest({ variablesReference, name, value })).body.value;
  const [, second] = await client.children(locals.points!);
  expect(await set(scope!, 'count', '6 * 7')).toBe('42');
  expect(await set(second!, 'y', '60')).toBe('60');
  expect(await set(locals.numbers!, '[200]', '-5')).toBe('-5');
  expect(shown(await client.children(locals.points!))[1]).toBe('[1]={x = 5, y = 60}');
  await expect(set(scope!, 'count', 'nonsense')).rejects.toThrow('nonsense');
  await expect(set(scope!, 'point', '1')).rejects.toThrow('Set its parts');
  await expect(set(scope!, 'absent', '1')).rejects.toThrow('no variable named absent');
  const frameId = (await client.top()).id;
  for (const [expression, value] of [
    ['point.x', '11'],
    ['*(int *)(&point.y)', '12'],
  ])
    expect(await client.ask('setExpression', { expression, value, frameId })).toMatchObject({
      value,
    });
  expect(shown(await client.children(locals.point!))).toEqual(['x=11', 'y=12']);
  const vectors = (await client.children(registers!)).find(({ name }) => name === 'vector')!;
  const wide = (await client.children(vectors)).find(({ name }) => /mm1$/.test(name))!.name;
  expect(await set(vectors, wide, '0x10000000000000002')).toBe('0x10000000000000002');
  await set(registers!, 'r11', '0x1230 + 4');
  expect(shown(await client.children(registers!))).toContain('r11=0x1234');

  const { memoryReference } = locals.point!;
  const read = (args: object) => client.ask<Dap.ReadMemoryResponse>('readMemory', args);
  const write = (args: object) => client.ask('writeMemory', { data: 'YwAAAA==', ...args });
  expect(await write({ memoryReference, offset: 4 })).toEqual({ bytesWritten: 4 });
  const { data, address } = await read({ memoryReference, count: 8 });
  expect([...Buffer.from(data!, 'base64')]).toEqual([11, 0, 0, 0, 99, 0, 0, 0]);
  expect(address).toBe((await client.evaluate('&point')).memoryReference);
  expect(await read({ memoryReference: '0x8', count: 16 })).toEqual({
    address: '0x8',
    data: '',
    unreadableBytes: 16,
  });
  const mappings = (await client.evaluate('info proc mappings', 'repl')).result;
  const edge = { memoryReference: /(0x\w+) +0x\w+ +0x0 .*\[heap\]/.exec(mappings)![1], offset: -2 };
  expect(await read({ ...edge, count: 8 })).toMatchObject({ data: 'AAA=', unreadableBytes: 6 });
  await expect(write(edge)).rejects.toThrow('nothing was written');
  expect(await write({ ...edge, allowPartial: true })).toEqual({ bytesWritten: 2 });
  await expect(write({ memoryReference, data: '%' })).rejects.toThrow('argument data');
  await expect(read({ memoryReference, count: 1 << 30 })).rejects.toThrow('at most 1 MiB');

  const result = async (expression: string, context: string) =>
    (await client.evaluate(expression, context)).result;
  await expect(result('next_call()', 'hover')).rejects.toThrow('could change the program');
  expect(await result('next_call()', 'repl')).toBe('1');
  expect(await result('calls + $mine', 'repl')).toBe('8');
  expect(await result('numbers', 'clipboard')).toContain('-5');
  expect(await result('p point.y', 'repl')).toMatch(/^\$\d+ = 99$/);
  expect(await result('> output count', 'repl')).toBe('42');
  await expect(result('n + 1', 'repl')).rejects.toThrow('No symbol "n"');
  await expect(result('nonsense', 'repl')).rejects.toThrow('No symbol "nonsense"');
  await expect(result('define mine', 'repl')).rejects.toThrow('Put it in a file');
  const complete = async (text: string, column = text.length + 1) =>
    (await client.completionsRequest({ text, column, frameId })).body.targets.map(
      ({ label }) => label,
    );
  expect(await complete('1 + circle.ra')).toEqual(['radius']);
  expect(await complete('shape->i + 1', 9)).toEqual(['id']);
  expect(await complete('info thr')).toEqual(['threads']);
  expect(await complete('to_numb')).toEqual(['to_numbers']);

  const stop = await client.until('evaluate', { expression: 'next', context: 'repl', frameId });
  expect(stop.reason).toBe('step');
  await client.finish('evaluate', { expression: 'continue', context: 'repl' });

  const launch = { arguments: { program: program('steps.c'), record: true } };
  expect((await client.until('restart', launch)).description).toMatch(/^About to exit/);
  await client.finish();
  expect(client.events('exited').at(-1)).toEqual({ exitCode: 10 });
  await client.until('restart');
  await Promise.allSettled([client.next('terminated'), client.evaluate('quit', 'repl')]);
  expect(client.output.important).toMatch(/gdb quit\.\n$/);
});
