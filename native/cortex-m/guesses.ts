import { readWord } from '../binary/words';
import type { Module } from '../modules/module';
import { callerFrame, type Frame, type FrameRegisters, type UnwindTarget } from '../unwind/frame';
import { isReturnAddress } from '../unwind/without-tables';
import { LR, Note, cortexM, exceptionOf, hasBit, numberOf } from './architecture';
import { locateFrame } from './banked-stacks';
import {
  BASIC_FRAME_SIZE,
  basicFrameAt,
  decodeExceptionReturn,
  encodeExceptionReturn,
  isExceptionReturn,
  likenessAt,
} from './exception-frame';
import type { FirmwareTarget } from './outside-code';
import { wordAt, type FloatContext } from './system-control';

/** A search gives up after this many bytes with nothing in them. */
const LONGEST_GAP = 4096n;
/** As much as a handler in assembly pushes without saying so in an unwind table. */
export const UNDECLARED_PUSHES = 128n;
/** As the smallest guard of an MPU, and a block of the cache. */
const [SHORTEST_HOP, LONGEST_HOP] = [32n, 1024n];
const XPSR_OFFSET = 28n;
export const TASK_EXIT = /TaskExitError|ThreadExit|thread_exit/;

/** The target, and what else is known about the stack that is being unwound. */
export interface StackSetting extends FirmwareTarget {
  moduleAt(address: bigint): Module | undefined;
  /** The first two vectors. */
  mainTop(): bigint | undefined;
  resetHandler(): bigint | undefined;
  /** The task whose stack it is. */
  task?: { bottom: bigint; top: bigint | undefined };
  floatContext(): FloatContext;
  /** Whether the processor says that it could not write the frame of a fault. */
  stackingFailed(): boolean;
  overranLimit(): boolean;
  /** Whether it says that it could not fetch the instruction at fault. */
  fetchFailed(): boolean;
}

export const halfwordAt = ({ memory }: UnwindTarget, address: bigint) =>
  Number(readWord(memory, cortexM, address, 2) ?? 0n);

export const symbolAt = (setting: StackSetting, address: bigint) =>
  setting.moduleAt(address)?.symbolAt(address);

export const isThumbReturn = (target: UnwindTarget, value: bigint | undefined): value is bigint =>
  hasBit(value, 0) && !!target.moduleAt(value! - 2n) && isReturnAddress(target, value);

/** A kernel has its tasks return to the first byte of a function, which no call would. */
export function isTaskExit(setting: StackSetting, value: bigint): boolean {
  const address = value & cortexM.codeMask;
  const symbol = symbolAt(setting, address);
  if (symbol?.address !== address) return false;
  return TASK_EXIT.test(symbol.name) || !isReturnAddress(setting, value);
}

/** Each word that the server refuses costs a round trip, so a hole is crossed in growing hops. */
export function* readableWords({ memory }: UnwindTarget, start: bigint, end: bigint) {
  for (let at = start, hop = SHORTEST_HOP; at < end;) {
    const word = wordAt(memory, at);
    if (word !== undefined) yield [at, word] as const;
    at = word === undefined ? (at + hop) & -hop : at + 4n;
    hop = word !== undefined ? SHORTEST_HOP : hop < LONGEST_HOP ? 2n * hop : hop;
  }
}

/** The place between a handler and what it interrupted. Its lr keeps all of EXC_RETURN. */
function boundaryFrame(handler: FrameRegisters, excReturn: bigint, sp: bigint): Frame {
  const registers = handler.copy();
  registers.set(LR, excReturn);
  registers.set(Note.scanning, undefined);
  return { ...callerFrame(cortexM, registers, excReturn, sp), guessed: true };
}

/** The boundary, if the word at `slot` is a pushed EXC_RETURN that leads to a likely frame. */
function pushedReturn(setting: StackSetting, handler: FrameRegisters, slot: bigint) {
  const word = wordAt(setting.memory, slot);
  if (!isExceptionReturn(word)) return undefined;
  const frame = boundaryFrame(handler, word, slot + 4n);
  const kind = decodeExceptionReturn(word);
  const { address } = locateFrame(frame.registers, kind);
  const likeness =
    address === undefined ? address : likenessAt(setting, basicFrameAt(address, kind));
  return likeness?.isThread === kind.toThread ? frame : undefined;
}

function returnThrough(setting: StackSetting, to: 'handler' | 'msp' | 'psp', address: bigint) {
  const hasFloats = setting.floatContext().reservedAt === address + BASIC_FRAME_SIZE;
  return encodeExceptionReturn(to, hasFloats);
}

function returnToProcessStack(setting: StackSetting, handler: FrameRegisters, sp: bigint) {
  const psp = handler.get(numberOf('psp'));
  const isLikely =
    psp === undefined
      ? !!setting.task
      : likenessAt(setting, psp)?.isThread || (psp > 0n && setting.stackingFailed());
  return isLikely
    ? boundaryFrame(handler, returnThrough(setting, 'psp', psp ?? 0n), sp)
    : undefined;
}

