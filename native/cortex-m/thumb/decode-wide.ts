import { registersInMask } from '../../unwind/exidx';
import { LR, PC, S0, SP } from '../architecture';
import {
  NOTHING,
  bits,
  clobber,
  does,
  goes,
  literalBase,
  marked,
  offset,
  signed,
  transfer,
  type Effect,
  type Instruction,
} from './instruction';

const Operation = { or: 2, add: 8, subtract: 13 };
const PlainOperation = { add: 0, move: 4, subtract: 10, moveTop: 12 };
const SECURE_GATEWAY = 0xe97f;
/** As `msr` numbers it. */
const MSP = 8;
/** PRIMASK, BASEPRI, BASEPRI_MAX and FAULTMASK. */
const MASKS = [16, 17, 18, 19];

/** In the place of a result, pc's number means that there is none. */
const writes = (...registers: number[]) =>
  does(clobber(...registers.filter((register) => register !== PC)));

const jumpsIf = (isJump: boolean, effect: Effect) =>
  isJump ? goes({ kind: 'jump' }, effect) : does(effect);

/** The bits of the first half that all the loads and stores of several words share. */
const addressing = (first: number) => ({
  base: first & 0xf,
  isLoad: !!(first & 0x10),
  writesBack: !!(first & 0x20),
  sign: first & 0x80 ? 1 : -1,
  isIndexed: !!(first & 0x100),
});

function multiple(first: number, second: number): Instruction {
  const { base, isLoad, writesBack, sign } = addressing(first);
  const registers = registersInMask(second);
  // clrm has the form of a load from pc.
  if (base === PC) return writes(...registers);
  const size = sign * 4 * registers.length;
  const effect = transfer(isLoad, registers, base, Math.min(size, 0), writesBack ? size : 0);
  return jumpsIf(isLoad && registers.includes(PC), effect);
}

function dualOrExclusive(first: number, second: number): Instruction {
  const { base, isLoad, writesBack, sign, isIndexed } = addressing(first);
  const registers = [second >> 12, bits(second, 8, 4)];
  if (first === SECURE_GATEWAY) return NOTHING;
  if (isIndexed || writesBack) {
    const distance = sign * 4 * (second & 0xff);
    return does(
      transfer(isLoad, registers, base, isIndexed ? distance : 0, writesBack ? distance : 0),
    );
  }
  if (isLoad && sign > 0 && (second & 0xffe0) === 0xf000) {
    if (base !== PC) return goes({ kind: 'jump' }, clobber(PC));
    return goes({ kind: 'table', entrySize: second & 0x10 ? 2 : 1 });
  }
  return writes(isLoad ? second >> 12 : sign > 0 ? second & 0xf : bits(second, 8, 4));
}

function onShiftedRegister(first: number, second: number): Instruction {
  const [operation, left] = [bits(first, 5, 4), first & 0xf];
  const [to, right] = [bits(second, 8, 4), second & 0xf];
  if (to === PC || second & 0xf0f0) return writes(to);
  if (operation === Operation.or && left === PC) return does(offset(to, right));
  if (operation !== Operation.add && operation !== Operation.subtract) return writes(to);
  return does({ kind: 'sum', to, left, right, sign: operation === Operation.add ? 1 : -1 });
}

function coprocessor(first: number, second: number, address: number): Instruction {
  const { base, isLoad, writesBack, sign, isIndexed } = addressing(first);
  if (first & 0x200)
    return isLoad && second & 0x10 && !(first & 0x100) ? writes(second >> 12) : NOTHING;
  if ((first & 0xefe0) === 0xec40) return isLoad ? writes(second >> 12, base) : NOTHING;
  const size = sign * 4 * (second & 0xff);
  if (base === PC && isLoad && isIndexed)
    return does({ kind: 'literal', to: S0, address: literalBase(address) + size });
  if (!writesBack) return NOTHING;
  if (bits(second, 9, 3) !== 0b101) return does(offset(base, base, size));
  const [number, extra] = [second >> 12, bits(first, 6, 1)];
  const lowest = S0 + (second & 0x100 ? 2 * (16 * extra + number) : 2 * number + extra);
  const singles = Array.from({ length: second & 0xff }, (_, at) => lowest + at);
  return does(transfer(isLoad, singles, base, Math.min(size, 0), size));
}

function expandConstant(constant: number): number {
  const byte = constant & 0xff;
  if (constant < 0x400) return Math.imul(byte, [1, 0x10001, 0x1000100, 0x1010101][constant >> 8]!);
  const [value, rotation] = [0x80 | byte, constant >> 7];
  return (value >>> rotation) | (value << -rotation);
}

