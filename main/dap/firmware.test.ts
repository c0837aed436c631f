import { join } from 'node:path';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { expect, onTestFinished, test } from 'vitest';
import { lineOf, scratchFolder } from '../../e2e/support/compile';
import type { DapClient } from '../../e2e/support/dap';
import { startAdapter } from '../../e2e/support/dap-test';
import { BOARDS, Board, buildFirmware, firmwareSource } from '../../e2e/support/firmware';

const file = firmwareSource('faults.c');

async function expectRecoveredFault(client: DapClient, stop: Dap.StoppedEvent['body']) {
  expect(stop).toMatchObject({ reason: 'exception', text: 'HardFault' });
  const frames = await client.frames();
  const first = frames.findIndex(({ presentationHint }) => !presentationHint);
  expect(frames[first - 1]).toMatchObject({ presentationHint: 'label' });
  expect(frames.slice(first).map(({ name }) => name)).toEqual(['load', 'run', 'worker']);
  expect(frames[first]).toMatchObject({ line: lineOf(file, 'the bad load') });
  const { address } = await client.locals(frames[first]);

  const { threadId } = client;
  const info = await client.ask<Dap.ExceptionInfoResponse>('exceptionInfo', { threadId });
  expect(info.exceptionId).toBe('HardFault');
  expect(info.description).toContain(`Address: ${address!.memoryReference}`);
  expect(info.details?.message).toContain('PRECISERR');

  const threads = await client.namedThreads();
  expect(threads).toHaveLength(10);
  expect(threads[0]!.name).toMatch(/^worker \(running, priority \d/);
  const held = threads.find(({ name }) => name.startsWith('held (suspended'))!;
  expect((await client.frames(20, held.id)).at(-1)?.source?.path).toBe(file);
}

test('flashes firmware, stops at main and a breakpoint, and recovers the stack of its fault', async () => {
  const configuration = {
    program: buildFirmware(),
    gdb: undefined,
    server: 'qemu',
    device: BOARDS.m3.machine,
    stopAtBeginningOfMainSubprogram: true,
  };
  const at = { file, line: lineOf(file, 'the bad load') };
  const client = startAdapter();
  await client.open('launch', configuration, at);
  await expect(
    client.send('restart', { arguments: { ...configuration, speed: 'fast' } }),
  ).rejects.toThrow('argument speed');
  expect(await client.run()).toMatchObject({ reason: 'entry' });
  expect((await client.top()).name).toBe('main');
  expect(await client.until('continue')).toMatchObject({ reason: 'breakpoint' });
  await expectRecoveredFault(client, await client.until('continue'));

  const again = { ...configuration, stopAtBeginningOfMainSubprogram: false };
  expect(await client.until('restart', { arguments: again })).toMatchObject({
    reason: 'breakpoint',
  });
  await client.finish('terminate');
  expect(client.output.important).toBe('');
});

test('finds the fault in a target that it attaches to, and in its snapshot', async () => {
  const board = await Board.faulted();
  onTestFinished(() => board.stop());
  const coreFile = join(scratchFolder(), 'snapshot');
  await board.inspect(coreFile);
  for (const where of [{ coreFile }, { target: board.address }]) {
    const configuration = { ...where, program: board.elf, gdb: undefined };
    const client = await startAdapter().open('attach', configuration);
    await expectRecoveredFault(client, await client.run());
    await client.finish('disconnect');
  }
});
