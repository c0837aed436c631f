import type { Frame, ThreadDetails } from '../../app/model/execution';
import { hexAddress } from '../../app/model/machine';
import type { PathMapping } from '../../app/model/workspace';
import type { InterruptNames } from '../../native/cortex-m/architecture';
import type { Firmware } from '../../native/cortex-m/firmware';
import { HaltedTarget } from '../../native/cortex-m/halted-target';
import { mayHaveDied, readHalt } from '../../native/cortex-m/halts/read-halt';
import { isMisplaced } from '../../native/cortex-m/misplaced-code';
import { ramRanges } from '../../native/cortex-m/ram-ranges';
import { recordedFault } from '../../native/cortex-m/recorded-fault';
import { buildFaultReport } from '../../native/cortex-m/report';
import { stepObstacle } from '../../native/cortex-m/step-obstacle';
import type { TargetCache } from '../../native/cortex-m/target-cache';
import { TargetView } from '../../native/cortex-m/target-view';
import { ReadingService } from '../native/reading-service';
import { applyMappings } from '../workspace/path-mappings';

const FOLD_FROM = 12;

/** What the user may change while the target stays halted. */
export interface ReportSettings {
  interrupts: InterruptNames;
  mappings: PathMapping[];
}

/** The little that every stop needs to know. */
export interface Overview {
  inHandler: boolean;
  /** The pc is in none of the ELF files, where gdb finds no caller. */
  isOutside: boolean;
  /** The pc is in assembly, whose unwind table gdb believes even where it leaves out the pushes. */
  inAssembly: boolean;
  /** gdb takes the pc for part of a function that the linker discarded. */
  isMisplaced: boolean;
  /** It is in a fault, has given up, or has tasks in a deadlock. */
  hasReport: boolean;
  /** Those of the tasks that are not on the processor, which is thread 1. */
  taskThreads: number[];
  /** What the kernel has its tasks return to, which is no frame. */
  taskExit?: bigint;
}

/** Answers for one halt of a Cortex-M. Any method may throw `Unfetched`. */
export class FirmwareService extends ReadingService<TargetView> {
  private readonly halted: HaltedTarget;

  constructor(firmware: Firmware, cache: TargetCache, offered: string[]) {
    super();
    this.halted = new HaltedTarget(firmware, cache);
    this.adopt(new TargetView(this.halted, offered));
  }

  follow({ interrupts, mappings }: ReportSettings): void {
    this.halted.interruptNames = interrupts;
    this.halted.locateSource = (path) => applyMappings(path, mappings);
  }

  /** Unless it `looksHard`, it reads no stack and no queue where the pc shows nothing wrong. */
  overview(looksHard: boolean, gdbFrame: Pick<Frame, 'function' | 'file'>): Overview {
    const { halted } = this;
    const isInFault = halted.isLockedUp || halted.faultNumber !== undefined;
    const hasDied = () => (looksHard || mayHaveDied(halted)) && !!readHalt(halted);
    const hasHiddenTrouble = () => halted.waits.deadlocks().length > 0 || !!recordedFault(halted);
    if (looksHard) halted.waits.renewNames();
    const places = halted.tasks().all.map((task) => halted.placeOf(task));
    return {
      inHandler: halted.inHandler || halted.isLockedUp,
      isOutside: halted.isOutside(halted.cache.register('pc') ?? 0n),
      inAssembly: this.isInAssembly(),
      isMisplaced: isMisplaced(halted.firmware, halted.cache.register('pc') ?? 0n, gdbFrame),
      hasReport: isInFault || hasDied() || (looksHard && hasHiddenTrouble()),
      taskThreads: places.filter((place) => place > 0).map((place) => place + 1),
      taskExit: halted.firmware.program.addressOfSymbol('prvTaskExitError'),
    };
  }

  report = (foldFrom = FOLD_FROM) => buildFaultReport(this.halted, foldFrom);
  ramRanges = () => ramRanges(this.halted);
  stepObstacle = (level: number, isOut: boolean) => stepObstacle(this.halted, level, isOut);

  /** Where one of the processor's frames returns to, if it is a function that was called. */
  callerOf(level: number): { level: number; address: string } | undefined {
    const { sites } = this.halted.unwound().stack;
    const index = sites.findIndex(({ isTailCall }, at) => at > level && !isTailCall);
    const caller = sites[index];
    if (!caller || caller.boundary || sites[level]!.inlined || sites[level]!.boundary)
      return undefined;
    return { level: index, address: hexAddress(caller.pc) };
  }

  threadDetails(threadIds: number[]): ThreadDetails[] {
    return threadIds.map((id) => {
      const task = this.halted.taskAt(id - 1) ?? this.halted.runningTask();
      return {
        id,
        name: task?.name,
        systemId: task ? `Task ${hexAddress(task.address)}` : 'Processor',
        task: task && this.halted.factsOf(task),
        frame: this.frames(id, 0, 1).frames[0],
      };
    });
  }

  /** The ELF file of one of the processor's frames, if another file has one of these names too. */
  homeOfSharedName(level: number, names: string[]): string | undefined {
    const home = this.halted.unwound().stack.sites[level]?.module;
    const { modules } = this.halted.firmware.program;
    const isShared = (name: string) =>
      home?.symbolNamed(name)?.isFunction === false &&
      modules.some((module) => module !== home && module.symbolNamed(name));
    return names.some(isShared) ? home?.parts.path : undefined;
  }

  /** How many of the processor's frames gdb may read: none past an exception, or past assembly. */
  handlerDepth = () =>
    this.isInAssembly() ? 1 : (this.halted.unwound().crossings[0]?.index ?? Infinity);

  private isInAssembly(): boolean {
    const pc = this.halted.cache.register('pc') ?? 0n;
    const [frame] = this.halted.firmware.sourceFramesAt(pc);
    return /\.s$/i.test(frame?.file ?? '');
  }
}
