import { registersInMask } from '../../unwind/exidx';
import { LR, PC, SP } from '../architecture';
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
  type Instruction,
} from './instruction';

/** tst, cmp and cmn, among the operations on two low registers. */
const COMPARISONS = [8, 10, 11];
const NEGATE = 9;
/** `nop`, and the `mov r8, r8` that stands for it. */
const NOPS = [0xbf00, 0x46c0];
/** The one `bkpt` that asks the debugger for a service. */
const SEMIHOSTING = 0xbeab;

/** add, cmp, mov, bx and blx, which can name any register. */
function onAnyRegisters(half: number): Instruction {
  const [to, from] = [(bits(half, 7, 1) << 3) | (half & 7), bits(half, 3, 4)];
  const operation = bits(half, 8, 2);
  if (operation === 1) return NOTHING;
  if (operation === 3 && half & 0x80) return goes({ kind: 'call' });
  if (operation === 3) return goes({ kind: 'jump', isExchange: true }, offset(PC, from));
  if (to === PC) return goes({ kind: 'jump' }, operation ? offset(PC, from) : clobber(PC));
  return does(operation ? offset(to, from) : { kind: 'sum', to, left: to, right: from, sign: 1 });
}

function ifThen(half: number): Instruction {
  const condition = bits(half, 4, 4);
  const runs = [true];
  for (let bit = 3; bits(half, 0, bit); bit--) runs.push(bits(half, bit, 1) === (condition & 1));
  return goes({ kind: 'if-then', condition, runs });
}

function miscellaneous(half: number, address: number): Instruction {
  const group = bits(half, 8, 4);
  if (group === 0) return does(offset(SP, SP, (half & 0x7f) * (half & 0x80 ? -4 : 4)));
  if ((group & 5) === 1) {
    const target = address + 4 + (bits(half, 9, 1) << 6) + 2 * bits(half, 3, 5);
    return goes({ kind: 'branch', target, isConditional: true });
  }
  if (group === 2 || group === 10) return does(clobber(half & 7));
  if ((group & 6) === 4) {
    const isPop = group & 8;
    const registers = [...registersInMask(half & 0xff), ...(group & 1 ? [isPop ? PC : LR] : [])];
    const size = 4 * registers.length;
    if (!isPop) return does(transfer(false, registers, SP, -size, -size));
    const pop = transfer(true, registers, SP, 0, size);
    return group & 1 ? goes({ kind: 'jump' }, pop) : does(pop);
  }
  if (group === 14 && half !== SEMIHOSTING) return marked('breakpoint');
  if ((half & 0xfff0) === 0xb670) return marked('mask');
  return group === 15 && half & 0xf ? ifThen(half) : NOTHING;
}

/** The 16-bit instructions, by their top five bits. */
export function decodeNarrow(half: number, address: number): Instruction {
  const [low, middle, high, byte] = [half & 7, bits(half, 3, 3), bits(half, 8, 3), half & 0xff];
  const isLoad = half & 0x800;
  if (NOPS.includes(half)) return marked('nop');
  switch (half >> 11) {
    case 0b00000: {
      const shift = bits(half, 6, 5);
      if (shift === 0) return does(offset(low, middle));
      return does({ kind: 'scale', to: low, from: middle, times: 2 ** shift });
    }
    case 0b00011: {
      const [sign, operand] = [half & 0x200 ? -1 : 1, bits(half, 6, 3)] as const;
      if (half & 0x400) return does(offset(low, middle, sign * operand));
      return does({ kind: 'sum', to: low, left: middle, right: operand, sign });
    }
    case 0b00100:
      return does({ kind: 'constant', to: high, value: byte });
    case 0b00110:
    case 0b00111:
      return does(offset(high, high, half & 0x800 ? -byte : byte));
    case 0b01000: {
      if (half & 0x400) return onAnyRegisters(half);
      const operation = bits(half, 6, 4);
      if (operation === NEGATE) return does({ kind: 'scale', to: low, from: middle, times: -1 });
      return COMPARISONS.includes(operation) ? NOTHING : does(clobber(low));
    }
    case 0b01001:
      return does({ kind: 'literal', to: high, address: literalBase(address) + 4 * byte });
    case 0b01010:
      return bits(half, 9, 2) === 3 ? does(clobber(low)) : NOTHING;
    case 0b00001:
    case 0b00010:
    case 0b01011:
    case 0b01111:
    case 0b10001:
      return does(clobber(low));
    case 0b01100:
    case 0b01101:
      return does(transfer(isLoad, [low], middle, 4 * bits(half, 6, 5)));
    case 0b10010:
    case 0b10011:
      return does(transfer(isLoad, [high], SP, 4 * byte));
    case 0b10100:
      return does({ kind: 'constant', to: high, value: literalBase(address) + 4 * byte });
    case 0b10101:
      return does(offset(high, SP, 4 * byte));
    case 0b10110:
    case 0b10111:
      return miscellaneous(half, address);
    case 0b11000:
    case 0b11001: {
      const registers = registersInMask(byte);
      const step = isLoad && registers.includes(high) ? 0 : 4 * registers.length;
      return does(transfer(isLoad, registers, high, 0, step));
    }
    case 0b11010:
    case 0b11011:
      if (half >> 8 === 0xde) return goes({ kind: 'trap' });
      // A supervisor call gives its result in r0.
      if (half >> 8 === 0xdf) return does(clobber(0));
      return goes({
        kind: 'branch',
        target: address + 4 + 2 * signed(half, 8),
        isConditional: true,
        condition: bits(half, 8, 4),
      });
    case 0b11100:
      return goes({
        kind: 'branch',
        target: address + 4 + 2 * signed(half, 11),
        isConditional: false,
      });
    default:
      return NOTHING;
  }
}
