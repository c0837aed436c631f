import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { breakAt } from '../../app/breakpoint-rules';
import type { Instruction } from '../../app/model/code';
import { compile, fixture, lineOf, scratchFolder } from '../../e2e/support/compile';
import { openSession } from '../../e2e/support/session';
import { parseInstructions } from './disassembly-records';

const CATALOGUE = 'code/catalogue.cpp';

async function open(program: string) {
  const opened = await openSession(program);
  onTestFinished(() => opened.session.close());
  return { ...opened, code: opened.session.live.engine.disassembly };
}

function stripped(program: string): string {
  const copy = join(scratchFolder(), 'stripped');
  execFileSync('strip', [program, '-o', copy]);
  return copy;
}

/** The address of each instruction of `.text`. */
function objdump(program: string, tool = 'objdump'): string[] {
  const listing = execFileSync(tool, ['-d', '-z', '-j.text', '--no-show-raw-insn', program]);
  return Array.from(listing.toString().matchAll(/^ +([\da-f]+):\t/gm), ([, at]) => `0x${at}`);
}

const addresses = (instructions: Instruction[]) => instructions.map(({ address }) => address);

function expectNoGaps(instructions: Instruction[]) {
  const ends = instructions.map(({ address, size }) => BigInt(address) + BigInt(size));
  expect(addresses(instructions).slice(1).map(BigInt)).toEqual(ends.slice(0, -1));
}

describe('finds the instructions that objdump does, forwards and backwards', () => {
  const thumb = {
    compiler: 'arm-none-eabi-gcc',
    flags: ['-O2', '-mthumb', '-mcpu=cortex-m4', '-mpure-code', '-nostdlib', '-emain'],
  };
  test.each([
    ['x86-64', () => compile(CATALOGUE), 'objdump'],
    ['stripped x86-64', () => stripped(compile(CATALOGUE)), 'objdump'],
    ['Thumb', () => compile('code/lifetimes.c', thumb), 'arm-none-eabi-objdump'],
  ])('%s', async (_name, build, tool) => {
    const program = build();
    const expected = objdump(program, tool);
    const { code } = await open(program);
    const count = Math.min(600, expected.length);
    expect(addresses(await code.read(expected[0]!, 0, count))).toEqual(expected.slice(0, count));
    for (const share of [0.3, 0.55, 0.8, 1]) {
      const at = Math.floor(share * (expected.length - 1));
      const back = Math.min(150, at);
      const found = await code.read(expected[at]!, -back, back + 1);
      expect(addresses(found)).toEqual(expected.slice(at - back, at + 1));
    }
    expect(addresses(await code.read(expected[9]!, 2, 2))).toEqual(expected.slice(11, 13));
    expect(addresses(await code.read(expected[9]!, -5, 2))).toEqual(expected.slice(4, 6));
  });
});

test('gives lines, targets, syntaxes and holes, and places that survive the start', async () => {
  const { code, ask, session, stopAfter } = await open(compile(CATALOGUE));
  const file = fixture(CATALOGUE);
  const line = lineOf(CATALOGUE, '// redefined');
  const [start] = await ask.locate({ file, line });
  const call = (await code.read(start!.address!, 0, 9)).find(({ target }) => target?.isBranch)!;
  expect(call).toMatchObject({ file, line, target: { symbol: 'overloaded(int)', offset: 0 } });
  expect(call.text.slice(...call.target!.span)).toBe(`${call.target!.address} <overloaded(int)>`);

  const around = await code.read(call.target!.address, -400, 404);
  expectNoGaps(around);
  const stub = around.findIndex((each) => each.function === 'printf@plt');
  const inside = around.at(-1)!;
  expect(inside).toMatchObject({ function: 'overloaded(int)', line: lineOf(file, '(int value)') });
  // The listing starts where there are no lines, and still has them further on.
  expect(await code.read(around[stub]!.address, 0, 404 - stub)).toEqual(around.slice(stub));

  expect(await code.syntax('intel')).toBe('intel');
  expect((await code.read(call.target!.address, 0, 1))[0]!.text).toMatch(/^push +rbp$/);

  await ask.addBreakpoint(breakAt((await code.placeAt(inside.address))!));
  const { stop } = await stopAfter(() => session.start(false));
  const [here] = await code.read(stop!.frame!.pc, 0, 1);
  expect(here).toMatchObject({ function: inside.function, offset: inside.offset });

  const odd = (await code.read(stop!.frame!.pc, 0, 40)).filter((each) =>
    each.function?.includes('odd'),
  );
  expect(odd.at(-1)).toMatchObject({ text: 'ret', line: lineOf(file, 'odd(int value) {') });
  const [atOdd] = await ask.locate(await ask.placeOfInstruction(odd[2]!.address));
  expect(BigInt(atOdd!.address!)).toBe(BigInt(odd[2]!.address));

  const low = await code.read('0x2000', -5, 7);
  expect(addresses(low)).toEqual(['0x0', '0x1000', '0x2000', '0x3000']);
  expect(low.every(({ unreadable }) => unreadable)).toBe(true);
  expect(await code.read('0xfffffffffffff000', 0, 5)).toHaveLength(1);
  const [program] = await session.live.engine.modules.list();
  const edge = await code.read(program!.start, -2, 4);
  expectNoGaps(edge);
  expect(edge.map(({ unreadable }) => !!unreadable)).toEqual([true, true, false, false]);
});

const parse = (inst: string) => parseInstructions({ asm_insns: [{ address: '0x1', inst }] })[0]!;

test.each([
  ['call   0x1030', '0x1030', true],
  ['bnd jmp 0x1020', '0x1020', true],
  ['call   *0x2f8b(%rip)        # 0x3fc0', '0x3fc0', false],
  ['lea    rdi,[rip+0xce]        # 0x1139 <main>', '0x1139', false],
  ['call   0x40 <_ZStlsIiEvv+4>', '0x40', true],
  ['cbz\tr0, 0x8012 <work+18>', '0x8012', true],
  ['bne.n\t0x8012', '0x8012', true],
  ['b.ne\t0x400 <f+8>  // b.any', '0x400', true],
  ['ldr\tr3, [pc, #8]\t@ (0x20 <main+20>)', '0x20', false],
  ['movs\tr0, #42\t@ 0x2a', undefined, undefined],
  ['call   *0x18(%rax)', undefined, undefined],
  ['call   QWORD PTR [rax+0x18]', undefined, undefined],
  ['bic.w\tr0, r0, 0x10', undefined, undefined],
])('finds the target of %s', (text, address, isBranch) => {
  const { target } = parse(text);
  expect([target?.address, target?.isBranch]).toEqual([address, isBranch]);
});

test('takes any name for a symbol', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^[a-z][\w<>(), :*&]{0,40}[\w>)]$/), (symbol) => {
      const { target } = parse(`call   0x10 <${symbol}+12>`);
      expect(target).toMatchObject({ address: '0x10', symbol, offset: 12 });
    }),
  );
});
