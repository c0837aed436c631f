import { lazy } from '../../binary/lazy';
import { callerFrame, type Frame, type Plan, type Step } from '../../unwind/frame';
import { LR, cortexM } from '../architecture';
import { setFloats } from '../exception-frame';
import type { StackSetting } from '../guesses';
import { readFrame } from './reading';
import { CALLEE_SAVED_FLOATS } from './state';
import type { Reading } from './undo';

function stepBy(reading: Reading, returnAddress: bigint, frame: Frame, byTable?: Frame): Step {
  const { cfa, saved, floats, isGuess } = reading;
  const registers = (byTable ?? frame).registers.copy();
  for (const [number, value] of saved) {
    // Where a table has no rule it passes the register on, even one that the function has changed.
    const isRestored = registers.get(number) !== frame.registers.get(number);
    if (!isRestored || value !== undefined) registers.set(number, value);
  }
  CALLEE_SAVED_FLOATS.forEach((number, at) => {
    const [low, high] = [floats.get(number), floats.get(number + 1)];
    if (at % 2 === 0 && low !== undefined && high !== undefined)
      setFloats(registers, 16 + at, [low, high]);
  });
  registers.set(LR, returnAddress);
  const caller = callerFrame(cortexM, registers, returnAddress, cfa);
  return { cfa, caller: { ...caller, guessed: isGuess && !byTable } };
}

/**
 * Unwinds by a function's table and its code together. The tables of assembly often leave out its
 * pushes, and compilers' leave out epilogues, so where the two differ the code is believed.
 */
export function checkedPlan(
  setting: StackSetting,
  table: Plan | undefined,
  chooseFallback: () => Plan,
  isLikely: (returnAddress: bigint | undefined) => boolean,
): Plan {
  const fallback = lazy(chooseFallback);
  return (frame) => {
    const told = table?.(frame);
    if (told?.end?.reason === 'outermost') return told;
    const reading = readFrame(setting, frame, isLikely);
    const returnAddress = reading?.returnAddress;
    if (!reading) return told ?? fallback()(frame);
    if (returnAddress === undefined) return told ?? { ...fallback()(frame), cfa: reading.cfa };

    const agree =
      told?.cfa === reading.cfa && told.caller?.pc === (returnAddress & cortexM.codeMask);
    if (agree) return stepBy(reading, returnAddress, frame, told.caller);
    const isTableLikely = told?.caller && isLikely(told.caller.registers.get(LR));
    if (isTableLikely && (reading.isGuess || !isLikely(returnAddress))) return told;
    return stepBy(reading, returnAddress, frame);
  };
}
