import { readWords } from '../binary/words';
import { callerFrame, lookupAddress, type Frame, type Step } from '../unwind/frame';
import { LR, SP, XPSR, cortexM, hasBit } from './architecture';
import { switchStacks } from './banked-stacks';
import { symbolAt, type StackSetting } from './guesses';
import { contentAt, type FirmwareTarget } from './outside-code';

/** A call to Non-secure code leaves its return address and exception number on a Secure stack. */
export function returnToSecure(target: FirmwareTarget, { registers: callee }: Frame): Step {
  const registers = callee.copy();
  const sp = switchStacks(registers, true);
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

/** The gateway clears the lowest bit of lr, to mark a caller that is Non-secure. */
export function isSecureEntry(setting: StackSetting, frame: Frame, caller: Frame): boolean {
  if (hasBit(caller.registers.get(LR) ?? 1n, 0)) return false;
  const address = lookupAddress(frame);
  const isOtherFile = setting.moduleAt(address) !== setting.moduleAt(lookupAddress(caller));
  return isOtherFile || !!symbolAt(setting, address)?.name.startsWith('__acle_se_');
}

export function returnToNonSecure(caller: Frame, cfa: bigint | undefined): Step {
  if (switchStacks(caller.registers, false) !== undefined) return { cfa, caller };
  const message = 'Non-secure code called this, and the server gives no pointer to its stack.';
  return { cfa, end: { reason: 'unreadable', message } };
}
