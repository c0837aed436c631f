import { readWord } from '../binary/words';
import type { ArmOperation } from './exidx';
import { OUTERMOST, callerFrame, unreadableAt, type Plan, type UnwindTarget } from './frame';

const [SP, LR, PC] = [13, 14, 15];

const NO_STACK_POINTER = {
  reason: 'unreadable',
  message: 'A register that locates the last frame is not available.',
} as const;

export function exidxPlan({ architecture, memory }: UnwindTarget, steps: ArmOperation[]): Plan {
  const popped = steps.flatMap((step) => (step.kind === 'pop' ? step.registers : []));
  const returnRegister = popped.includes(PC) ? PC : LR;

  return (frame) => {
    // A function that calls another without saving its return address never means to return.
    if (!popped.includes(returnRegister) && !frame.interrupted) return { end: OUTERMOST };
    const registers = frame.registers.copy();
    let sp = registers.get(SP);
    for (const step of steps) {
      if (step.kind === 'set-from') sp = registers.get(step.register);
      if (sp === undefined) return { end: NO_STACK_POINTER };
      if (step.kind === 'add') sp += BigInt(step.bytes);
      if (step.kind !== 'pop') continue;
      for (const register of step.registers) {
        const value = readWord(memory, architecture, sp, step.size);
        if (value === undefined) return { end: unreadableAt(sp) };
        registers.set(register, value);
        sp += BigInt(step.size);
      }
      if (step.registers.includes(SP)) sp = registers.get(SP);
    }
    const returnAddress = registers.get(returnRegister);
    if (returnAddress === undefined) return { end: NO_STACK_POINTER };
    return { cfa: sp, caller: callerFrame(architecture, registers, returnAddress, sp) };
  };
}
