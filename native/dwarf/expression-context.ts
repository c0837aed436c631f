import type { Machine } from '../machine';
import type { Die } from './die';
import type { Unit } from './unit';

export interface ExpressionContext {
  machine: Machine;
  addressSize: number;
  littleEndian: boolean;
  loadBias?: bigint;
  /** Absent for call frame information, whose expressions need none of it. */
  frame?: FrameFacts;
}

/** What the location of a variable may refer to. Each method throws if it cannot tell. */
export interface FrameFacts {
  unit: Unit;
  isX86: boolean;
  cfa(): bigint;
  frameBase(): bigint;
  threadLocalAddress(offset: bigint): bigint;
  /** What a register, or a parameter that was optimised away, held when the function was called. */
  valueAtEntry(source: number | Die): bigint;
  valueOfVariable(variable: Die): bigint;
}
