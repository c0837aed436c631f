import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { Target } from '../../app/model/target';
import { scratchFolder } from '../../e2e/support/compile';
import { Board } from '../../e2e/support/firmware';
import { Probe } from '../../e2e/support/openocd/probe';
import { openLive } from '../../e2e/support/live-session';
import { bits, device, enumeration, peripheral, register } from '../../e2e/support/svd';

let board: Board;
beforeAll(async () => void (board = await Board.faulted()));
afterAll(() => board.stop());

const at = (name: string, addressOffset: number, fields: string[] = [], rest = {}) =>
  register({ name, addressOffset, fields: fields.join(''), ...rest });
const block = (name: string, baseAddress: number | bigint, ...registers: string[]) =>
  peripheral({ name, baseAddress: String(baseAddress), registers: registers.join('') });

/** All that a stepped store uses. */
const STEPPED_OVER = '{$r0, $r1, $xpsr, (int) $pc, (int) $sp, *(int *) ($sp - 4)}';
const SWITCH = enumeration({ Off: 0, On: 1 });
const SYSTEM = block(
  'SYS',
  0xe000_e000,
  at('CSR', 0x10, [bits('ENABLE', 0), bits('TICKINT', 1, {}, SWITCH)]),
  at('RVR', 0x14, [bits('RELOAD', '23:0')]),
  at('CVR', 0x18),
  at('ISER', 0x100, [bits('IRQ2', 2), bits('IRQ3', 3)]),
  at('ICER', 0x180, [bits('IRQ2', 2), bits('IRQ3', 3)]),
  at('IPR2', 0x402, [], { size: 8 }),
  at('IPR', 0x400),
  at('CPUID', 0xd00),
  at('AIRCR', 0xd0c, [bits('SYSRESETREQ', 2), bits('PRIGROUP', '10:8')]),
  at('CFSR', 0xd28, [bits('PRECISERR', 9), bits('BFARVALID', 15)]),
);

const UART = block(
  'UART',
  0x4000_4000,
  at('CTRL', 8, [bits('TXEN', 0, {}, SWITCH), bits('RXEN', 1)]),
);

async function open(target: Target, ...peripherals: string[]) {
  const svd = join(scratchFolder(), 'board.svd');
  writeFileSync(svd, device(...peripherals));
  const opened = await openLive(target);
  const { ask, store, until } = opened;
  await until(({ phase }) => phase === 'stopped');
  const { version, peripherals: outline } = await ask.deviceOutline(svd);
  const placeOf = async (path: string) => {
    const [outer, name, inner] = path.split('.');
    const place = { svd, version, peripheral: outline.findIndex((each) => each.name === outer) };
    const registers = await ask.peripheralRegisters(place);
    const register = registers.findIndex((each) => each.name === name);
    const field = inner
      ? registers[register]!.fields.findIndex((it) => it.name === inner)
      : undefined;
    return { ...place, register, field };
  };
  const read = async (path: string) => {
    const { register, ...place } = await placeOf(path);
    const { generation } = store.state;
    return (
      await ask.readPeripheral({ ...place, generation, registers: [register], onRequest: true })
    )[0]!;
  };
  const write = async (path: string, value: string, seen?: { generation: number; value: string }) =>
    (await ask.writePeripheral({ ...(await placeOf(path)), value, seen })).verdict;
  const evaluate = async (expression: string) => {
    const [{ generation }, frame] = [store.state, { threadId: 1, level: 0 }];
    return (await ask.evaluate({ generation, frame, expression, allowCalls: false })).value;
  };
  return { ...opened, svd, placeOf, read, write, evaluate };
}

const remote = ({ address, elf }: Board): Target => ({ kind: 'remote', address, program: elf });

test('through OpenOCD, a write has the width of its register, and one that fails says so', async () => {
  const probe = await Probe.plugInto(board);
  onTestFinished(() => probe.stop());
  const { write, read, evaluate } = await open(
    probe.target(),
    block(
      'RAM',
      0x2001_0000,
      at('WORD', 0),
      at('BYTE', 1, [], { size: 8 }),
      at('HALF', 2, [bits('TOP', '15:12')], { size: 16 }),
    ),
    block('DEBUG', 0xe000_edfc, at('DEMCR', 0, [bits('VC_CORERESET', 0)])),
    block('NOTHING', 0x3000_0000, at('R', 0, [bits('F', 0)])),
    block('TIMER', 0x4000_0000, at('RELOAD', 8)),
    SYSTEM,
  );
  expect(await write('TIMER.RELOAD', '1234')).toBe('taken');
  expect(await write('RAM.WORD', '0x11223344')).toBe('taken');
  expect(await write('RAM.BYTE', '0xaa')).toBe('taken');
  expect(await write('RAM.HALF.TOP', '0xb')).toBe('taken');
  expect(await evaluate('*(unsigned *) 0x20010000 == 0xb122aa44')).toBe('1');
  const { demcr } = await probe.state();
  expect(await write('DEBUG.DEMCR.VC_CORERESET', '1')).toBe('taken');
  expect((await probe.state()).demcr).toBe(demcr | 1);
  expect(await write('SYS.CPUID', '0')).toBe('not-taken');
  await expect(write('NOTHING.R.F', '1')).rejects.toThrow('NOTHING.R cannot be read');
  await expect(write('NOTHING.R', '1')).rejects.toThrow('refused the write to 0x30000000');
  expect(await read('TIMER.RELOAD')).toBe('0x4d2');
});