function onConstant(first: number, second: number): Instruction {
  const [to, from] = [bits(second, 8, 4), first & 0xf];
  const field = (bits(first, 10, 1) << 11) | (bits(second, 12, 3) << 8) | (second & 0xff);
  if (to === PC) return NOTHING;
  if (first & 0x200) {
    const operation = bits(first, 4, 5);
    if (operation === PlainOperation.add) return does(offset(to, from, field));
    if (operation === PlainOperation.subtract) return does(offset(to, from, -field));
    const value = (from << 12) | field;
    if (operation === PlainOperation.moveTop) return does({ kind: 'top', to, value });
    return operation === PlainOperation.move ? does({ kind: 'constant', to, value }) : writes(to);
  }
  const [operation, value] = [bits(first, 5, 4), expandConstant(field)];
  if (operation === Operation.add) return does(offset(to, from, value));
  if (operation === Operation.subtract) return does(offset(to, from, -value));
  return operation === Operation.or && from === PC
    ? does({ kind: 'constant', to, value })
    : writes(to);
}

function branchOrControl(first: number, second: number, address: number): Instruction {
  const [sign, j1, j2] = [bits(first, 10, 1), bits(second, 13, 1), bits(second, 11, 1)];
  const low = (second & 0x7ff) << 1;
  if (second & 0x1000) {
    const top = (sign << 2) | ((j1 ^ sign ^ 1) << 1) | (j2 ^ sign ^ 1);
    const target = address + 4 + signed((top << 22) | ((first & 0x3ff) << 12) | low, 25);
    return goes(
      second & 0x4000 ? { kind: 'call', target } : { kind: 'branch', target, isConditional: false },
    );
  }
  // ARMv8.1-M's loops count in lr.
  if (second & 0x4000) return writes(LR);
  if (bits(first, 7, 3) !== 7) {
    const top = (sign << 2) | (j2 << 1) | j1;
    const target = address + 4 + signed((top << 18) | ((first & 0x3f) << 12) | low, 21);
    return goes({ kind: 'branch', target, isConditional: true, condition: bits(first, 6, 4) });
  }
  if ((first & 0xffe0) === 0xf380) {
    if ((second & 0xff) === MSP) return writes(SP);
    return MASKS.includes(second & 0xff) ? marked('mask') : NOTHING;
  }
  if ((first & 0xffe0) === 0xf3e0) return writes(bits(second, 8, 4));
  return first >> 4 === 0xf7f ? goes({ kind: 'trap' }) : NOTHING;
}

function single(first: number, second: number, address: number): Instruction {
  const { base, isLoad, sign } = addressing(first);
  const [register, isWord] = [second >> 12, bits(first, 5, 2) === 2];
  const isJump = isLoad && isWord && register === PC;
  if (base === PC && isLoad && isWord) {
    const literal = literalBase(address) + sign * (second & 0xfff);
    return jumpsIf(isJump, { kind: 'literal', to: register, address: literal });
  }
  const isShort = sign < 0 && base !== PC;
  const distance = isShort ? (second & 0xff) * (second & 0x200 ? 1 : -1) : second & 0xfff;
  const addsRegister = isShort && !(second & 0x800);
  const step = isShort && !addsRegister && second & 0x100 ? distance : 0;
  if (isWord && !addsRegister) {
    const isIndexed = !isShort || second & 0x400;
    return jumpsIf(isJump, transfer(isLoad, [register], base, isIndexed ? distance : 0, step));
  }
  if (isJump) return goes({ kind: 'table', entrySize: 4 });
  const { effects } = isLoad ? writes(register) : NOTHING;
  return does(...effects, ...(step ? [offset(base, base, step)] : []));
}

/** The 32-bit instructions, by the top seven bits of their first half. */
export function decodeWide(first: number, second: number, address: number): Instruction {
  switch (first >> 9) {
    case 0b1110100:
      return first & 0x40 ? dualOrExclusive(first, second) : multiple(first, second);
    case 0b1110101:
      return onShiftedRegister(first, second);
    case 0b1111000:
    case 0b1111001:
    case 0b1111010:
    case 0b1111011:
      return second & 0x8000 ? branchOrControl(first, second, address) : onConstant(first, second);
    case 0b1111100:
      return single(first, second, address);
    case 0b1111101:
      // The long multiplications have two results.
      return writes(bits(second, 8, 4), bits(first, 7, 2) === 3 ? second >> 12 : PC);
    default:
      return coprocessor(first, second, address);
  }
}
