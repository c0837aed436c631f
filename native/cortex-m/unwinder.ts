import { hex } from '../binary/hex';
import { readWords } from '../binary/words';
import {
  OUTERMOST,
  callerFrame,
  lookupAddress,
  type Frame,
  type FrameRegisters,
  type StackEnd,
  type Step,
} from '../unwind/frame';
import { Unwinder } from '../unwind/unwinder';
import { LR, Note, PC, SP, XPSR, cortexM, exceptionOf, isFault, isLockup } from './architecture';
import { locateFrame, readBanked } from './banked-stacks';
import {
  BASIC_FRAME_SIZE,
  basicFrameAt,
  decodeExceptionReturn,
  isExceptionReturn,
  likenessAt,
  unstack,
} from './exception-frame';
import {
  UNDECLARED_PUSHES,
  inferBoundary,
  isTaskExit,
  isThumbReturn,
  scanStack,
  searchForFrame,
  symbolAt,
  wasCalledThere,
  type StackSetting,
} from './guesses';

/** What Non-secure code returns to when Secure code has called it, without its lowest bit. */
export const FUNCTION_RETURN = 0xfefffffen;
/** lr after a reset, without its lowest bit. */
const NO_CALLER = 0xfffffffen;
export const UNKNOWN_EXCEPTION = 0x1ffn;
const START_UP = /^(main|Reset(_Handler)?|_start)$/;
/** A stack is taken to start within this many bytes of its top. */
const FIRST_FRAME_SLACK = 64n;

const SCANNED: StackEnd = {
  reason: 'corrupt',
  message: 'A search of the stack found no more return addresses.',
};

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

  constructor(private readonly setting: StackSetting) {
    super(setting);
  }

  override step(frame: Frame): Step {
    const { pc, registers, interrupted } = frame;
    if (!interrupted && isExceptionReturn(pc)) return this.leaveException(frame);
    if (!interrupted && pc === FUNCTION_RETURN) return this.returnToSecure(frame);
    const sp = registers.get(SP) ?? 0n;
    if (registers.get(Note.scanning)) {
      const caller = this.isStartUp(frame) ? undefined : scanStack(this.setting, registers, sp);
      // A function pushes lr first, so its frame begins where that was found.
      const cfa = registers.get(LR) === undefined ? caller?.registers.get(SP) : undefined;
      return caller ? { cfa, caller } : { end: SCANNED };
    }
    if (interrupted && !this.setting.moduleAt(pc)) return this.leaveBadAddress(frame, sp);

    const step = super.step(frame);
    const { cfa, caller } = step;
    const inHandler = exceptionOf(registers) !== 0;
    if (!inHandler && this.isOutermost(frame, step)) return { cfa, end: OUTERMOST };
    if (caller && this.isBoundary(caller.pc, inHandler))
      return { cfa, caller: { ...caller, guessed: false } };
    const isLost = !caller || this.returnsToItself(frame, caller);
    if (!isLost && isThumbReturn(this.setting, caller.pc | 1n)) return step;

    const boundary = isLost && inHandler && inferBoundary(this.setting, registers, cfa ?? sp);
    if (boundary) return { cfa, caller: boundary };
    const why: StackEnd = isLost
      ? (step.end ?? { reason: 'no-unwind-info', message: 'The return address was not saved.' })
      : {
          reason: 'corrupt',
          message: `The return address ${hex(caller.pc)} follows no call, so the stack was probably overwritten.`,
        };
    // A smashed frame pointer makes for a frame address that is nowhere near the stack.
    return {
      cfa,
      ...((isLost && this.guessFromLink(frame, why)) || this.search(registers, sp, why)),
    };
  }

  private isBoundary(address: bigint, inHandler: boolean): boolean {
    return address === FUNCTION_RETURN || (inHandler && isExceptionReturn(address));
  }

  private isStartUp(frame: Frame): boolean {
    const symbol = symbolAt(this.setting, lookupAddress(frame));
    if (!symbol) return false;
    return START_UP.test(symbol.name) || symbol.address + 1n === this.setting.resetHandler();
  }

  private isOutermost(frame: Frame, { cfa, caller, end }: Step): boolean {
    if (end?.reason === 'outermost' || this.isStartUp(frame)) return true;
    if (caller && isTaskExit(this.setting, caller.pc)) return true;
    if (caller && caller.pc !== 0n && caller.pc !== NO_CALLER) return false;
    const { task } = this.setting;
    const top = task ? task.top : this.setting.mainTop();
    if (top === undefined || cfa === undefined) return !!caller;
    const isAtTop = cfa <= top && top - cfa <= FIRST_FRAME_SLACK;
    // With no kernel to ask, a process stack can be anywhere.
    return isAtTop || (!task && caller?.pc === NO_CALLER);
  }

  /** As a function does that has made a call, and has not saved lr or does not say where. */
  private returnsToItself(frame: Frame, caller: Frame): boolean {
    const start = (each: Frame) => symbolAt(this.setting, lookupAddress(each))?.address;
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
    if (isThumbReturn(this.setting, lr) && wasCalledThere(this.setting, frame))
      return { cfa: sp, caller };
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
    if (frame.guessed) {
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
    for (let at = address + 4n; at <= address + UNDECLARED_PUSHES; at += 4n)
      if (likeness(at)?.kind === 'whole') return at;
    return address;
  }

  /** A call to Non-secure code leaves its return address and exception number on a Secure stack. */
  private returnToSecure({ registers: callee }: Frame): Step {
    const registers = callee.copy();
    if (registers.get(Note.homeIsSecure) === undefined) registers.set(Note.homeIsSecure, 0n);
    const inThread = exceptionOf(callee) === 0;
    const usesPsp = inThread && ((readBanked(registers, 'control', true) ?? 0n) & 2n) !== 0n;
    const sp = readBanked(registers, usesPsp ? 'psp' : 'msp', true);
    const [returnAddress, xpsr] = sp ? readWords(this.setting.memory, cortexM, sp, 2) : [];
    if (!sp || !returnAddress || !this.setting.moduleAt(returnAddress - 2n)) {
      const message = 'Secure code called this, and its stack or its code is not available.';
      return { end: { reason: 'unreadable', message } };
    }
    for (let number = 0; number < SP; number++) registers.set(number, undefined);
    registers.set(XPSR, xpsr);
    return { caller: callerFrame(cortexM, registers, returnAddress, sp + 8n) };
  }
}
