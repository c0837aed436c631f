import { readWord } from '../binary/words';
import { evaluateToInteger } from '../dwarf/expression';
import type { Cie } from './cfi-entries';
import type { CfiRow, RegisterRule } from './cfi-rules';
import {
  OUTERMOST,
  callerFrame,
  unreadableAt,
  type Frame,
  type Plan,
  type StackEnd,
  type UnwindTarget,
} from './frame';

const NO_FRAME_ADDRESS: StackEnd = {
  reason: 'unreadable',
  message: 'A register or memory that locates the last frame is not available.',
};

const NO_RETURN_ADDRESS: StackEnd = {
  reason: 'no-unwind-info',
  message: 'The last frame did not save its return address.',
};

function evaluate(target: UnwindTarget, frame: Frame, code: Uint8Array, pushed?: bigint) {
  const { addressSize, littleEndian } = target.architecture;
  const machine = { memory: target.memory, registers: frame.registers };
  return evaluateToInteger(code, { machine, addressSize, littleEndian }, pushed);
}

function frameAddress(target: UnwindTarget, frame: Frame, row: CfiRow): bigint | undefined {
  const { register, offset, expression } = row.cfa;
  if (expression) return evaluate(target, frame, expression);
  const base = frame.registers.get(register);
  if (base !== undefined) return base + offset;

  // After a guess on AArch64 only the frame pointer is known. It points at its own saved value.
  const { fp, sp } = target.architecture;
  const saved = row.rules.get(fp);
  const record = frame.registers.get(fp);
  if (register !== sp || saved?.kind !== 'at-offset' || record === undefined) return undefined;
  return record - saved.offset;
}

function recover(
  target: UnwindTarget,
  frame: Frame,
  rule: RegisterRule,
  cfa: bigint,
  size: number,
) {
  switch (rule.kind) {
    case 'undefined':
      return undefined;
    case 'at-offset':
      return readWord(target.memory, target.architecture, cfa + rule.offset, size);
    case 'is-offset':
      return cfa + rule.offset;
    case 'in-register':
      return frame.registers.get(rule.register);
    case 'is-expression':
      return evaluate(target, frame, rule.code, cfa);
    case 'at-expression': {
      const address = evaluate(target, frame, rule.code, cfa);
      if (address === undefined) return undefined;
      return readWord(target.memory, target.architecture, address, size);
    }
  }
}

export function cfiPlan(target: UnwindTarget, cie: Cie, row: CfiRow): Plan {
  const { architecture } = target;
  const returnRule = row.rules.get(cie.returnAddressRegister);
  const boundary = cie.isSignalFrame ? 'signal' : undefined;
  const restoresStackPointer = row.rules.has(architecture.sp);
  const rules = [...row.rules].map(([number, rule]) => {
    const views = architecture.registers.filter(({ dwarfNumber }) => dwarfNumber === number);
    // Of a vector register, the ABIs preserve at most the low 8 bytes.
    const size = Math.min(8, views.at(-1)?.size ?? architecture.addressSize);
    return { number, rule, size };
  });

  return (frame) => {
    const cfa = frameAddress(target, frame, row);
    if (returnRule?.kind === 'undefined') return { cfa, end: OUTERMOST };
    if (cfa === undefined) return { boundary, end: NO_FRAME_ADDRESS };
    // A function that has made a call no longer has its own return address in the link register.
    if (!returnRule && !frame.interrupted) return { cfa, end: NO_RETURN_ADDRESS };

    const registers = frame.registers.copy();
    for (const { number, rule, size } of rules) {
      registers.set(number, recover(target, frame, rule, cfa, size));
    }
    const returnAddress = registers.get(cie.returnAddressRegister);
    if (returnAddress === undefined) {
      const isOnStack = returnRule?.kind === 'at-offset';
      const end = isOnStack ? unreadableAt(cfa + returnRule.offset) : NO_FRAME_ADDRESS;
      return { cfa, boundary, end };
    }
    const stackPointer = restoresStackPointer ? registers.get(architecture.sp) : cfa;
    const caller = callerFrame(architecture, registers, returnAddress, stackPointer);
    caller.interrupted = cie.isSignalFrame;
    return { cfa, boundary, caller };
  };
}
