import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { StepKind } from '../../app/model/execution';
import type { Target } from '../../app/model/target';
import { Board, buildFirmware } from '../../e2e/support/firmware';
import { Probe } from '../../e2e/support/openocd/probe';
import { openLive } from '../../e2e/support/live-session';

let board: Board;
beforeAll(async () => void (board = await Board.start()));
afterAll(() => board.stop());

async function open(target: Target) {
  const opened = await openLive(target);
  const { ask, session, until } = opened;
  await until(({ phase }) => phase === 'stopped');
  const step = async (kind: StepKind, level?: number) => {
    if (level !== undefined) await ask.select({ threadId: 1, level });
    await ask.step({ kind, repeat: false });
  };
  /** The console does not refuse it. */
  const stepForEver = async () => {
    await session.live.engine.commands.run('next 1000000');
    await until(({ phase }) => phase === 'running');
  };
  return { ...opened, step, stepForEver };
}

/** QEMU drops only an interrupt that comes between two steps. Behind this, it gets none. */
async function deafTo({ address }: Board): Promise<string> {
  const relay = createServer({ noDelay: true }, (gdb) => {
    const qemu = connect({ host: '127.0.0.1', port: Number(address.split(':')[1]), noDelay: true });
    qemu.on('error', () => {}).pipe(gdb.on('error', () => {}));
    gdb.on('data', (data) => qemu.write(data.filter((byte) => byte !== 3)));
    gdb.on('close', () => qemu.destroy());
  });
  onTestFinished(() => void relay.close());
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  return `127.0.0.1:${(relay.address() as AddressInfo).port}`;
}

test('a step that could never end is refused, with the reason', async () => {
  await board.runTo('halt', {});
  const { store, step, stopAfter } = await open({
    kind: 'remote',
    address: board.address,
    program: board.elf,
  });
  await expect(step('over')).rejects.toThrow('This code faulted');
  await expect(step('into', 1)).rejects.toThrow('halt never returns');
  await expect(step('out', 0)).rejects.toThrow('halt never returns');
  expect((await stopAfter(() => step('over', 0))).stop?.reason.kind).toBe('step');
  await expect(step('over')).rejects.toThrow('endless loop');
  await stopAfter(() => step('instruction'));
  expect(store.state.faultReport?.exception).toBe('HardFault');
});

test('a step in interrupted code lets the handler return to it', async () => {
  const other = await Board.start('m3', buildFirmware('m3', '-O2', 'interrupted.c'));
  onTestFinished(() => other.stop());
  await other.runTo('IRQ0_Handler');
  const { step, stopAfter } = await open({
    kind: 'remote',
    address: other.address,
    program: other.elf,
  });
  const { selection } = await stopAfter(() => step('over', 2));
  expect(selection?.frame).toMatchObject({ level: 0, function: 'main' });
});

test.each(['QEMU', 'OpenOCD'])(
  'on %s, Pause, Reset and Detach end an endless step',
  async (name) => {
    await board.runTo('halt', {});
    const probe = name === 'OpenOCD' ? await Probe.plugInto(board) : undefined;
    onTestFinished(() => probe?.stop());
    const { ask, store, stepForEver, stopAfter, until } = await open(
      probe?.target(probe.stLinkScripts()) ?? {
        kind: 'remote',
        address: await deafTo(board),
        program: board.elf,
      },
    );
    await stepForEver();
    expect((await stopAfter(() => ask.pause(undefined))).stop?.reason.kind).toBe('fault');
    await stepForEver();
    const atReset = await stopAfter(() => ask.resetTarget({ thenRun: false }));
    expect(atReset.selection?.frame?.function).toBe('Reset_Handler');
    expect(store.snapshot().breakpoints).toEqual([]);

    await ask.catchFaults(true);
    await stopAfter(() => ask.resume({ allThreads: true }));
    await stopAfter(() => ask.runToAddress(`0x${board.addressOf('halt').toString(16)}`));
    await stepForEver();
    await ask.end('detach');
    const { stop } = await until(({ phase }) => phase === 'exited');
    expect(stop?.reason).toEqual({ kind: 'detached', target: probe ? 'running' : 'unseen' });
  },
);
