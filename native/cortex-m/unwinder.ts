import { OUTSIDE_ELF } from '../../app/crash-report-text';
import { hex } from '../binary/hex';
import {
  OUTERMOST,
  callerFrame,
  lookupAddress,
  type Frame,
  type FrameRegisters,
  type Plan,
  type StackEnd,
  type Step,
} from '../unwind/frame';
import { Unwinder, fromTable } from '../unwind/unwinder';
import { guess } from '../unwind/without-tables';
import {
  Exception,
  LR,
  Note,
  PC,
  SP,
  XPSR,
  cortexM,
  exceptionOf,
  hasBit,
  isFault,
  isLockup,
} from './architecture';
import { locateFrame, readBanked } from './banked-stacks';
import {
  BASIC_FRAME_SIZE,
  XPSR_THUMB,
  basicFrameAt,
  decodeExceptionReturn,
  isExceptionReturn,
  likenessAt,
  unstack,
} from './exception-frame';
import {
  UNDECLARED_PUSHES,
  inferBoundary,
  isThumbReturn,
  readableWords,
  scanStack,
  searchForFrame,
  symbolAt,
  wasCalledThere,
  type StackSetting,
} from './guesses';
import { isOutermost, isStartUp } from './outermost';
import { adviceFor, contentAt, returnsOutside } from './outside-code';
import { isSecureEntry, returnToNonSecure, returnToSecure } from './secure-call';
import { checkedPlan } from './thumb/checked-plan';

/** What Non-secure code returns to when Secure code has called it, without its lowest bit. */
export const FUNCTION_RETURN = 0xfefffffen;
export const UNKNOWN_EXCEPTION = 0x1ffn;

const SCANNED: StackEnd = {
  reason: 'corrupt',
  message: 'A search of the stack found no more return addresses.',
};

const UNSAVED: StackEnd = {
  reason: 'no-unwind-info',
  message: 'The return address was not saved.',
};

const outsideEnd = (pc: bigint): StackEnd => ({
  reason: 'no-unwind-info',
  message: `${hex(pc)} is ${OUTSIDE_ELF}, and its caller was not found.`,
});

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

/** Unwinds one Cortex-M stack, through exceptions, and searches it where it is damaged. */
export class FirmwareUnwinder extends Unwinder {
  /** Innermost first, by the handler's stack pointer at its entry. */
  readonly crossings = new Map<bigint | undefined, Crossing>();
  readonly warnings = new Set<string>();
  private readonly steps = new WeakMap<Frame, Step>();

  constructor(private readonly setting: StackSetting) {
    super(setting);
  }

  /** A frame is unwound again whenever one beyond it is looked at, and reading code takes time. */
  override step(frame: Frame): Step {
    let step = this.steps.get(frame);
    if (!step) this.steps.set(frame, (step = this.findCaller(frame)));
    return step;
  }

  private findCaller(frame: Frame): Step {
    const { pc, registers, interrupted } = frame;
    if (!interrupted && isExceptionReturn(pc)) return this.leaveException(frame);
    if (!interrupted && pc === FUNCTION_RETURN) return returnToSecure(this.setting, frame);
    const sp = registers.get(SP) ?? 0n;
    if (registers.get(Note.scanning)) {
      const caller = isStartUp(this.setting, frame)
        ? undefined
        : scanStack(this.setting, registers, sp);
      // A function pushes lr first, so its frame begins where that was found.
      const cfa = registers.get(LR) === undefined ? caller?.registers.get(SP) : undefined;
      return caller ? { cfa, caller } : { end: SCANNED };
    }
    const isOutside = !this.setting.moduleAt(lookupAddress(frame));
    if (isOutside && interrupted && !this.ranOutside(frame)) return this.leaveBadAddress(frame, sp);
    // One is enough, as the frames that follow are likely in the same file.
    if (isOutside && ![...this.warnings].some((each) => each.includes(OUTSIDE_ELF)))
      this.warnings.add(adviceFor(pc));

    const step = super.step(frame);
    const { cfa, caller } = step;
    const inHandler = exceptionOf(registers) !== 0;
    if (!inHandler && isOutermost(this.setting, frame, step)) return { cfa, end: OUTERMOST };
    if (caller && this.isBoundary(caller.pc, inHandler))
      return { cfa, caller: { ...caller, guessed: false } };
    const isLost = !caller || this.returnsToItself(frame, caller);
    if (!isLost && this.isReturn(caller.pc | 1n))
      return isSecureEntry(this.setting, frame, caller) ? returnToNonSecure(caller, cfa) : step;

    const boundary = isLost && inHandler && inferBoundary(this.setting, registers, cfa ?? sp);
    if (boundary) return { cfa, caller: boundary };
    const why = isOutside
      ? outsideEnd(pc)
      : isLost
        ? (step.end ?? UNSAVED)
        : this.badReturn(caller.pc);
    // A search finds only the calls of known code, which may all be left from a bootloader.
    if (isOutside && !inHandler) return (isLost && this.guessFromLink(frame, why)) || { end: why };
    // A smashed frame pointer makes for a frame address that is nowhere near the stack.
    return {
      cfa,
      ...((isLost && this.guessFromLink(frame, why)) || this.search(registers, sp, why)),
    };
  }

