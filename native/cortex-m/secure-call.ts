import { readWords } from '../binary/words';
import { callerFrame, type Frame, type Step } from '../unwind/frame';
import { Note, SP, XPSR, cortexM, exceptionOf } from './architecture';
import { readBanked } from './banked-stacks';
import { contentAt, type FirmwareTarget } from './outside-code';

/** A call to Non-secure code leaves its return address and exception number on a Secure stack. */
export function returnToSecure(target: FirmwareTarget, { registers: callee }: Frame): Step {
  const registers = callee.copy();
  if (registers.get(Note.homeIsSecure) === undefined) registers.set(Note.homeIsSecure, 0n);
  const inThread = exceptionOf(callee) === 0;
  const usesPsp = inThread && ((readBanked(registers, 'control', true) ?? 0n) & 2n) !== 0n;
  const sp = readBanked(registers, usesPsp ? 'psp' : 'msp', true);
  const [returnAddress, xpsr] = sp ? readWords(target.memory, cortexM, sp, 2) : [];
  const call = returnAddress && (returnAddress & cortexM.codeMask) - 2n;
  if (!sp || !call || !(target.moduleAt(call) ?? contentAt(target, call))) {
    const message = 'Secure code called this, and its stack is not available.';
    return { end: { reason: 'unreadable', message } };
  }
  for (let number = 0; number < SP; number++) registers.set(number, undefined);
  registers.set(XPSR, xpsr);
  return { caller: callerFrame(cortexM, registers, returnAddress, sp + 8n) };
}
