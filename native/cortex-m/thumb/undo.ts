import type { Frame, UnwindTarget } from '../../unwind/frame';
import { LR, SP } from '../architecture';
import { wordAt } from '../system-control';
import { CALLEE_SAVED, CALLEE_SAVED_FLOATS, originOf, type State } from './state';

export const word = (value: bigint) => BigInt.asUintN(32, value);

/** What reading its code tells of a frame. */
export interface Reading {
  /** The stack pointer that the function was entered with. */
  cfa: bigint;
  /** Absent if the return address was lost. */
  returnAddress?: bigint;
  /** The caller's registers, as far as the function had to keep them. Undefined for a lost one. */
  saved: Map<number, bigint | undefined>;
  floats: Map<number, bigint>;
  isGuess: boolean;
}

/** Works back from a state that is in terms of the function's entry to the registers there. */
export function undo(target: UnwindTarget, frame: Frame, state: State, isGuess: boolean) {
  const inRegister = (origin: string, number: number) => {
    const value = state.registers[number];
    const held = value?.origin === origin ? frame.registers.get(number) : undefined;
    return held === undefined ? undefined : word(held - BigInt(value!.plus));
  };
  const inAnyRegister = (origin: string) =>
    state.registers.map((_, at) => inRegister(origin, at)).findLast((each) => each !== undefined);
  const inSlot = (origin: string, locate: (origin: string) => bigint | undefined) => {
    const slot = [...state.slots.values()].find(({ value }) => value?.origin === origin);
    const base = slot && locate(slot.address.origin);
    if (!slot || base === undefined) return undefined;
    const held = wordAt(target.memory, word(base + BigInt(slot.address.plus)));
    return held === undefined ? undefined : word(held - BigInt(slot.value!.plus));
  };
  const stack = originOf(SP);
  const cfa = inRegister(stack, SP) ?? inAnyRegister(stack) ?? inSlot(stack, inAnyRegister);
  if (cfa === undefined) return undefined;
  const pushed = (number: number) =>
    inSlot(originOf(number), (origin) => (origin === stack ? cfa : inAnyRegister(origin)));
  // A push may only be a short way to make room, so a register that is intact comes first.
  const valueOf = (number: number) =>
    inRegister(originOf(number), number) ?? pushed(number) ?? inAnyRegister(originOf(number));
  const floats = CALLEE_SAVED_FLOATS.map((number) => [number, pushed(number)] as const);
  return {
    cfa,
    returnAddress: pushed(LR) ?? inAnyRegister(originOf(LR)),
    saved: new Map(CALLEE_SAVED.map((number) => [number, valueOf(number)])),
    floats: new Map(floats.filter((each): each is [number, bigint] => each[1] !== undefined)),
    isGuess,
  } satisfies Reading;
}