/** For a handler that has overwritten lr without saving it: works out what EXC_RETURN was. */
export function inferBoundary(setting: StackSetting, handler: FrameRegisters, sp: bigint) {
  let afterSupervisorCall: Frame | undefined;
  const top = setting.mainTop() ?? sp + UNDECLARED_PUSHES;
  const end = sp > top || top > sp + UNDECLARED_PUSHES ? sp + UNDECLARED_PUSHES : top;
  for (const [at] of readableWords(setting, sp, end)) {
    const pushed = pushedReturn(setting, handler, at);
    // Once tasks run, a return to thread mode on the main stack is left from the kernel's start.
    const isStale = setting.task && pushed && (pushed.pc & 0xcn) === 0x8n;
    if (pushed && !isStale) return pushed;
    afterSupervisorCall ??= pushed;
    const likeness = likenessAt(setting, at);
    if (!likeness || (likeness.kind !== 'whole' && at > sp)) continue;
    if (likeness.isThread && setting.task) continue;
    const excReturn = returnThrough(setting, likeness.isThread ? 'msp' : 'handler', at);
    const frame = boundaryFrame(handler, excReturn, at);
    // Kernels start with an svc whose frame stays on the main stack for good.
    if (halfwordAt(setting, likeness.pc - 2n) >> 8 !== 0xdf) return frame;
    afterSupervisorCall ??= frame;
  }
  return returnToProcessStack(setting, handler, sp) ?? afterSupervisorCall;
}

/** The next thing above `from` that looks as if a call or an exception had put it there. */
export function scanStack(setting: StackSetting, known: FrameRegisters, from: bigint) {
  const inHandler = exceptionOf(known) !== 0;
  const top = inHandler || !setting.task ? setting.mainTop() : setting.task.top;
  const registers = known.copy();
  for (let number = 0; number <= LR; number++) registers.set(number, undefined);
  registers.set(Note.scanning, 1n);

  const end =
    top === undefined || from > top || top > from + LONGEST_GAP ? from + LONGEST_GAP : top;
  for (const [slot, word] of readableWords(setting, from & -4n, end)) {
    if (!inHandler && word && TASK_EXIT.test(symbolAt(setting, word - 1n)?.name ?? '')) break;
    if (isThumbReturn(setting, word))
      return { ...callerFrame(cortexM, registers, word, slot + 4n), guessed: true };
    const pushed = inHandler && pushedReturn(setting, registers, slot);
    if (pushed) return pushed;
  }
  return inHandler ? returnToProcessStack(setting, registers, from) : undefined;
}

/** Where the process stack pointer is unknown: the likeliest frame in the task's stack. */
export function searchForFrame(setting: StackSetting): bigint | undefined {
  const { task } = setting;
  if (task?.top === undefined) return undefined;
  // A frame that was returned through is soon overwritten, unless it lies deeper than the live one.
  const highest = (task.top & -8n) - BASIC_FRAME_SIZE;
  for (let at = highest, hop = 8n; at >= task.bottom; at -= hop) {
    const likeness = likenessAt(setting, at);
    if (likeness?.kind === 'whole' && likeness.isThread) return at;
    hop = wordAt(setting.memory, at + XPSR_OFFSET) === undefined ? 2n * hop : 8n;
  }
  return undefined;
}

/** Whether the register that a `bx` or `blx` names holds the frame's pc. */
const leadsTo = ({ pc, registers }: Frame, instruction: number) =>
  ((registers.get((instruction >> 3) & 0xf) ?? pc + 2n) & cortexM.codeMask) === pc;

function jumpsTo(target: StackSetting, frame: Frame, start: bigint): boolean {
  const end = start + BigInt(symbolAt(target, start)?.size ?? 0);
  for (let at = start; at < end; at += 2n) {
    const instruction = halfwordAt(target, at);
    if ((instruction & 0xff87) === 0x4700 && leadsTo(frame, instruction)) return true;
  }
  return false;
}

/** The function that lr is in, if it has a jump to `frame.pc`, as a bootloader has to its application. */
export function jumperTo(target: StackSetting, frame: Frame): string | undefined {
  const lr = frame.registers.get(LR) ?? 0n;
  const symbol = (lr & cortexM.codeMask) === frame.pc ? undefined : symbolAt(target, lr - 2n);
  return symbol && jumpsTo(target, frame, symbol.address) ? symbol.name : undefined;
}

/** Whether the call before lr is known to be what sent the processor to `frame.pc`. */
export function wasCalledThere(target: StackSetting, frame: Frame): boolean {
  const after = frame.registers.get(LR)! & cortexM.codeMask;
  const [first, last] = [halfwordAt(target, after - 4n), halfwordAt(target, after - 2n)];
  if (first >> 11 !== 0b11110 || last >> 14 !== 0b11) return leadsTo(frame, last);

  // A bl, whose callee may have ended by jumping through a pointer.
  const sign = (first >> 10) & 1;
  const bit = (at: number) => ((last >> at) & 1) ^ sign ^ 1;
  const high = (sign << 24) | (bit(13) << 23) | (bit(11) << 22) | ((first & 0x3ff) << 12);
  const callee = after + BigInt.asIntN(25, BigInt(high | ((last & 0x7ff) << 1)));
  return callee === frame.pc || jumpsTo(target, frame, callee);
}
