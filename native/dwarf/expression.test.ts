import fc from 'fast-check';
import { expect, it } from 'vitest';
import { evaluateLocation, evaluateToInteger } from './expression';
import type { ExpressionContext } from './expression-context';
import { Op } from './operations';

const memory = Uint8Array.of(0x78, 0x56, 0x34, 0x12);
const context: ExpressionContext = {
  addressSize: 4,
  littleEndian: true,
  machine: {
    memory: {
      read: (address, length) => memory.subarray(Number(address), Number(address) + length),
    },
    registers: { get: (number) => (number === 7 ? 0x1000n : undefined) },
  },
};

const lit = (value: number) => Op.lit0 + value;
const MINUS_EIGHT = [Op.consts, 0x78];

it.each<[string, number[], bigint | undefined]>([
  ['a register and an offset', [Op.breg0 + 7, 0x7c], 0xffcn],
  ['a load', [lit(0), Op.deref], 0x12345678n],
  ['a short load', [lit(1), Op.derefSize, 2], 0x3456n],
  ['wrapping at the address size', [lit(0), lit(1), Op.minus], 0xffffffffn],
  ['signed division', [...MINUS_EIGHT, lit(3), Op.div, Op.neg], 2n],
  ['unsigned remainder', [...MINUS_EIGHT, lit(5), Op.mod], 0xfffffff8n % 5n],
  ['signed comparison', [...MINUS_EIGHT, lit(0), Op.lt], 1n],
  ['logical shift', [...MINUS_EIGHT, lit(28), Op.shr], 0xfn],
  ['arithmetic shift', [...MINUS_EIGHT, lit(28), Op.shra], 0xffffffffn],
  ['rotation', [lit(1), lit(2), lit(3), Op.rot, Op.drop, Op.minus], 2n],
  ['a branch', [lit(5), lit(1), Op.bra, 1, 0, lit(9)], 5n],
  ['an unsaved register', [Op.breg0, 0], undefined],
  ['unreadable memory', [lit(2), Op.deref], undefined],
  ['division by zero', [lit(1), lit(0), Op.div], undefined],
  ['an empty stack', [Op.plus], undefined],
  ['an endless loop', [Op.skip, 0xfd, 0xff], undefined],
])('evaluates %s', (_name, code, expected) => {
  expect(evaluateToInteger(Uint8Array.from(code), context)).toBe(expected);
});

it('starts with the value that is pushed', () => {
  expect(evaluateToInteger(Uint8Array.of(Op.plusUconst, 8), context, 0x20n)).toBe(0x28n);
});

it('loses only the piece whose register is missing', () => {
  const code = [Op.breg0, 0, Op.stackValue, Op.piece, 4, Op.reg0 + 7, Op.piece, 4, Op.piece, 4];
  const pieces = evaluateLocation(Uint8Array.from(code), context);
  expect(pieces.map(({ place }) => place.kind)).toEqual(['missing', 'register', 'missing']);
});

it('ends on any bytes', () => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Object.values(Op)), fc.nat(31).map(lit));
  fc.assert(
    fc.property(fc.array(byte, { maxLength: 12 }), (code) => {
      expect(evaluateLocation(Uint8Array.from(code), context, 1n).length).toBeGreaterThan(0);
    }),
    { numRuns: 3000 },
  );
});
