import { Exception } from './architecture';
import { hasCause } from './causes';
import type { Crossing } from './crossing';
import type { HaltedTarget } from './halted-target';

/** MemManage, BusFault and UsageFault, which follow HardFault, each have a part of CFSR. */
const PARTS_OF_CFSR = [0xffn, 0xff00n, 0xffff_0000n];

export const ONLY_STATUS_SHOWS_IT =
  "The server has the fault status, but not the handler's registers. As in a CrashCatcher dump, its registers are taken for those of the code that faulted.";
export const NOTHING_SHOWS_IT =
  "The server lacks the processor's system registers, so a fault cannot be ruled out. If this is a dump of one, frame 0 is probably the code that faulted.";

/** A dump may have the registers of the code that faulted, and so seem to be in no handler. */
export const mayHideFault = (target: HaltedTarget) =>
  !target.isLockedUp && target.faultNumber === undefined && target.processor().isUnread;

/** The fault of such a dump, by its status registers. */
export function recordedFault(
  target: HaltedTarget,
): Pick<Crossing, 'exception' | 'problem'> | undefined {
  if (!mayHideFault(target)) return undefined;
  const status = target.status();
  const part = PARTS_OF_CFSR.findIndex((mask) => (status.CFSR ?? 0n) & mask);
  if (!status.HFSR && part < 0) return undefined;
  return {
    exception: Exception.hardFault + (status.HFSR ? 0 : part + 1),
    problem: hasCause(status, 'STKERR', 'MSTKERR') ? 'unwritten' : undefined,
  };
}
