import { NO_BYTES } from '../../binary/source';
import { readWord } from '../../binary/words';
import type { ElfSymbol } from '../../elf/symbols';
import type { Module } from '../../modules/module';
import { lookupAddress, type Frame } from '../../unwind/frame';
import { LR, PC, SP, XPSR, cortexM } from '../architecture';
import type { StackSetting } from '../guesses';
import { wordAt } from '../system-control';
import { Code } from './code';
import { blockIn, conditionHolds } from './if-then';
import { Paths, type Point } from './paths';
import { CALLEE_SAVED, CALLEE_SAVED_FLOATS, State, originOf, type Value } from './state';

const MAX_FUNCTION_SIZE = 64 << 10;
/** Of a function that gives no size, and of code that has no symbol: how far from the pc to read. */
const REACH = 2048;
const STEPS_FOR_A_BYTE = 16;
const MAX_STEPS_TO_RETURN = 4096;
const MAX_STARTS = 3;
/** A loop may be entered at its end, beyond the pc. */
const SLACK = 256;
const [NARROW_PUSH, WIDE_PUSH] = [0xb400n, 0xe92dn];

const word = (value: bigint) => BigInt.asUintN(32, value);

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

const isSwitchIn = (module: Module | undefined) => (address: number) =>
  !!module?.symbolAt(BigInt(address))?.name.startsWith('__gnu_thumb1_case_');

function pathsFrom(start: number, bytes: Uint8Array, size: number, module?: Module): Paths {
  const read = (at: number, length: number) =>
    at < start ? NO_BYTES : bytes.subarray(at - start, at - start + length);
  const entry = { address: start, state: State.initial(false) };
  const isOwn = (address: number) => address > start && address < start + size;
  const steps = STEPS_FOR_A_BYTE * (bytes.length + 2);
  return new Paths(new Code(read, isSwitchIn(module)), entry, isOwn, steps);
}

/** Kept from halt to halt, with the code that was read, since code in RAM may change. */
const known = new WeakMap<Module, Map<bigint, { bytes: Uint8Array; paths: Paths }>>();

function pathsFromEntry(setting: StackSetting, module: Module, symbol: ElfSymbol, pc: bigint) {
  const start = Number(symbol.address);
  const size = symbol.size || Math.ceil((Number(pc) - start + 2) / REACH) * REACH;
  const bytes = setting.memory.read(symbol.address, Math.min(size, MAX_FUNCTION_SIZE));
  if (!known.has(module)) known.set(module, new Map());
  const kept = known.get(module)!.get(symbol.address);
  if (kept && Buffer.compare(kept.bytes, bytes) === 0) return kept.paths;
  const paths = pathsFrom(start, bytes, symbol.size, module);
  known.get(module)!.set(symbol.address, { bytes, paths });
  return paths;
}

