import type { FrameRegisters } from '../unwind/frame';
import { Note, SP, exceptionOf, hasBit, numberOf } from './architecture';
import type { ExceptionReturn } from './exception-frame';

type Banked = 'msp' | 'psp' | 'control' | 'msplim' | 'psplim';

/** The names without a suffix mean the security state that the processor halted in. */
function bankedNumber(registers: FrameRegisters, name: Banked, isSecure: boolean): number {
  const home = registers.get(Note.homeIsSecure);
  const isHome = home === undefined || hasBit(home, 0) === isSecure;
  return numberOf(isHome ? name : `${name}_${isSecure ? 's' : 'ns'}`);
}

export const readBanked = (registers: FrameRegisters, name: Banked, isSecure: boolean) =>
  registers.get(bankedNumber(registers, name, isSecure));

/** Changes `registers` to the stack of the other security state. Undefined if that is unknown. */
export function switchStacks(registers: FrameRegisters, toSecure: boolean): bigint | undefined {
  if (registers.get(Note.homeIsSecure) === undefined)
    registers.set(Note.homeIsSecure, BigInt(!toSecure));
  const stackOf = (isSecure: boolean) =>
    exceptionOf(registers) === 0 && hasBit(readBanked(registers, 'control', isSecure), 1)
      ? 'psp'
      : 'msp';
  registers.set(bankedNumber(registers, stackOf(!toSecure), !toSecure), registers.get(SP));
  registers.set(SP, readBanked(registers, stackOf(toSecure), toSecure));
  return registers.get(SP);
}

export interface StackedAt {
  stack: 'msp' | 'psp';
  /** Undefined if the server does not give that stack pointer. */
  address: bigint | undefined;
  /** The handler's, as a copy to unwind further with. */
  registers: FrameRegisters;
}

/** Finds the frame that a handler would return through, given its registers as it was entered. */
export function locateFrame(handler: FrameRegisters, kind: ExceptionReturn): StackedAt {
  const { isHandlerSecure, isFrameSecure, toThread, selectsPsp } = kind;
  const registers = handler.copy();
  if (registers.get(Note.homeIsSecure) === undefined)
    registers.set(Note.homeIsSecure, BigInt(isHandlerSecure));
  // An outer handler of the same security state carries on from here.
  registers.set(bankedNumber(registers, 'msp', isHandlerSecure), registers.get(SP));
  // Entry clears the handler's own SPSEL, and keeps here what it was.
  registers.set(bankedNumber(registers, 'control', isHandlerSecure), selectsPsp ? 2n : 0n);
  const isPsp = toThread && hasBit(readBanked(registers, 'control', isFrameSecure), 1);
  const stack = isPsp ? 'psp' : 'msp';
  return { stack, address: readBanked(registers, stack, isFrameSecure), registers };
}
