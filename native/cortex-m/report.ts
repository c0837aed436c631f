import type { FaultReport, ReportTask } from '../../app/fault-report';
import { hex } from '../binary/hex';
import type { Registers } from '../machine';
import { foldStack } from '../report/folding';
import { CORE_REGISTERS, PC, XPSR, exceptionName, hasBit } from './architecture';
import { explainStatus, hasCause } from './causes';
import type { Crossing } from './crossing';
import type { Task } from './freertos/tasks';
import type { HaltedTarget } from './halted-target';
import { frameToShow, readHalt } from './halts/read-halt';
import { readInstruction, readJump } from './instruction-reading';
import {
  NOTHING_SHOWS_IT,
  ONLY_STATUS_SHOWS_IT,
  mayHideFault,
  recordedFault,
} from './recorded-fault';
import { BLOCK_SIZE } from './target-cache';

const FRAME_PROBLEMS: Record<NonNullable<Crossing['problem']>, string> = {
  unwritten: 'A stacking error kept the processor from saving it.',
  limit: 'The stack reached its limit, so the processor did not save it.',
  unreadable: 'The exception frame cannot be read, so the stack pointer has probably left RAM.',
  'no-pointer': 'The server gives no pointer to the stack that holds it.',
};

/** A recorded fault has no handler on the stack, so frame 0 is the one that faulted. */
function faultOf(target: HaltedTarget) {
  const recorded = recordedFault(target);
  if (!recorded) return { fault: target.fault, faultNumber: target.faultNumber };
  const fault = { ...recorded, registers: target.cache.registers, index: -1 };
  return { fault, faultNumber: recorded.exception, isRecorded: true };
}

function whyPcIsInDoubt(target: HaltedTarget): string | undefined {
  const { fault, faultNumber } = faultOf(target);
  if (target.isLockedUp)
    return 'The processor is in lockup: it faulted where it could take no fault, and kept no pc.';
  if (faultNumber === undefined) return undefined;
  if (!fault) return 'The exception frame was not found.';
  if (fault.problem) return FRAME_PROBLEMS[fault.problem];
  if (hasCause(target.status(), 'IMPRECISERR'))
    return 'The bus fault is imprecise: the store at fault ran some instructions earlier.';
  if (hasCause(target.status(), 'UNSTKERR', 'MUNSTKERR', 'INVPC'))
    return 'The fault came as a handler returned, and this is the frame that it could not return to.';
  return undefined;
}

function summaryOf(target: HaltedTarget): string {
  if (target.isLockedUp) return 'a fault where none could be handled';
  const { fault, faultNumber } = faultOf(target);
  if (faultNumber === undefined)
    return mayHideFault(target) ? 'no fault is recorded' : 'the processor is in no fault';
  const { gist } = explainStatus(target.status());
  const task = target.runningTask();
  const setting = target.settingFor(task);
  const registers = fault?.problem ? undefined : fault?.registers;
  const isBadFetch = !gist || hasCause(target.status(), 'INVSTATE', 'IACCVIOL', 'IBUSERR');
  const cause =
    (registers && isBadFetch ? readJump(setting, registers) : undefined) ??
    gist ??
    (registers && readInstruction(setting, registers)) ??
    (fault?.problem === 'unreadable' ? 'stack pointer outside RAM' : 'the cause is not recorded');
  const overflowed = task && !cause.startsWith('stack') && target.factsOf(task).overflowed;
  return overflowed ? `${cause}, after a stack overflow` : cause;
}

/** A stack is rubbish if the file is another build, so one block of code is compared. */
function buildWarning({ firmware, cache, fault }: HaltedTarget): string[] {
  const pc = [fault?.registers.get(PC), cache.register('pc')].find(
    (address) => address !== undefined && firmware.constantAt(address, 1, true).length > 0,
  );
  if (pc === undefined) return [];
  const [block, section] = [pc & -BigInt(BLOCK_SIZE), firmware.sectionAt(pc)!.start];
  const start = block > section ? block : section;
  const theirs = cache.targetBlock(start);
  const ours = firmware.constantAt(start, theirs.length, true);
  // A server may leave its breakpoints in the code.
  const isBreakpoint = (at: number) => theirs[at | 1] === 0xbe;
  if (ours.every((byte, at) => byte === theirs[at] || isBreakpoint(at))) return [];
  return [
    `The code on the target differs from ${firmware.imageAt(pc)!.file.path} near ${hex(pc)}, so frames may be wrong. Use the build that was flashed.`,
  ];
}

