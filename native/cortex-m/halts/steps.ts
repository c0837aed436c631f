import type { Memory } from '../../machine';
import { Code } from '../thumb/code';
import type { Effect, Flow, Instruction } from '../thumb/instruction';

/** Registers whose values are known without running anything. */
export type Constants = (bigint | undefined)[];

/** As much of an instruction as it takes to follow constants to a call. */
export interface Step {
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
  mark?: Instruction['mark'];
  /** Absent if it may write any register. */
  run?: (registers: Constants) => void;
}

function resultOf(effect: Extract<Effect, { to: number }>, known: Constants, code: Code) {
  const from = (register: number, change: (value: bigint) => bigint | undefined) =>
    known[register] === undefined ? undefined : change(known[register]);
  switch (effect.kind) {
    case 'constant':
      return effect.value;
    case 'literal':
      return code.numberAt(effect.address, 4);
    case 'top':
      return from(effect.to, (value) => (value & 0xffffn) | (BigInt(effect.value) << 16n));
    case 'offset':
      return from(effect.from, (value) => value + BigInt(effect.plus));
    case 'scale':
      return from(effect.from, (value) => value * BigInt(effect.times));
    case 'sum':
      return from(effect.left, (a) => from(effect.right, (b) => a + BigInt(effect.sign) * b));
  }
}

function apply(effect: Effect, known: Constants, code: Code): void {
  if ('to' in effect) {
    const result = resultOf(effect, known, code);
    known[effect.to] = result === undefined ? undefined : BigInt.asUintN(32, BigInt(result));
    return;
  }
  if (effect.kind !== 'store') for (const register of effect.registers) known[register] = undefined;
  if (effect.kind !== 'clobber' && effect.step) known[effect.base] = undefined;
}

function flowOf(flow: Flow | undefined): Partial<Step> {
  const target =
    flow && 'target' in flow && flow.target !== undefined ? BigInt(flow.target) : undefined;
  switch (flow?.kind) {
    case undefined:
      return {};
    case 'branch':
      return { flow: flow.isConditional ? 'test' : 'jump', target, condition: flow.condition };
    case 'call':
      return { flow: 'call', target, run: undefined };
    case 'if-then':
      return { conditions: flow.runs.map((runs) => flow.condition ^ Number(!runs)) };
    case 'trap':
      return { flow: 'trap', run: undefined };
    default:
      return { flow: 'leave', run: undefined };
  }
}

export function stepAt(memory: Memory, address: bigint): Step {
  const code = new Code((at, length) => memory.read(BigInt(at), length));
  const instruction = code.at(Number(address));
  if (!instruction) return { address, next: address + 2n, flow: 'leave' };
  const { effects, flow, mark, next } = instruction;
  return {
    ...{ address, next: BigInt(next), mark },
    flow: mark === 'breakpoint' ? 'trap' : 'next',
    literal: effects[0]?.kind === 'literal' ? BigInt(effects[0].address) : undefined,
    run: (known) => effects.forEach((effect) => apply(effect, known, code)),
    ...flowOf(flow),
  };
}
