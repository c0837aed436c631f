import { readWord } from '../../binary/words';
import type { Memory } from '../../machine';
import { PC, cortexM } from '../architecture';

/** Registers whose values are known without running anything. */
export type Constants = (bigint | undefined)[];

/** As much of an instruction as it takes to follow constants to a call. */
export interface Instruction {
  address: bigint;
  next: bigint;
  /** A `test` is a conditional branch. After `leave`, the code does not say where it goes. */
  flow: 'next' | 'jump' | 'test' | 'call' | 'leave' | 'trap';
  target?: bigint;
  /** The condition's code, of a branch or of an instruction in an IT block. */
  condition?: number;
  /** The conditions that an IT gives to those that follow it. */
  conditions?: number[];
  /** Where the word is that it loads from among the code. */
  literal?: bigint;
  masksInterrupts?: boolean;
  isNop?: boolean;
  /** Absent if it may write any register. */
  run?: (registers: Constants) => void;
}

type Meaning = Partial<Instruction>;

const INERT: Meaning = { run: () => {} };
const writes = (register: number, value?: (known: Constants) => bigint | undefined): Meaning => ({
  run(known) {
    const result = value?.(known);
    known[register] = result === undefined ? undefined : BigInt.asUintN(32, result);
  },
});
const sets = (register: number, value: number | bigint) => writes(register, () => BigInt(value));
const derives = (register: number, from: number, change: (value: bigint) => bigint) =>
  writes(register, (known) => (known[from] === undefined ? undefined : change(known[from])));
const adds = (register: number, from: number, amount: number) =>
  derives(register, from, (value) => value + BigInt(amount));

const signed = (value: number, bits: number) => BigInt.asIntN(bits, BigInt(value));

function loadsLiteral(memory: Memory, register: number, literal: bigint): Meaning {
  return { ...writes(register, () => readWord(memory, cortexM, literal)), literal };
}

function conditionsOf(it: number): number[] {
  const conditions = [];
  for (let state = it & 0xff; state & 0xf; state = (state & 0xe0) | ((state << 1) & 0x1f))
    conditions.push(state >> 4);
  return conditions;
}

/** `pc` is what the instruction reads as the pc. */
function narrow(memory: Memory, code: number, pc: bigint): Meaning {
  const [low, middle, high, byte] = [code & 7, (code >> 3) & 7, (code >> 8) & 7, code & 0xff];
  const [group, wideLow] = [code >> 11, low | ((code >> 4) & 8)];
  if (group === 0) return derives(low, middle, (value) => value << BigInt((code >> 6) & 31));
  if (code >> 10 === 7) return adds(low, middle, (code & 0x200 ? -1 : 1) * ((code >> 6) & 7));
  if (group < 4) return writes(low);
  if (group === 4) return sets(high, byte);
  if (group === 5 || code >> 8 === 0x45 || code >> 6 === 0x108 || code >> 7 === 0x85) return INERT;
  if (group < 8) return adds(high, high, group === 6 ? byte : -byte);
  if (code >> 10 === 0x10) return writes(low);
  if (code >> 8 === 0x47) return { flow: code & 0x80 ? 'call' : 'leave' };
  if (group === 8 && wideLow === PC) return { flow: 'leave' };
  if (code === 0x46c0 || code === 0xbf00) return { ...INERT, isNop: true };
  if (code >> 8 === 0x46) return adds(wideLow, (code >> 3) & 15, 0);
  if (group === 8) return writes(wideLow);
  if (group === 9) return loadsLiteral(memory, high, (pc & -4n) + BigInt(4 * byte));
  if (group < 0x12) return code & 0x800 || code >> 9 === 0x2b ? writes(low) : INERT;
  if (group === 0x12 || code >> 8 === 0xb0 || code >> 9 === 0x5a) return INERT;
  if (group === 0x14) return sets(high, (pc & -4n) + BigInt(4 * byte));
  if (group < 0x16) return writes(high);
  if ((code & 0xf500) === 0xb100) {
    const offset = ((code >> 3) & 0x40) | ((code >> 2) & 0x3e);
    return { ...INERT, flow: 'test', target: pc + BigInt(offset) };
  }
  if (code >> 5 === 0x5b3) return { ...INERT, masksInterrupts: !!(code & 0x10) };
  if (code >> 8 === 0xbd) return { flow: 'leave' };
  // The one breakpoint that is no trap asks the debugger for a service.
  if (code >> 8 === 0xde || (code >> 8 === 0xbe && byte !== 0xab)) return { flow: 'trap' };
  if (code >> 8 === 0xbf) return { ...INERT, conditions: conditionsOf(code) };
  if (code >> 12 === 0xd && code >> 8 !== 0xdf)
    return {
      ...INERT,
      flow: 'test',
      condition: (code >> 8) & 15,
      target: pc + 2n * signed(byte, 8),
    };
  return group === 0x1c ? { ...INERT, flow: 'jump', target: pc + 2n * signed(code, 11) } : {};
}