function registerValues(registers: Registers): Record<string, string> {
  return hexValues(
    CORE_REGISTERS.map((name, number) => [name, registers.get(name === 'xpsr' ? XPSR : number)]),
  );
}

function hexValues(entries: [string, bigint | undefined][]): Record<string, string> {
  return Object.fromEntries(
    entries.flatMap(([name, value]) => (value === undefined ? [] : [[name, hex(value)]])),
  );
}

function activeStack(target: HaltedTarget): FaultReport['stack'] {
  if (target.faultNumber !== undefined) return target.fault?.stack;
  if (target.inHandler) return 'msp';
  const control = target.cache.register('control');
  if (control === undefined) return target.runningTask() && 'psp';
  return hasBit(control, 1) ? 'psp' : 'msp';
}

/** `foldFrom` is the fewest frames that a recursion must have to be folded. */
export function buildFaultReport(target: HaltedTarget, foldFrom: number): FaultReport {
  const backtrace = (task?: Task) => {
    const { sites, end } = target.unwound(task).stack;
    const folds = foldStack(new Int32Array(sites.map(({ id }) => id)), foldFrom);
    return {
      frames: folds.map((fold) => ({ ...frameToShow(target, task, fold.index), ...fold })),
      end,
    };
  };
  const { isLockedUp } = target;
  const { fault, faultNumber, isRecorded } = faultOf(target);
  const isInFault = isLockedUp || faultNumber !== undefined;
  // The bits stay set until firmware clears them, so outside a fault they are old news.
  const status = isInFault ? target.status() : {};
  const { address, ...statusRegisters } = status;
  const { causes } = explainStatus(status);
  const own = target.unwound();
  const halt = readHalt(target);
  const running = target.runningTask();
  const others = target.tasks().all.filter((task) => task !== running);
  const tasks = [...(running ? [running] : []), ...others].map((task): ReportTask => ({
    ...target.factsOf(task),
    address: hex(task.address),
    threadId: target.placeOf(task) + 1,
    ...backtrace(task),
  }));

  const deadlocks = target.waits.deadlocks().map((cycle) => cycle.map(({ name }) => name));
  const doubt = whyPcIsInDoubt(target);
  const pcDoubt = doubt && `The pc cannot be trusted. ${doubt}`;
  const isUnexplained = isInFault && status.CFSR === undefined && !target.processor().isBaseline;
  const stacked = isLockedUp ? undefined : fault;
  const faultFrame = stacked && stacked.index + 1;
  const excReturn = target.fault?.excReturn;
  return {
    processor: target.processor().name,
    exception: isLockedUp ? 'Lockup' : faultNumber ? exceptionName(faultNumber) : null,
    summary: summaryOf(target),
    halt,
    causes: causes.map(({ name }) => name),
    explanations: causes,
    faultAddress: address === undefined ? undefined : hex(address),
    stack: activeStack(target),
    excReturn: excReturn === undefined ? undefined : hex(excReturn),
    faultFrame: faultFrame !== undefined && own.stack.sites[faultFrame] ? faultFrame : undefined,
    pcDoubt,
    registers: registerValues(stacked?.registers ?? target.cache.registers),
    registersOf: stacked || isLockedUp ? 'fault' : isInFault ? 'handler' : 'processor',
    status: hexValues(Object.entries(statusRegisters)),
    ...backtrace(),
    tasks,
    deadlocks,
    warnings: [
      ...(pcDoubt ? [pcDoubt] : []),
      ...(isRecorded ? [ONLY_STATUS_SHOWS_IT] : []),
      ...(!isInFault && !halt && deadlocks.length === 0 && mayHideFault(target)
        ? [NOTHING_SHOWS_IT]
        : []),
      ...buildWarning(target),
      ...(isUnexplained
        ? ['The fault status registers cannot be read, so no cause is given.']
        : []),
      ...own.warnings,
      ...target.tasks().warnings,
      ...target.waits.warnings(),
      ...others.flatMap((task) =>
        target.unwound(task).warnings.map((warning) => `Task ${task.name}: ${warning}`),
      ),
      ...target.firmware.problems,
    ],
  };
}
