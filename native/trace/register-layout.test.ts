import { expect, test } from 'vitest';
import { runGdb, samples } from '../../e2e/support/traces';
import { ARCHITECTURES } from '../arch/architectures';
import { registerLayout } from './register-layout';

test('with no target description, x86-64 registers are where gdb expects them', async () => {
  const { stdout } = await runGdb([`file ${samples()}`, 'maint print remote-registers']);
  const rows = stdout.split('\n').map((row) => row.trim().split(/\s+/));
  const offsets = new Map(rows.map((row) => [row[0], Number(row[7])]));
  const architecture = ARCHITECTURES.find(({ name }) => name === 'x86-64')!;
  const slots = [...registerLayout(architecture, '', 560).values()];
  expect(slots.map(({ name }) => name)).toEqual(expect.arrayContaining(['rip', 'xmm0', 'xmm15']));
  expect(slots.map(({ offset }) => offset)).toEqual(slots.map(({ name }) => offsets.get(name)));
});