test("QEMU's peripherals and system registers are written, and nothing else changes", async () => {
  const { ask, session, store, until, svd, placeOf, write, read, evaluate } = await open(
    remote(board),
    SYSTEM,
    UART,
  );
  const { generation, selection } = store.state;
  const before = await evaluate(STEPPED_OVER);
  expect([await write('UART.CTRL.RXEN', '1'), await write('UART.CTRL.TXEN', 'On')]).toEqual([
    'taken',
    'taken',
  ]);
  expect(await evaluate('*(int *) 0x40004008')).toBe('3');
  expect(store.state.generation).toBeGreaterThan(generation);
  expect(store.state.selection).toEqual(selection);

  for (const path of ['ISER.IRQ2', 'ISER.IRQ3', 'ICER.IRQ2', 'AIRCR.PRIGROUP', 'CVR'])
    expect(await write(`SYS.${path}`, '1')).toBe('taken');
  expect([await read('SYS.ISER'), await read('SYS.AIRCR')]).toEqual(['0x8', '0xfa050100']);
  await write('SYS.AIRCR.PRIGROUP', '0');
  await write('SYS.IPR', '0x20202020');
  await write('SYS.IPR2', '0x40');
  expect(await read('SYS.IPR')).toBe('0x20402020');
  expect(await write('SYS.RVR', '0x1000002')).toBe('not-taken');
  await expect(write('SYS.AIRCR.SYSRESETREQ', '1')).rejects.toThrow('Use Reset and Halt');

  const seen = { value: await read('SYS.CSR'), generation: store.state.generation };
  expect(await write('SYS.CSR.TICKINT', 'Off', seen)).toBe('unchecked');
  await expect(write('SYS.CSR.TICKINT', 'On', seen)).rejects.toThrow('Read it first');

  expect(await evaluate(STEPPED_OVER)).toBe(before);

  const snapshot = join(scratchFolder(), 'saved.core');
  await ask.saveSnapshot(snapshot);
  expect(await write('SYS.CFSR.BFARVALID', '1')).toBe('taken');
  expect(store.state.faultReport?.causes).toEqual(['FORCED', 'PRECISERR']);

  const place = await placeOf('UART.CTRL');
  writeFileSync(svd, device(block('A', 0x2000_0000, at('OTHER', 0)), SYSTEM, UART));
  const changed = 'The SVD file has changed';
  await expect(ask.writePeripheral({ ...place, value: '0' })).rejects.toThrow(changed);
  await expect(read('UART.CTRL')).rejects.toThrow(changed);

  const order = { svd, peripheral: 0, register: 0, value: '0' };
  await ask.resume({ allThreads: false });
  await until(({ phase }) => phase === 'running');
  await expect(ask.writePeripheral(order)).rejects.toThrow(
    'The target is running. Pause it first.',
  );
  await session.open({ kind: 'core', core: snapshot });
  expect(() => ask.writePeripheral(order)).toThrow('A snapshot cannot be written');
});

test("a micro:bit's peripherals, which only its processor sees, are written from thread mode", async () => {
  const microbit = await Board.start('m0');
  onTestFinished(() => microbit.stop());
  const gpio = block(
    'GPIO',
    0x5000_0504,
    at('OUT', 0, [bits('PIN3', 3)]),
    at('OUTSET', 4),
    at('OUTCLR', 8, [bits('PIN0', 0)]),
  );
  const { write, read, evaluate, session } = await open(remote(microbit), gpio);
  const before = await evaluate(STEPPED_OVER);
  expect([
    await write('GPIO.OUTSET', '3'),
    await write('GPIO.OUT.PIN3', '1'),
    await write('GPIO.OUTCLR.PIN0', '1'),
  ]).toEqual(['taken', 'taken', 'taken']);
  expect(await read('GPIO.OUT')).toBe('0xa');
  expect(await evaluate(STEPPED_OVER)).toBe(before);
  await session.close();
});
