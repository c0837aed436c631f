import { OUTSIDE_ELF } from '../../app/crash-report-text';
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
import { LR, Note, PC, SP, XPSR, cortexM, exceptionOf, hasBit, isFault } from './architecture';
import { cross, type Crossing } from './crossing';
import { XPSR_THUMB, isExceptionReturn } from './exception-frame';
import {
  inferBoundary,
  isThumbReturn,
  jumperTo,
  scanStack,
  symbolAt,
  wasCalledThere,
  type StackSetting,
} from './guesses';
import { isOutermost, isStartUp } from './outermost';
import { adviceFor, contentAt, returnsOutside } from './outside-code';
import { isSecureEntry, returnToNonSecure, returnToSecure } from './secure-call';
import { SCANNED, UNSAVED, badReturn, outsideEnd, strayEnd } from './stack-ends';
import { checkedPlan } from './thumb/checked-plan';
import { readFrame } from './thumb/reading';

/** What Non-secure code returns to when Secure code has called it, without its lowest bit. */
export const FUNCTION_RETURN = 0xfefffffen;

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
    if (isOutside) this.advise(pc);

    const step = super.step(frame);
    const { cfa, caller } = step;
    const inHandler = exceptionOf(registers) !== 0;
    if (!inHandler && isOutermost(this.setting, frame, step)) return { cfa, end: OUTERMOST };
    if (caller && this.isBoundary(caller.pc, inHandler))
      return { cfa, caller: { ...caller, guessed: false } };
    const isLost = !caller || this.returnsToItself(frame, caller);
    if (!isLost && this.isReturn(caller.pc | 1n))
      return isSecureEntry(this.setting, frame, caller) ? returnToNonSecure(caller, cfa) : step;

    const boundary =
      isLost && inHandler && inferBoundary(this.setting, this.atEntry(frame), cfa ?? sp);
    if (boundary) return { cfa, caller: boundary };
    const why = isOutside
      ? outsideEnd(pc)
      : isLost
        ? (step.end ?? UNSAVED)
        : badReturn(this.setting, caller.pc);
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

  /** A handler that has given up lr, as FreeRTOS's PendSV for ARMv6-M does, may use others too. */
  private atEntry(frame: Frame): FrameRegisters {
    const registers = frame.registers.copy();
    for (const [number, value] of readFrame(this.setting, frame, () => false)?.saved ?? [])
      registers.set(number, value);
    return registers;
  }

  /** Once is enough, as the frames that follow are likely in the same file. */
  private advise(pc: bigint): void {
    if (![...this.warnings].some((each) => each.includes(OUTSIDE_ELF)))
      this.warnings.add(adviceFor(pc));
  }

  private isReturn(value: bigint | undefined): boolean {
    return isThumbReturn(this.setting, value) || returnsOutside(this.setting, value);
  }

  /** Whether nothing speaks against there being code at a pc that no file knows. */
  private ranOutside({ pc, registers }: Frame): boolean {
    if (!hasBit(registers.get(XPSR), XPSR_THUMB) || contentAt(this.setting, pc) !== 'code')
      return false;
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
    const content = contentAt(this.setting, pc);
    // Flash that the server does not give may be there, unless the processor could not fetch it.
    const mayBeCode = content === 'code' || (content === 'unknown' && !this.setting.fetchFailed());
    if (mayBeCode) this.advise(pc);
    if (this.isReturn(lr) && wasCalledThere(this.setting, frame)) return { cfa: sp, caller };
    const why = mayBeCode ? outsideEnd(pc) : strayEnd(pc, jumperTo(this.setting, frame));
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
    const { caller, end, searchFrom, crossing, warnings } = cross(
      this.setting,
      frame,
      this.crossings,
    );
    this.crossings.set(frame.registers.get(SP), crossing);
    for (const warning of warnings) this.warnings.add(warning);
    if (caller) return { boundary: 'exception', caller };
    const step =
      searchFrom === undefined ? { end } : this.search(crossing.registers, searchFrom, end);
    return { boundary: 'exception', ...step };
  }
}
