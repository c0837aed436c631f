import { SP } from '../architecture';

/** What an instruction does to the registers and the stack, as far as it is followed. */
export type Effect =
  | { kind: 'constant'; to: number; value: number }
  /** `movt`, which keeps the lower half. */
  | { kind: 'top'; to: number; value: number }
  | { kind: 'offset'; to: number; from: number; plus: number }
  | { kind: 'sum'; to: number; left: number; right: number; sign: 1 | -1 }
  /** Of a constant, which is how ARMv6-M makes the size of a large frame. */
  | { kind: 'scale'; to: number; from: number; times: number }
  | { kind: 'literal'; to: number; address: number }
  | { kind: 'clobber'; registers: number[] }
  /** Of words that follow each other. `step` is then added to the base. */
  | { kind: 'load' | 'store'; registers: number[]; base: number; offset: number; step: number };

/** Where it goes, if not just to the next. */
export type Flow =
  | { kind: 'branch'; target: number; isConditional: boolean; condition?: number }
  | { kind: 'call'; target?: number }
  /** To what its effects put in pc. `bx` returns or makes a tail call; the others may be a switch. */
  | { kind: 'jump'; isExchange?: true }
  /** A switch whose table follows it: of distances in bytes or halfwords, or of addresses. */
  | { kind: 'table'; entrySize: 1 | 2 | 4 }
  /** For each instruction of the block, whether it runs if the condition holds. */
  | { kind: 'if-then'; condition: number; runs: boolean[] }
  | { kind: 'trap' };

export interface Instruction {
  effects: Effect[];
  flow?: Flow;
  /** What gives an assertion away: its `bkpt`, or its masking of interrupts. */
  mark?: 'nop' | 'breakpoint' | 'mask';
}

export const NOTHING: Instruction = { effects: [] };
export const marked = (mark: Instruction['mark']): Instruction => ({ effects: [], mark });
export const does = (...effects: Effect[]): Instruction => ({ effects });
export const goes = (flow: Flow, ...effects: Effect[]): Instruction => ({ effects, flow });
export const clobber = (...registers: number[]): Effect => ({ kind: 'clobber', registers });

export const offset = (to: number, from: number, plus = 0): Effect => ({
  kind: 'offset',
  to,
  from,
  plus,
});

export const transfer = (
  isLoad: boolean | number,
  registers: number[],
  base: number,
  offset = 0,
  step = 0,
): Effect => ({ kind: isLoad ? 'load' : 'store', registers, base, offset, step });

export const bits = (value: number, lowest: number, count: number) =>
  (value >> lowest) & ((1 << count) - 1);
export const signed = (value: number, width: number) => (value << (32 - width)) >> (32 - width);
/** What an instruction at that address counts its literals from. */
export const literalBase = (address: number) => address + 4 - (address % 4);

export function movesStackPointer({ effects }: Instruction): boolean {
  return effects.some((effect) => {
    if ('to' in effect) return effect.to === SP;
    return effect.kind === 'clobber'
      ? effect.registers.includes(SP)
      : effect.base === SP && effect.step !== 0;
  });
}
