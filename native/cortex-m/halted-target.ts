import type { ReportFrame } from '../../app/crash-report';
import { UserError } from '../../app/errors';
import type { TaskFacts } from '../../app/fault-report';
import { lazy } from '../binary/lazy';
import { readWords } from '../binary/words';
import { reportFrame } from '../report/wire-forms';
import { Stack } from '../unwind/stack';
import { FrameScope } from '../values/frame-scope';
import type { ProgramFrame } from '../values/program';
import {
  PC,
  SP,
  cortexM,
  exceptionName,
  exceptionOf,
  isFault,
  isLockup,
  type InterruptNames,
} from './architecture';
import { hasCause } from './causes';
import { UNKNOWN_EXCEPTION, type Crossing } from './crossing';
import type { Firmware } from './firmware';
import { savedRegisters } from './freertos/context';
import { fillsStacks, stackUse } from './freertos/headroom';
import { NO_TASKS, readTasks, type Task, type Tasks } from './freertos/tasks';
import { TaskWaits } from './freertos/waits';
import type { StackSetting } from './guesses';
import { isOutsideFiles } from './outside-code';
import { readFaultStatus, readFloatContext, readProcessor } from './system-control';
import type { TargetCache } from './target-cache';
import { FUNCTION_RETURN, FirmwareUnwinder } from './unwinder';

const UNDESCRIBED_KERNEL =
  'FreeRTOS is linked in with no debug information, so its tasks are not shown. Compile tasks.c with -g.';

export interface UnwoundStack {
  stack: Stack;
  /** Innermost first, each with the index of its boundary frame. */
  crossings: (Crossing & { index: number })[];
  warnings: string[];
}

/**
 * A Cortex-M for as long as it stays halted. Any method may throw `Unfetched`, and keeps what it
 * had finished by then. The processor's own stack is that of the task `undefined`.
 */
export class HaltedTarget {
  /** An SVD file may be loaded at any time, so nothing that is kept has these in it. */
  interruptNames: InterruptNames = {};
  /** Where a source is now. Like those names, that may change at any time. */
  locateSource = (compiledAt: string) => compiledAt;
  readonly waits = new TaskWaits(this);
  private readonly stacks = new Map<Task | undefined, UnwoundStack>();

  constructor(
    readonly firmware: Firmware,
    readonly cache: TargetCache,
  ) {}

  readonly processor = lazy(() => readProcessor(this.cache.anyMemory));
  readonly status = lazy(() => readFaultStatus(this.cache.anyMemory, this.processor()));

  private readonly vectors = lazy(() => {
    const { vectorTable } = this.processor();
    return vectorTable === undefined ? [] : readWords(this.cache.memory, cortexM, vectorTable, 2);
  });
  readonly mainTop = () => this.vectors()[0];
  readonly isOutside = (address: bigint) => isOutsideFiles(this.firmware, this.mainTop, address);

  readonly tasks = lazy((): Tasks => {
    const layout = this.firmware.kernel();
    if (layout === 'undescribed') return { all: [], warnings: [UNDESCRIBED_KERNEL] };
    if (!layout || this.isStartingUp()) return NO_TASKS;
    const tasks = readTasks(this.cache.memory, layout);
    return this.isInOtherProgram(tasks) ? NO_TASKS : tasks;
  });

  /** With several cores, this one's task is the one whose stack it is on. */
  readonly runningTask = lazy((): Task | undefined => {
    const running = this.tasks().all.filter(({ state }) => state === 'running');
    if (running.length < 2) return running[0];
    const sp = this.cache.register(this.inHandler ? 'psp' : 'sp') ?? 0n;
    return running
      .filter(({ bottom }) => bottom <= sp)
      .sort((a, b) => Number(b.bottom - a.bottom))[0];
  });

  private readonly isFilled = lazy(() => fillsStacks(this.cache.memory, this.tasks().all));

  get inHandler(): boolean {
    return exceptionOf(this.cache.registers) !== 0;
  }

  get isLockedUp(): boolean {
    return isLockup(this.cache.register('pc'));
  }

  /** The latest fault, which another exception may since have interrupted. */
  get fault() {
    if (!this.inHandler) return undefined;
    return this.unwound().crossings.find(({ exception }) => isFault(exception));
  }

  /** The number of the fault that is being handled, even where its frame cannot be found. */
  get faultNumber(): number | undefined {
    const own = exceptionOf(this.cache.registers);
    return isFault(own) ? own : this.fault?.exception;
  }

  /** The processor is thread 0, whichever task it runs. The others follow in order of address. */
  placeOf(task: Task): number {
    return task === this.runningTask() ? 0 : this.tasks().all.indexOf(task) + 1;
  }

  taskAt(place: number): Task | undefined {
    const task = this.tasks().all[place - 1];
    if (!task && place > 0) throw new UserError('That task is no longer there.');
    return task;
  }

