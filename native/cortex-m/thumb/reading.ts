import { NO_BYTES } from '../../binary/source';
import type { ElfSymbol } from '../../elf/symbols';
import type { Module } from '../../modules/module';
import { lookupAddress, type Frame } from '../../unwind/frame';
import { LR, PC, SP, XPSR } from '../architecture';
import type { StackSetting } from '../guesses';
import { Code, MAX_FUNCTION_SIZE, REACH, inPieces, isSwitchIn } from './code';
import { conditionHolds } from './if-then';
import { Paths, type Point } from './paths';
import { CALLEE_SAVED, State, originOf } from './state';
import { toReturn } from './to-return';
import { undo, type Reading } from './undo';

const STEPS_FOR_A_BYTE = 16;
const MAX_STARTS = 3;
/** A loop may be entered at its end, beyond the pc. */
const SLACK = 256;
const [NARROW_PUSH, WIDE_PUSH] = [0xb400, 0xe92d];

function pathsFrom(start: number, bytes: Uint8Array, size: number, module?: Module): Paths {
  const read = (at: number, length: number) =>
    at < start ? NO_BYTES : bytes.subarray(at - start, at - start + length);
  const entry = { address: start, state: State.initial(false) };
  const isOwn = (address: number) => address > start && address < start + size;
  const maxSteps = STEPS_FOR_A_BYTE * (bytes.length + 2);
  return new Paths(new Code(read, isSwitchIn(module)), entry, { isOwn, maxSteps });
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

/** With no symbol to say where the function starts, the nearest pushes before the pc are tried. */
function* fromPushes(setting: StackSetting, frame: Frame) {
  const code = new Code(inPieces((at, length) => setting.memory.read(BigInt(at), length)));
  const pc = Number(frame.pc);
  for (let at = pc - 2, tried = 0; at > pc - REACH && tried < MAX_STARTS; at -= 2) {
    const half = code.numberAt(at, 2);
    if (half === undefined) return;
    if (half >> 9 !== NARROW_PUSH >> 9 && half !== WIDE_PUSH) continue;
    tried++;
    const bytes = setting.memory.read(BigInt(at), pc - at + SLACK);
    const paths = pathsFrom(at, bytes, 0);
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
  const atSwitch = paths && !state && stateAtSwitch(paths, frame);
  const inCase = atSwitch ? undo(setting, frame, atSwitch, true) : undefined;
  for (const reading of toReturn(setting, frame, symbol)) {
    // Two readings that agree are no guess.
    const isGuess = reading.isGuess && reading.cfa !== inCase?.cfa;
    if (isLikely(reading.returnAddress)) return { ...reading, isGuess };
  }
  if (isLikely(inCase?.returnAddress)) return inCase;
  if (!symbol?.isFunction && !state)
    for (const reading of fromPushes(setting, frame))
      if (isLikely(reading?.returnAddress)) return reading;
  return fromEntry;
}
