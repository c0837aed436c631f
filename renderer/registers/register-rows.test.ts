import { expect, test } from 'vitest';
import type { Register } from '../../app/model/machine';
import { type Shape, type ValueRow, newValue, rowsOf } from './register-rows';

const shape: Shape = { toggled: {}, filter: '', lanes: 'i16', lanesByName: {} };
const general = (name: string, value: string): Register => ({
  name,
  value,
  group: 'general',
  size: 4,
});
const lastRow = (registers: Register[]) => rowsOf(registers, shape).at(-1) as ValueRow;

test('flags are read as their processor has them', () => {
  expect(lastRow([general('eflags', '0x3246')]).aside).toBe('PF ZF IF IOPL=3');
  expect(lastRow([general('cpsr', '0x60000030')]).aside).toBe('Z C T M=usr');
  expect(lastRow([general('x0', '0x0'), general('cpsr', '0x80000384')]).aside).toBe('N D A I EL=1');
  expect(lastRow([general('xPSR', '0x21000003')]).aside).toBe('C T ISR=HardFault');
});

test('a vector shows which lanes changed, and takes a lane or a list', () => {
  const vector = { name: 'd0', group: 'vector', size: 8, value: '0xffff000300020001' } as const;
  const opened = { ...shape, toggled: { vector: true, $d0: true } };
  const [, whole, ...lanes] = rowsOf(
    [{ ...vector, previous: '0xffff000900020001' }],
    opened,
  ) as ValueRow[];
  expect(whole?.text).toBe('{1, 2, 3, -1}');
  expect(lanes.map(({ previous }) => previous)).toEqual([undefined, undefined, '9', undefined]);
  expect(newValue(lanes[1]!, '-2', shape)).toEqual({ bits: '0xffff0003fffe0001' });
  expect(newValue(whole!, '{7, 0x10}', shape)).toEqual({ bits: '0xffff000300100007' });
  expect(() => newValue(whole!, '1,2,3,4,5', shape)).toThrow('4 such lanes');
});
