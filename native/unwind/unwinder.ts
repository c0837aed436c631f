import { hex } from '../binary/hex';
import type { Registers } from '../machine';
import { armPrologue } from './arm-prologue';
import {
  FrameRegisters,
  lookupAddress,
  type Frame,
  type Plan,
  type StackEnd,
  type Step,
  type UnwindMethod,
  type UnwindTarget,
} from './frame';
import { callInProgress, guess } from './without-tables';

/** Eight times the frames that fit in a default stack of 8 MB. */
const MAX_FRAMES = 1 << 22;
/** Signal stacks and coroutines make the stack pointer jump back, but not often. */
const MAX_STACK_SWITCHES = 1024;

export const fromTable =
  (table: 'cfiPlan' | 'exidxPlan'): UnwindMethod =>
  (target, frame) => {
    const address = lookupAddress(frame);
    const module = target.moduleAt(address);
    return module?.unwindTables?.[table](target, address - module.loadBias);
  };

/** Most trustworthy first. */
const METHODS: UnwindMethod[] = [
  (target, frame) => target.boundary?.(target, frame),
  fromTable('cfiPlan'),
  callInProgress,
  fromTable('exidxPlan'),
  armPrologue,
];

const corrupt = (what: string): StackEnd => ({
  reason: 'corrupt',
  message: `${what}, so the stack was probably overwritten.`,
});

const RETURNS_TO_ZERO: StackEnd = {
  reason: 'no-unwind-info',
  message: 'The return address is 0: the stack either starts here or was overwritten.',
};

const BAD_GUESS: StackEnd = {
  reason: 'no-unwind-info',
  message: 'The guesses that stood in for unwind information lead no further.',
};

/** Finds the callers of frames in one address space. Its threads share what it learns. */
export class Unwinder {
  private readonly interruptedPlans = new Map<bigint, Plan>();
  private readonly callerPlans = new Map<bigint, Plan>();

  constructor(readonly target: UnwindTarget) {}

  innermostFrame(registers: Registers): Frame | undefined {
    const { architecture } = this.target;
    const pc = registers.get(architecture.pc);
    if (pc === undefined) return undefined;
    const copy = FrameRegisters.of(architecture, registers);
    return { pc, registers: copy, interrupted: true, guessed: false };
  }

  /** Unwinds one frame, with none of the checks of `walk`. */
  step(frame: Frame): Step {
    const plans = frame.interrupted ? this.interruptedPlans : this.callerPlans;
    let plan = plans.get(frame.pc);
    if (!plan) plans.set(frame.pc, (plan = this.choosePlan(frame)));
    return plan(frame);
  }

  /** Visits each frame, innermost first. It always ends, and returns why. */
  walk(innermost: Frame, visit: (frame: Frame, step: Step) => void): StackEnd {
    const switches = new Set<string>();
    let frame = innermost;
    let hasGuessed = false;
    for (let depth = 0; depth < MAX_FRAMES; depth++) {
      const step = this.step(frame);
      visit(frame, step);
      if (step.end) return step.end;
      const end = this.checkCaller(step.caller) ?? this.checkProgress(frame, step.caller, switches);
      hasGuessed ||= step.caller.guessed;
      if (end) return hasGuessed && end.reason === 'corrupt' ? BAD_GUESS : end;
      frame = step.caller;
    }
    return { reason: 'too-deep', message: `Unwinding stopped after ${MAX_FRAMES} frames.` };
  }

  protected choosePlan(frame: Frame): Plan {
    for (const method of METHODS) {
      const plan = method(this.target, frame);
      if (plan) return plan;
    }
    return (each) => guess(this.target, each);
  }

  protected checkCaller(caller: Frame): StackEnd | undefined {
    const { target } = this;
    // An interrupted pc may be anything: a bad one is often why the signal came.
    if (caller.interrupted || this.callerPlans.has(caller.pc)) return undefined;
    if (caller.pc === 0n) return RETURNS_TO_ZERO;
    if (target.mayBeCode(caller.pc - 1n) || target.boundary?.(target, caller)) return undefined;
    return corrupt(`The return address ${hex(caller.pc)} is not in code`);
  }

  /** Stacks grow down, so a walk that only goes up cannot loop. The other steps are remembered. */
  private checkProgress(frame: Frame, caller: Frame, switches: Set<string>): StackEnd | undefined {
    const { sp, fp } = this.target.architecture;
    const position = ({ registers }: Frame) => registers.get(sp) ?? registers.get(fp) ?? 0n;
    if (position(caller) > position(frame)) return undefined;
    const key = `${caller.pc} ${position(caller)}`;
    if (switches.has(key) || switches.size >= MAX_STACK_SWITCHES) {
      return corrupt('The frames form a loop');
    }
    switches.add(key);
    return undefined;
  }
}
