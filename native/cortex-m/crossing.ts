import { hex } from '../binary/hex';
import type { Frame, FrameRegisters, StackEnd } from '../unwind/frame';
import { Exception, LR, PC, SP, XPSR, cortexM, exceptionOf, isFault } from './architecture';
import { locateFrame, readBanked } from './banked-stacks';
import {
  BASIC_FRAME_SIZE,
  basicFrameAt,
  decodeExceptionReturn,
  likenessAt,
  unstack,
} from './exception-frame';
import { UNDECLARED_PUSHES, readableWords, searchForFrame, type StackSetting } from './guesses';

export const UNKNOWN_EXCEPTION = 0x1ffn;

/** One exception that the unwinder went through. */
export interface Crossing {
  exception: number;
  /** Absent if the handler had overwritten it. */
  excReturn?: bigint;
  stack: 'msp' | 'psp';
  /** Of the interrupted code, as far as they are known. */
  registers: FrameRegisters;
  /** Why its pc is not among them, or is a guess. */
  problem?: 'unwritten' | 'limit' | 'unreadable' | 'no-pointer';
}

type Crossed = { crossing: Crossing; warnings: string[] } & (
  | { caller: Frame; end?: undefined; searchFrom?: undefined }
  | { caller?: undefined; end: StackEnd; searchFrom?: bigint }
);

function pastUndeclaredPushes(setting: StackSetting, address: bigint, basicOffset: bigint): bigint {
  const likeness = (at: bigint) => likenessAt(setting, at + basicOffset);
  if (likeness(address)) return address;
  for (const [at] of readableWords(setting, address + 4n, address + 4n + UNDECLARED_PUSHES))
    if (likeness(at)?.kind === 'whole') return at;
  return address;
}

/** Finds what a handler interrupted. `inner` has the exceptions that came later. */
export function cross(
  setting: StackSetting,
  frame: Frame,
  inner: Map<bigint | undefined, Crossing>,
): Crossed {
  const lr = frame.registers.get(LR) ?? 0n;
  const excReturn = (lr & cortexM.codeMask) === frame.pc ? lr : frame.pc | ((frame.pc >> 6n) & 1n);
  const kind = decodeExceptionReturn(excReturn);
  const { stack, registers, ...found } = locateFrame(frame.registers, kind);
  const exception = exceptionOf(frame.registers);
  const key = frame.registers.get(SP);
  // The status registers cannot be told apart by fault, and speak of the latest.
  const [latest] = [...inner].find(([, each]) => isFault(each.exception)) ?? [key];
  const isLatestFault = isFault(exception) && latest === key;

  let address = found.address ?? (stack === 'psp' ? searchForFrame(setting) : undefined);
  let problem: Crossing['problem'] = found.address === undefined ? 'no-pointer' : undefined;
  if (address !== undefined && isLatestFault) {
    if (setting.stackingFailed()) problem = 'unwritten';
    else if (setting.overranLimit()) {
      const limit = readBanked(registers, `${stack}lim`, kind.isFrameSecure);
      if (limit ? address <= limit : !likenessAt(setting, address)) problem = 'limit';
    }
  }
  if (address !== undefined && stack === 'msp' && !problem)
    address = pastUndeclaredPushes(setting, address, basicFrameAt(0n, kind));

  const isWritten = problem !== 'unwritten' && problem !== 'limit';
  const unstacked =
    address !== undefined && isWritten
      ? unstack(setting, registers, address, kind, () => setting.floatContext())
      : undefined;
  if (!unstacked) problem ??= 'unreadable';
  const warnings: string[] = [];
  const crossing = {
    exception,
    excReturn: frame.guessed ? undefined : excReturn,
    stack,
    registers,
    problem,
  };
  // A kernel's PendSV keeps EXC_RETURN with the task, and interrupts nothing else.
  const isSwitch = exception === Exception.pendSv && stack === 'psp' && setting.task;
  if (frame.guessed && !isSwitch) {
    warnings.push(
      'A handler lost its EXC_RETURN, so the stack that it came from was told by the look of the frames.',
    );
  }
  if (unstacked?.isSigned === false)
    warnings.push('The Secure context lacks its signature, so it was probably overwritten.');
  if (unstacked) return { crossing, warnings, caller: { ...unstacked.frame, guessed: !!problem } };

  for (const number of [0, 1, 2, 3, 12, SP, LR, PC]) registers.set(number, undefined);
  // The number of a handler that was interrupted is lost with its frame.
  registers.set(XPSR, kind.toThread ? undefined : UNKNOWN_EXCEPTION);
  if (address === undefined) {
    const message = `The server gives no ${stack}, and it could not be read safely. Use a server that reports it.`;
    return { crossing, warnings, end: { reason: 'unreadable', message } };
  }
  const from = problem === 'limit' ? address : basicFrameAt(address, kind) + BASIC_FRAME_SIZE;
  const message = `The exception frame at ${hex(address)} is lost.`;
  return { crossing, warnings, searchFrom: from, end: { reason: 'corrupt', message } };
}
