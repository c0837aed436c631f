import { CALL_WINDOW, type FrameRecord } from '../arch/architecture';
import { hex } from '../binary/hex';
import { readWord, readWords } from '../binary/words';
import {
  FrameRegisters,
  callerFrame,
  type Frame,
  type StackEnd,
  type Step,
  type UnwindMethod,
  type UnwindTarget,
} from './frame';

/** A lazy x86 stub pushes a relocation index and a module on its way to the dynamic linker. */
const MAX_STUB_PUSHES = 2;

/** Code that follows a call. Code that cannot be read, from a missing library, gets the benefit. */
export function isReturnAddress(target: UnwindTarget, value: bigint | undefined): value is bigint {
  if (value === undefined) return false;
  const address = value & target.architecture.codeMask;
  if (!target.mayBeCode(address - 1n)) return false;
  const before = target.memory.read(address - BigInt(CALL_WINDOW), CALL_WINDOW);
  if (before.length < CALL_WINDOW || target.architecture.endsWithCall(before)) return true;
  const registers = FrameRegisters.of(target.architecture);
  return !!target.boundary?.(target, { pc: address, registers, interrupted: false, guessed: true });
}

/** Unwinds a frame that has saved nothing since it was called, bar `maxPushes` words. */
function justCalled(target: UnwindTarget, frame: Frame, maxPushes = 0): Step | undefined {
  const { architecture, memory } = target;
  const { linkRegister, addressSize } = architecture;
  const sp = frame.registers.get(architecture.sp);
  if (sp === undefined) return undefined;
  const candidates =
    linkRegister === undefined
      ? readWords(memory, architecture, sp, maxPushes + 1)
      : [frame.registers.get(linkRegister)];
  const index = candidates.findIndex((value) => isReturnAddress(target, value));
  if (index < 0) return undefined;
  const cfa = linkRegister === undefined ? sp + BigInt((index + 1) * addressSize) : sp;
  const caller = callerFrame(architecture, frame.registers.copy(), candidates[index]!, cfa);
  // A return to a smashed address leaves that same address in the link register.
  return caller.pc === frame.pc ? undefined : { cfa, caller };
}

function followRecord(target: UnwindTarget, frame: Frame, record: FrameRecord): Step | undefined {
  const { architecture, memory } = target;
  const fp = frame.registers.get(record.register);
  const sp = frame.registers.get(architecture.sp);
  if (!fp || fp % BigInt(architecture.addressSize) || fp < (sp ?? 0n)) return undefined;
  const previous = readWord(memory, architecture, fp + BigInt(record.previous));
  const returnAddress = readWord(memory, architecture, fp + BigInt(record.returnAddress));
  if (!isReturnAddress(target, returnAddress)) return undefined;

  // The function may have saved and changed any other register, so none of those is known.
  const registers = FrameRegisters.of(architecture);
  registers.set(record.register, previous);
  const cfa = record.callerStack === undefined ? undefined : fp + BigInt(record.callerStack);
  return { cfa, caller: callerFrame(architecture, registers, returnAddress, cfa) };
}

function byFramePointer(target: UnwindTarget, frame: Frame): Step | undefined {
  for (const record of target.architecture.frameRecords) {
    const step = followRecord(target, frame, record);
    if (step) return step;
  }
  return undefined;
}

/** A leaf function leaves the frame pointer alone, so following that would skip its caller. */
function asLeaf(target: UnwindTarget, frame: Frame): Step | undefined {
  const step = frame.interrupted ? justCalled(target, frame) : undefined;
  if (!step?.caller) return undefined;
  const functionAt = (pc: bigint) => target.moduleAt(pc)?.symbolAt(pc)?.address;
  const own = functionAt(frame.pc);
  // The link register of a function that has made a call points back into that function.
  if (own !== undefined && own === functionAt(step.caller.pc - 1n)) return undefined;
  return byFramePointer(target, frame)?.caller?.pc === step.caller.pc ? undefined : step;
}

function noInformation(target: UnwindTarget, pc: bigint): StackEnd {
  if (!target.mayBeCode(pc)) {
    return {
      reason: 'corrupt',
      message: `${hex(pc)} is not code, and nothing shows what jumped there.`,
    };
  }
  const module = target.moduleAt(pc);
  const place = module ? `${hex(pc)} in ${module.name}` : hex(pc);
  return {
    reason: 'no-unwind-info',
    message: `There is no unwind information for ${place}, and no frame pointer to follow.`,
  };
}

export function asGuess(step: Step | undefined): Step | undefined {
  if (step?.caller) step.caller.guessed = true;
  return step;
}

/** The last resort, which always gives an answer. */
export function guess(target: UnwindTarget, frame: Frame): Step {
  const step = asLeaf(target, frame) ?? byFramePointer(target, frame);
  return asGuess(step) ?? { end: noInformation(target, frame.pc) };
}

/** Where a call has just arrived: a bad pointer's target, a PLT stub, a function's first byte. */
export const callInProgress: UnwindMethod = (target, { pc, interrupted }) => {
  if (!interrupted) return undefined;
  const module = target.moduleAt(pc);
  const isStub = module?.isPltStub(pc);
  if (!isStub && target.mayBeCode(pc) && module?.symbolAt(pc)?.address !== pc) return undefined;
  return (frame) => justCalled(target, frame, isStub ? MAX_STUB_PUSHES : 0) ?? guess(target, frame);
};
