import { lookupAddress, type Frame, type Step } from '../unwind/frame';
import { TASK_EXIT, isTaskExit, symbolAt, type StackSetting } from './guesses';

/** lr after a reset, without its lowest bit. */
const NO_CALLER = 0xfffffffen;
const START_UP = /^(main|Reset(_Handler)?|_start)$/;
/** A stack is taken to start within this many bytes of its top. */
const FIRST_FRAME_SLACK = 64n;

export function isStartUp(setting: StackSetting, frame: Frame): boolean {
  const symbol = symbolAt(setting, lookupAddress(frame));
  if (!symbol) return false;
  return START_UP.test(symbol.name) || symbol.address + 1n === setting.resetHandler();
}

/** Whether a frame of thread mode is the first of its stack. */
export function isOutermost(setting: StackSetting, frame: Frame, step: Step): boolean {
  const { cfa, caller, end } = step;
  if (end?.reason === 'outermost' || isStartUp(setting, frame)) return true;
  // A task that returned got there by no call.
  if (TASK_EXIT.test(symbolAt(setting, lookupAddress(frame))?.name ?? '')) return true;
  if (caller && isTaskExit(setting, caller.pc)) return true;
  // Start-up code that no file names may have saved the lr that a bootloader left it.
  if (cfa && !setting.moduleAt(lookupAddress(frame)) && cfa === setting.mainTop()) return true;
  if (caller && caller.pc !== 0n && caller.pc !== NO_CALLER) return false;
  const { task } = setting;
  const top = task ? task.top : setting.mainTop();
  if (top === undefined || cfa === undefined) return !!caller;
  const isAtTop = cfa <= top && top - cfa <= FIRST_FRAME_SLACK;
  // With no kernel to ask, a process stack can be anywhere.
  return isAtTop || (!task && caller?.pc === NO_CALLER);
}
