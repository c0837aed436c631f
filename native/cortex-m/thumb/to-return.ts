import { NO_BYTES } from '../../binary/source';
import type { ElfSymbol } from '../../elf/symbols';
import type { Frame } from '../../unwind/frame';
import { LR, PC, SP, XPSR } from '../architecture';
import type { StackSetting } from '../guesses';
import { wordAt } from '../system-control';
import { Code, REACH, inPieces, isSwitchIn } from './code';
import { blockIn } from './if-then';
import { Paths } from './paths';
import { CALLEE_SAVED, State, type Value } from './state';
import { word, type Reading } from './undo';

const MAX_STEPS = 4096;

/** Works out what the function would return with, were it to go on. It needs no symbol. */
export function* toReturn(setting: StackSetting, frame: Frame, symbol: ElfSymbol | undefined) {
  const pc = Number(frame.pc);
  const end = symbol?.size ? Number(symbol.address) + symbol.size : undefined;
  const read = inPieces((at, length) => {
    const isInReach = Math.abs(at - pc) < REACH || setting.moduleAt(BigInt(at));
    return isInReach ? setting.memory.read(BigInt(at), length) : NO_BYTES;
  });
  const code = new Code(
    (at, length) => (at === end ? NO_BYTES : read(at, length)),
    isSwitchIn(setting.moduleAt(frame.pc)),
  );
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
  const { exits } = new Paths(code, start, {
    maxSteps: MAX_STEPS,
    isEnough: (found) => found.some(({ state }) => state.registers[PC]),
  });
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