  protected override choosePlan(frame: Frame): Plan {
    const table = fromTable('cfiPlan')(this.setting, frame);
    // Code outside the files may be Secure, which returns to the other state by an even address.
    const thumbBit = this.setting.moduleAt(lookupAddress(frame)) ? 0n : 1n;
    const isLikely = (value: bigint | undefined) =>
      isExceptionReturn(value) ||
      value === FUNCTION_RETURN + 1n ||
      this.isReturn(value && value | thumbBit);
    const fallback = (): Plan =>
      fromTable('exidxPlan')(this.setting, frame) ?? ((each) => guess(this.setting, each));
    return checkedPlan(this.setting, table, fallback, isLikely);
  }

  /** `step` has checked every return address, and knows of code outside the files. */
  protected override checkCaller = () => undefined;

  private isReturn(value: bigint | undefined): boolean {
    return isThumbReturn(this.setting, value) || returnsOutside(this.setting, value);
  }

  private badReturn(address: bigint): StackEnd {
    const subject = `The return address ${hex(address)}`;
    if (contentAt(this.setting, address) !== 'unknown') {
      const message = `${subject} follows no call, so the stack was probably overwritten.`;
      return { reason: 'corrupt', message };
    }
    const message = `${subject} is ${OUTSIDE_ELF}, and cannot be read. If there is code there, add its ELF file.`;
    return { reason: 'no-unwind-info', message };
  }

  /** Whether nothing speaks against there being code at a pc that no file knows. */
  private ranOutside({ pc, registers }: Frame): boolean {
    if (!hasBit(registers.get(XPSR), XPSR_THUMB) || !contentAt(this.setting, pc)) return false;
    const fault = [...this.crossings.values()].find(({ exception }) => isFault(exception));
    return fault?.registers.get(PC) !== pc || !this.setting.fetchFailed();
  }

  private isBoundary(address: bigint, inHandler: boolean): boolean {
    return address === FUNCTION_RETURN || (inHandler && isExceptionReturn(address));
  }

  /** As a function does that has made a call, and has not saved lr or does not say where. */
  private returnsToItself(frame: Frame, caller: Frame): boolean {
    const start = (each: Frame) => symbolAt(this.setting, lookupAddress(each))?.address ?? each.pc;
    return caller.registers.get(SP) === frame.registers.get(SP) && start(caller) === start(frame);
  }

  private search(registers: FrameRegisters, from: bigint, why: StackEnd): Step {
    const caller = scanStack(this.setting, registers, from);
    if (!caller) return { end: why };
    this.warnOfGuesses(why.message);
    return { caller };
  }

  private warnOfGuesses(why: string): void {
    this.warnings.add(
      `${why} The frames marked as guesses come from a search, and some may be left from earlier calls.`,
    );
  }

