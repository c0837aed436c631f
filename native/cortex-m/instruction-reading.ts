import { OUTSIDE_ELF } from '../../app/crash-report-text';
import { hex } from '../binary/hex';
import type { Registers } from '../machine';
import type { UnwindTarget } from '../unwind/frame';
import { PC, XPSR, hasBit } from './architecture';
import { XPSR_THUMB } from './exception-frame';
import { halfwordAt, type StackSetting } from './guesses';
import { contentAt } from './outside-code';

/** By the operation's number, for the loads and stores that add two registers. */
const INDEXED_SIZES = [4, 2, 1, 1, 4, 2, 1, 2];
/** By the top four bits, for those that add a constant. */
const OFFSET_SIZES: Record<number, number> = { 6: 4, 7: 1, 8: 2 };

/** What a 16-bit load or store accesses. ARMv6-M has no other kind. */
function accessOf(instruction: number, registers: Registers) {
  const low = (shift: number) => registers.get((instruction >> shift) & 7);
  const group = instruction >> 12;
  let [size, base, offset] = [OFFSET_SIZES[group], low(3), 0n as bigint | undefined];
  if (size) offset = BigInt(((instruction >> 6) & 0x1f) * size);
  else if (group === 5) [size, offset] = [INDEXED_SIZES[(instruction >> 9) & 7], low(6)];
  else if (group === 12) [size, base] = [4, low(8)];
  if (!size || base === undefined || offset === undefined) return undefined;
  return { size, address: BigInt.asUintN(32, base + offset) };
}

/** A few words for a jump that went astray, which say more than the status bits do. */
export function readJump(setting: StackSetting, registers: Registers): string | undefined {
  const pc = registers.get(PC);
  if (pc === undefined || setting.moduleAt(pc)) return undefined;
  if (pc === 0n) return 'jump through a null pointer';
  const content = contentAt(setting, pc);
  if (content === 'code' && !setting.fetchFailed()) return undefined;
  const isUnknown = content === 'code' || (content === 'unknown' && !setting.fetchFailed());
  return `jump to ${hex(pc)}, which is ${isUnknown ? OUTSIDE_ELF : 'not code'}`;
}

/** Where the processor records no cause: what the instruction at fault suggests. */
export function readInstruction(target: UnwindTarget, registers: Registers): string | undefined {
  const pc = registers.get(PC);
  if (pc === undefined) return undefined;
  if (!hasBit(registers.get(XPSR), XPSR_THUMB)) return 'jump without the Thumb bit';
  const instruction = halfwordAt(target, pc);
  if (instruction >> 8 === 0xde || instruction >> 4 === 0xf7f) return 'undefined instruction';
  if (instruction >> 8 === 0xbe) return 'breakpoint with no debugger';
  const access = accessOf(instruction, registers);
  if (!access) return undefined;
  const kind = access.address % BigInt(access.size) ? 'an unaligned' : 'a refused';
  return `probably ${kind} access to ${hex(access.address)}`;
}