/** Works back from a state that is in terms of the function's entry to the registers there. */
function undo(setting: StackSetting, frame: Frame, state: State, isGuess: boolean) {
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
    const held = wordAt(setting.memory, word(base + BigInt(slot.address.plus)));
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

function stateAt(paths: Paths, { pc, interrupted, registers }: Frame): State | undefined {
  const isTaken = ({ block }: Point) =>
    !block ||
    (interrupted
      ? conditionHolds(block.condition, registers.get(XPSR)) === block.holds
      : block.runs[0]);
  if (interrupted) return paths.at(Number(pc)).find(isTaken)?.state;
  // What follows a call that never returns is another path's, so the call itself is asked.
  const call = [2, 4].flatMap((size) => paths.at(Number(pc) - size)).find(isTaken);
  return call?.state.afterCall();
}

/** For a case of a switch whose table could not be read: the stack is as it was at the switch. */
function stateAtSwitch(paths: Paths, { pc, interrupted }: Frame): State | undefined {
  const [last] = [...paths.exits.values()]
    .filter(({ address, state, isExchange }) => address < pc && !isExchange && !state.registers[PC])
    .sort((a, b) => b.address - a.address);
  if (!last) return undefined;
  const pushed = [...last.state.slots.values()].map(({ value }) => value?.origin);
  const inUse = [...CALLEE_SAVED, LR].filter((number) => pushed.includes(originOf(number)));
  // A frame pointer stays.
  const state = last.state.without(
    inUse.filter((at) => last.state.registers[at]?.origin !== originOf(SP)),
  );
  return interrupted ? state : state.afterCall();
}

/** Works out what the function would return with, were it to go on. It needs no symbol. */
function* toReturn(setting: StackSetting, frame: Frame, symbol: ElfSymbol | undefined) {
  const pc = Number(frame.pc);
  const end = symbol?.size ? Number(symbol.address) + symbol.size : undefined;
  const isInReach = (at: number) =>
    at !== end && (Math.abs(at - pc) < REACH || !!setting.moduleAt(BigInt(at)));
  const read = (at: number, length: number) =>
    setting.memory.read(BigInt(at), isInReach(at) ? length : 0);
  const code = new Code(read, isSwitchIn(setting.moduleAt(frame.pc)));
  const initial = State.initial(true);
  const start = frame.interrupted
    ? { address: pc, state: initial, block: blockIn(frame.registers.get(XPSR)) }
    : { address: pc, state: initial.afterCall() };
  const valueOf = (value: Value | undefined): bigint | undefined => {
    const address = value?.loadedFrom && valueOf(value.loadedFrom);
    const number = /^r(\d+)$/.exec(value?.origin ?? '')?.[1];
    const base = address ? wordAt(setting.memory, address) : number && frame.registers.get(+number);
    return typeof base === 'bigint' ? word(base + BigInt(value!.plus)) : undefined;
  };
  const { exits } = new Paths(code, start, () => false, MAX_STEPS_TO_RETURN);
  for (const { state, isExchange, calls } of exits.values()) {
    const cfa = valueOf(state.sp);
    if (cfa === undefined || cfa < (frame.registers.get(SP) ?? 0n)) continue;
    const saved = new Map(CALLEE_SAVED.map((number) => [number, valueOf(state.registers[number])]));
    // A tail call through a pointer leaves the return address in lr.
    for (const number of isExchange ? [PC, LR] : [PC]) {
      const returnAddress = valueOf(state.registers[number]);
      const isGuess = !symbol || calls > 0;
      yield { cfa, returnAddress, saved, floats: new Map(), isGuess } satisfies Reading;
    }
  }
}

/** With no symbol to say where the function starts, the nearest pushes before the pc are tried. */
function* fromPushes(setting: StackSetting, frame: Frame) {
  const lowest = frame.pc - BigInt(REACH);
  for (let at = frame.pc - 2n, tried = 0; at > lowest && tried < MAX_STARTS; at -= 2n) {
    const half = readWord(setting.memory, cortexM, at, 2);
    if (half === undefined) return;
    if (half >> 9n !== NARROW_PUSH >> 9n && half !== WIDE_PUSH) continue;
    tried++;
    const bytes = setting.memory.read(at, Number(frame.pc - at) + SLACK);
    const paths = pathsFrom(Number(at), bytes, 0);
    const state = stateAt(paths, frame) ?? stateAtSwitch(paths, frame);
    if (state) yield undo(setting, frame, state, true);
  }
}

/**
 * Reads a frame's code to see what it has pushed. From the function's entry that is certain. Where
 * that fails, only a reading whose return address passes `isLikely` is taken.
 */
export function readFrame(
  setting: StackSetting,
  frame: Frame,
  isLikely: (returnAddress: bigint | undefined) => boolean,
): Reading | undefined {
  const module = setting.moduleAt(lookupAddress(frame));
  const symbol = module?.symbolAt(lookupAddress(frame));
  const all = module && symbol && pathsFromEntry(setting, module, symbol, frame.pc);
  const paths = all?.isComplete ? all : undefined;
  const state = paths && stateAt(paths, frame);
  // A label with no type may be anywhere in a function.
  const fromEntry = state && undo(setting, frame, state, !symbol!.isFunction);
  if (fromEntry?.returnAddress !== undefined && !fromEntry.isGuess) return fromEntry;
  for (const reading of toReturn(setting, frame, symbol))
    if (isLikely(reading.returnAddress)) return reading;
  if (!symbol?.isFunction && !state)
    for (const reading of fromPushes(setting, frame))
      if (isLikely(reading?.returnAddress)) return reading;
  const atSwitch = paths && !state && stateAtSwitch(paths, frame);
  const inCase = atSwitch ? undo(setting, frame, atSwitch, true) : undefined;
  return isLikely(inCase?.returnAddress) ? inCase : fromEntry;
}