  /** After a call through a bad pointer, or a return to a smashed address. */
  private leaveBadAddress(frame: Frame, sp: bigint): Step {
    const { pc, registers } = frame;
    const lr = registers.get(LR) ?? 0n;
    const caller = callerFrame(cortexM, registers.copy(), lr, sp);
    if (this.isBoundary(caller.pc, exceptionOf(registers) !== 0)) return { caller };
    const message = isLockup(pc)
      ? 'The processor does not say where it locked up.'
      : `${hex(pc)} is not code and was not called, so a return address was probably overwritten.`;
    if (this.isReturn(lr) && wasCalledThere(this.setting, frame)) return { cfa: sp, caller };
    const why: StackEnd = { reason: 'corrupt', message };
    return this.guessFromLink(frame, why) ?? this.search(registers, sp, why);
  }

  /** A function that has yet to push lr has left no trace of its caller on the stack. */
  private guessFromLink(frame: Frame, why: StackEnd): Step | undefined {
    const { registers, interrupted } = frame;
    const lr = registers.get(LR);
    if (!interrupted || !isThumbReturn(this.setting, lr)) return undefined;
    const caller = callerFrame(cortexM, registers.copy(), lr, registers.get(SP));
    if (this.returnsToItself(frame, caller)) return undefined;
    this.warnOfGuesses(why.message);
    for (let number = 0; number < SP; number++) caller.registers.set(number, undefined);
    caller.registers.set(Note.scanning, 1n);
    return { caller: { ...caller, guessed: true } };
  }

  private leaveException(frame: Frame): Step {
    const { setting } = this;
    const lr = frame.registers.get(LR) ?? 0n;
    const excReturn =
      (lr & cortexM.codeMask) === frame.pc ? lr : frame.pc | ((frame.pc >> 6n) & 1n);
    const kind = decodeExceptionReturn(excReturn);
    const { stack, registers, ...found } = locateFrame(frame.registers, kind);
    const exception = exceptionOf(frame.registers);
    const key = frame.registers.get(SP);
    // The status registers cannot be told apart by fault, and speak of the latest.
    const [latest] = [...this.crossings].find(([, each]) => isFault(each.exception)) ?? [key];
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
      address = this.pastUndeclaredPushes(address, basicFrameAt(0n, kind));

    const isWritten = problem !== 'unwritten' && problem !== 'limit';
    const unstacked =
      address !== undefined && isWritten
        ? unstack(setting, registers, address, kind, () => setting.floatContext())
        : undefined;
    if (!unstacked) problem ??= 'unreadable';
    this.crossings.set(key, {
      exception,
      excReturn: frame.guessed ? undefined : excReturn,
      stack,
      registers,
      problem,
    });
    // A kernel's PendSV keeps EXC_RETURN with the task, and interrupts nothing else.
    const isSwitch = exception === Exception.pendSv && stack === 'psp' && setting.task;
    if (frame.guessed && !isSwitch) {
      this.warnings.add(
        'A handler lost its EXC_RETURN, so the stack that it came from was told by the look of the frames.',
      );
    }
    if (unstacked?.isSigned === false)
      this.warnings.add('The Secure context lacks its signature, so it was probably overwritten.');
    if (unstacked)
      return { boundary: 'exception', caller: { ...unstacked.frame, guessed: !!problem } };

    for (const number of [0, 1, 2, 3, 12, SP, LR, PC]) registers.set(number, undefined);
    // The number of a handler that was interrupted is lost with its frame.
    registers.set(XPSR, kind.toThread ? undefined : UNKNOWN_EXCEPTION);
    if (address === undefined) {
      const message = `The server gives no ${stack}, and it could not be read safely. Use a server that reports it.`;
      return { boundary: 'exception', end: { reason: 'unreadable', message } };
    }
    const from = problem === 'limit' ? address : basicFrameAt(address, kind) + BASIC_FRAME_SIZE;
    const message = `The exception frame at ${hex(address)} is lost.`;
    return {
      boundary: 'exception',
      ...this.search(registers, from, { reason: 'corrupt', message }),
    };
  }

  private pastUndeclaredPushes(address: bigint, basicOffset: bigint): bigint {
    const likeness = (at: bigint) => likenessAt(this.setting, at + basicOffset);
    if (likeness(address)) return address;
    for (const [at] of readableWords(this.setting, address + 4n, address + 4n + UNDECLARED_PUSHES))
      if (likeness(at)?.kind === 'whole') return at;
    return address;
  }
}
