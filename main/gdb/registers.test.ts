import { type Opened, openTarget, runTo } from '../../e2e/support/machine';
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { compile, scratchFolder } from '../../e2e/support/compile';

function registersOf({ ask, at }: Opened) {
  const all = async () => ask.registers(at());
  const get = async (name: string) => (await all()).find((register) => register.name === name);
  const set = async (name: string, value: { bits: string } | { expression: string }) =>
    ask.setRegister({ ...at(), name, value });
  return { all, get, set };
}

test('x86 registers are written whole, by lanes and by expression', async () => {
  const opened = await runTo('machine.c', '// all set');
  onTestFinished(() => opened.session.close());
  const { all, get, set } = registersOf(opened);

  await set('rbx', { expression: 'count * -2' });
  expect(await get('rbx')).toMatchObject({ value: '0xfffffffffffffff6', size: 8 });
  await set('st1', { expression: '-1.5' });
  expect(await get('st1')).toMatchObject({ value: '0xbfffc000000000000000', decimal: '-1.5' });
  await set('eflags', { bits: '0x243' });
  expect(await opened.evaluate('$eflags')).toBe('[ CF ZF IF ]');

  // Another language prints a vector in another way.
  await opened.ask.setLanguage('rust');
  const vector = (await all()).find(({ name }) => /^[xyz]mm1$/.test(name))!;
  const bits = `0x8${'0'.repeat(vector.size * 2 - 17)}402000003fc00000`;
  await set(vector.name, { bits });
  expect(await opened.evaluate('$xmm1.v4_float[1]')).toBe('2.5');
  expect((await get(vector.name))?.value).toBe(bits);

  await opened.ask.setLanguage('auto');
  await set('rip', { expression: 'add' });
  expect(opened.store.state.selection?.frame?.function).toBe('add');
  await expect(set('rax', { expression: 'nonsense' })).rejects.toThrow('No symbol');
  await expect(set('r99', { bits: '0x1' })).rejects.toThrow('no register r99');
});

// QEMU 7.2 reads ARM's q registers with their halves swapped, so a d register stands in.
test.each([
  ['aarch64', 'aarch64-linux-gnu-gcc', 'v3', '0x8000000000000001402000003fc00000', 8],
  ['arm', 'arm-linux-gnueabihf-gcc', 'd6', '0x402000003fc00000', 4],
])('%s vectors are written too', async (processor, compiler, vector, bits, addressSize) => {
  const program = compile('live/machine.c', { compiler, flags: ['-static'] });
  const address = join(scratchFolder(), 'gdb');
  const cpu = processor === 'arm' ? 'cortex-a15' : 'cortex-a57';
  const qemu = spawn(`qemu-${processor}`, ['-cpu', cpu, '-g', address, program]);
  onTestFinished(() => void qemu.kill('SIGKILL'));
  // The socket's file is there a moment before it listens, which this flag marks.
  const sockets = () => readFileSync('/proc/net/unix', 'utf8').split('\n');
  await expect.poll(() => sockets().find((row) => row.endsWith(address))).toContain(' 00010000 ');
  const opened = await openTarget({ kind: 'remote', address, program });
  onTestFinished(() => opened.session.close());
  await opened.until(({ phase }) => phase === 'stopped');
  const { get, set } = registersOf(opened);

  await set(vector, { bits });
  expect(await get(vector)).toMatchObject({
    group: 'vector',
    value: bits,
  });
  expect(await opened.evaluate(processor === 'arm' ? '$s13' : '$v3.s.f[1]')).toBe('2.5');
  expect((await get('cpsr'))?.group).toBe('general');
  expect(await opened.ask.dataFormat(opened.at())).toMatchObject({ addressSize, isX86: false });
});