  settingFor(task: Task | undefined): StackSetting {
    const { firmware, cache } = this;
    return {
      architecture: cortexM,
      memory: cache.memory,
      task,
      moduleAt: (address) => firmware.moduleAt(address),
      mayBeCode: (address) => firmware.isCode(address) || address >= FUNCTION_RETURN - 1n,
      isOutside: this.isOutside,
      mainTop: this.mainTop,
      resetHandler: () => this.vectors()[1],
      floatContext: () =>
        this.processor().isBaseline
          ? { isPending: false, isSecureWide: false }
          : readFloatContext(cache.anyMemory),
      stackingFailed: () => hasCause(this.status(), 'STKERR', 'MSTKERR'),
      fetchFailed: () => hasCause(this.status(), 'IACCVIOL', 'IBUSERR'),
      overranLimit: () => hasCause(this.status(), 'STKOF'),
    };
  }

  unwound(of?: Task): UnwoundStack {
    const task = of === this.runningTask() ? undefined : of;
    let unwound = this.stacks.get(task);
    if (!unwound) this.stacks.set(task, (unwound = this.unwind(task)));
    return unwound;
  }

  frame(task: Task | undefined, index: number): ReportFrame {
    const { stack, crossings } = this.unwound(task);
    const site = stack.sites[index]!;
    const frame = reportFrame(site, index);
    if (site.pc === FUNCTION_RETURN) frame.function = '<called from Secure code>';
    const isCall = !site.boundary && !site.module && site.pc > 0n && site.pc < FUNCTION_RETURN;
    if (isCall && !isLockup(site.pc) && this.isOutside(site.pc)) frame.outsideElf = true;
    const number = crossings.find((crossing) => crossing.index === index)?.exception;
    if (number === undefined) return frame;
    return { ...frame, exception: this.exceptionName(number), guessed: undefined };
  }

  exceptionName(number: number): string {
    if (number === Number(UNKNOWN_EXCEPTION)) return 'Exception';
    return exceptionName(number, this.interruptNames);
  }

  programFrame(task: Task | undefined, index: number): ProgramFrame {
    const frame = this.unwound(task).stack.frameAt(index);
    if (!frame) throw new UserError(`This thread has no frame ${index}.`);
    return { ...frame, machine: { ...frame.machine, memory: this.cache.anyMemory } };
  }

  scope(task: Task | undefined, index: number): FrameScope {
    const frame = this.programFrame(task, index);
    return new FrameScope(frame, this.unwound(task).stack.sites[index]!.inlineDepth);
  }

  factsOf(task: Task): TaskFacts {
    const { name, state, priority, basePriority } = task;
    const use = stackUse(this.cache.memory, task, this.lowestUse(task), this.isFilled());
    const fault = task === this.runningTask() ? this.fault : undefined;
    const wasStopped =
      fault?.stack === 'psp' && hasCause(this.status(), 'STKOF', 'MSTKERR', 'STKERR');
    const overflow = wasStopped && { headroom: 0, moreHeadroom: undefined, overflowed: true };
    return { name, state, priority, basePriority, ...use, ...overflow, ...this.waits.of(task) };
  }

  /** How far down its stack a task is now. */
  private lowestUse(task: Task): bigint | undefined {
    const { stack, crossings } = this.unwound(task);
    if (task !== this.runningTask() || !this.inHandler) {
      return stack.frameAt(0)?.machine.registers.get(SP) ?? task.savedAt;
    }
    return crossings.find((crossing) => crossing.stack === 'psp')?.registers.get(SP);
  }

  /** RAM outlasts a reset, and until it is cleared it holds the tasks of the last run. */
  private isStartingUp(): boolean {
    const { firmware, cache } = this;
    const start = firmware.symbolAt(cache.registers.get(PC) ?? 0n)?.address;
    return firmware.images.some(({ file }) => start === (file.header.entry & cortexM.codeMask));
  }

  /** A bootloader finds those tasks in RAM too. One that calls ROM is still on its own stack. */
  private isInOtherProgram({ all }: Tasks): boolean {
    const { registers } = this.cache;
    if (this.inHandler || this.isLockedUp || !this.isOutside(registers.get(PC) ?? 0n)) return false;
    const sp = registers.get(SP) ?? 0n;
    return !all.some(({ bottom, top = sp }) => bottom <= sp && sp <= top);
  }

  private unwind(task: Task | undefined): UnwoundStack {
    const { firmware, cache } = this;
    const setting = this.settingFor(task ?? this.runningTask());
    const layout = firmware.kernel();
    const isSaved = task && task.state !== 'running' && typeof layout === 'object';
    const registers = isSaved ? savedRegisters(setting, layout, task) : undefined;
    const unwinder = new FirmwareUnwinder(setting);
    const innermost = task ? (registers ?? { get: () => undefined }) : cache.registers;
    const stack = new Stack(unwinder, firmware.program, firmware.sites, innermost);

    const indexes = stack.sites.flatMap(({ boundary }, index) => (boundary ? index : []));
    const crossings = [...unwinder.crossings.values()]
      .slice(0, indexes.length)
      .map((crossing, at) => ({ ...crossing, index: indexes[at]! }));
    const warnings = [...unwinder.warnings];
    if (isSaved && !registers)
      warnings.push('Its saved registers are damaged, or are those of an unknown port.');
    return { stack, crossings, warnings };
  }
}