function wideControl(first: number, second: number, pc: bigint): Meaning {
  const [sign, j1, j2] = [(first >> 10) & 1, (second >> 13) & 1, (second >> 11) & 1];
  const low = (second & 0x7ff) << 1;
  if (second & 0x1000) {
    const high = (sign << 24) | ((j1 ^ sign ^ 1) << 23) | ((j2 ^ sign ^ 1) << 22);
    const target = pc + signed(high | ((first & 0x3ff) << 12) | low, 25);
    return second & 0x4000 ? { flow: 'call', target } : { ...INERT, flow: 'jump', target };
  }
  if (first >> 4 === 0xf7f) return { flow: 'trap' };
  if (((first >> 7) & 7) !== 7) {
    const offset = (sign << 20) | (j2 << 19) | (j1 << 18) | ((first & 0x3f) << 12) | low;
    return {
      ...INERT,
      flow: 'test',
      condition: (first >> 6) & 15,
      target: pc + signed(offset, 21),
    };
  }
  if (first === 0xf3ef) return writes((second >> 8) & 15);
  // An msr to PRIMASK, BASEPRI, BASEPRI_MAX or FAULTMASK.
  return { ...INERT, masksInterrupts: first >> 4 === 0xf38 && (second & 0xfc) === 0x10 };
}

function expandImmediate(bits: number): number {
  const [byte, rotation] = [bits & 0xff, bits >> 7];
  if (bits < 0x400) return byte * [1, 0x10001, 0x1000100, 0x1010101][bits >> 8]!;
  return ((byte | 0x80) << (32 - rotation)) >>> 0;
}

function wide(memory: Memory, first: number, second: number, pc: bigint): Meaning {
  const [result, loaded] = [(second >> 8) & 15, second >> 12];
  if (first >> 11 === 0x1e && second & 0x8000) return wideControl(first, second, pc);
  if (first >> 11 === 0x1e) {
    const bits = ((first & 0x400) << 1) | ((second >> 4) & 0x700) | (second & 0xff);
    const half = ((first & 15) << 12) | bits;
    if ((first & 0xfbef) === 0xf04f) return sets(result, expandImmediate(bits));
    if ((first & 0xfbf0) === 0xf240) return sets(result, half);
    if ((first & 0xfbf0) !== 0xf2c0) return writes(result);
    return derives(result, result, (value) => (value & 0xffffn) | (BigInt(half) << 16n));
  }
  if (first >> 9 === 0x75 || first >> 8 === 0xfa) return writes(result);
  const isLoad = !!(first & 0x10);
  if (first >> 9 === 0x7c && isLoad && loaded === PC) return { flow: 'leave' };
  if (first === 0xf8df) return loadsLiteral(memory, loaded, (pc & -4n) + BigInt(second & 0xfff));
  // Those with a long offset, which write nothing back.
  if (first >> 9 === 0x7c && first & 0x80) return isLoad ? writes(loaded) : INERT;
  const isTableBranch = first >> 4 === 0xe8d && second >> 5 === 0x780;
  return isTableBranch || (first === 0xe8bd && second & 0x8000) ? { flow: 'leave' } : {};
}

export function decode(memory: Memory, address: bigint): Instruction {
  const half = (at: bigint) => readWord(memory, cortexM, at, 2);
  const first = half(address);
  if (first === undefined) return { address, next: address + 2n, flow: 'leave' };
  const pc = address + 4n;
  if (first < 0xe800n)
    return { address, next: address + 2n, flow: 'next', ...narrow(memory, Number(first), pc) };
  const second = Number(half(address + 2n) ?? 0n);
  return { address, next: pc, flow: 'next', ...wide(memory, Number(first), second, pc) };
}
