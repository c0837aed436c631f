import { describe, expect, test } from 'vitest';
import { reportOf } from '../../e2e/support/backtraces';
import { compile } from '../../e2e/support/compile';
import { makeCore, makeGcore } from '../../e2e/support/cores';
import { aarch64 } from '../arch/aarch64';
import type { Architecture } from '../arch/architecture';
import { x86_64 } from '../arch/x86-64';
import { decodeExidx } from './exidx';
import { Unwinder } from './unwinder';

const names = (core: string) => reportOf(core).threads[0]!.frames.map((frame) => frame.function);

test.each([
  ['with', []],
  ['without', ['-Wl,--no-ld-generated-unwind-info']],
])('a PLT stub %s unwind tables leads to its caller, even after its push', (_, flags) => {
  const program = compile('crashes/crash.c', { flags: [...flags, '-Wl,-z,lazy'] });
  for (const offset of [0, 11]) {
    const core = makeGcore(program, { args: ['in_library'], breakAt: `*'strlen@plt'+${offset}` });
    expect(names(core)).toEqual(['strlen@plt', 'in_library', 'main']);
  }
});

test('code with no tables is unwound by frame pointer, and marked as a guess', () => {
  const program = compile('crashes/crash.c', { flags: ['-g0', '-fno-asynchronous-unwind-tables'] });
  const { frames } = reportOf(makeCore(program, { args: ['null_pointer'] })).threads[0]!;
  expect(frames.map((frame) => [frame.function, frame.guessed])).toEqual([
    ['update', undefined],
    ...Array.from({ length: 4 }, () => ['descend', true]),
    ['null_pointer', true],
    ['main', true],
  ]);
});

describe('over any machine', () => {
  const CODE = 0x1000n;
  const STACK = 0x8000n;

  /** A target with no modules, whose only readable memory is these words of stack. */
  function walk(architecture: Architecture, words: bigint[]) {
    const bytes = new Uint8Array(BigUint64Array.from(words).buffer);
    const unwinder = new Unwinder({
      architecture,
      memory: {
        read: (address, length) =>
          bytes.subarray(address < STACK ? bytes.length : Number(address - STACK)).slice(0, length),
      },
      moduleAt: () => undefined,
      mayBeCode: (address) => address >= CODE && address < STACK,
    });
    const { pc, sp, fp } = architecture;
    const values = new Map([
      [pc, CODE],
      [sp, STACK],
      [fp, STACK],
    ]);
    const pcs: bigint[] = [];
    const end = unwinder.walk(unwinder.innermostFrame(values)!, (frame) => pcs.push(frame.pc));
    return { pcs, end };
  }

  test('a chain of frame pointers is followed until it leaves memory', () => {
    const { pcs, end } = walk(x86_64, [STACK + 16n, 0x1100n, STACK + 32n, 0x1200n]);
    expect(pcs).toEqual([CODE, 0x1100n, 0x1200n]);
    expect(end.message).toMatch(/no unwind information for 0x1200/);
  });

  test.each([x86_64, aarch64])('a chain that loops on $name ends', (architecture) => {
    const { pcs, end } = walk(architecture, [STACK + 16n, 0x1100n, STACK, 0x1200n]);
    expect(pcs.length).toBeLessThan(8);
    expect(end.reason).toBe('no-unwind-info');
  });

  test('a signed return address loses its authentication code', () => {
    expect(walk(aarch64, [0n, 0x002a_0000_0000_1100n]).pcs).toEqual([CODE, 0x1100n]);
  });
});

test("ARM's rarer unwind instructions are decoded", () => {
  expect(decodeExidx([0xb2, 0x81, 0x01, 0xc9, 0x81, 0x97, 0x41, 0xb1, 0x08, 0x84, 0x08])).toEqual([
    { kind: 'add', bytes: 0x204 + 129 * 4 },
    { kind: 'pop', registers: [264, 265], size: 8 },
    { kind: 'set-from', register: 7 },
    { kind: 'add', bytes: -8 },
    { kind: 'pop', registers: [3], size: 4 },
    { kind: 'pop', registers: [7, 14], size: 4 },
  ]);
  expect(decodeExidx([0x80, 0x00])).toBeUndefined();
});
