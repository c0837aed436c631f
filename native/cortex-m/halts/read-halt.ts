import type { ReportFrame } from '../../../app/crash-report';
import type { HaltReason } from '../../../app/fault-report';
import { HALT_TITLES } from '../../../app/fault-report-text';
import { isUsersFrame } from '../../../app/user-frame';
import { hex } from '../../binary/hex';
import { isDefaultHandler } from '../../elf/firmware-symbols';
import type { CodeSite } from '../../unwind/code-sites';
import type { Task } from '../freertos/tasks';
import type { HaltedTarget } from '../halted-target';
import { recordedFault } from '../recorded-fault';
import { readAssertMacro } from './assert-macros';
import { namesAt, plainName } from './callees';
import { readInlinedHook } from './inlined-hooks';
import { isLastCall, readLastCall } from './last-calls';
import { Scene, isDeadEnd, type Finding } from './scene';
import { readUnhandledInterrupt } from './unhandled-interrupt';

/** Whether the pc alone suggests a death. It asks the target for nothing else, so a step can afford it. */
export function mayHaveDied({ firmware, cache }: HaltedTarget): boolean {
  const pc = cache.register('pc') ?? 0n;
  const inlined = firmware.sourceFramesAt(pc);
  const names = [
    ...namesAt(firmware, pc),
    ...inlined.map((each) => plainName(each.function ?? '')),
  ];
  return (
    isDeadEnd(firmware, pc) || isDefaultHandler(firmware.symbolAt(pc)) || names.some(isLastCall)
  );
}

/** A stack, cut at its exceptions. */
function scenesOf(target: HaltedTarget, task?: Task): Scene[] {
  const { stack, crossings } = target.unwound(task);
  const ends = [...crossings, { index: stack.sites.length, exception: undefined }];
  return ends.flatMap(({ index, exception }, at) => {
    const start = at ? ends[at - 1]!.index + 1 : 0;
    return start < index ? new Scene(target, task, start, index, exception) : [];
  });
}

function* scenesToRead(target: HaltedTarget): Generator<Scene> {
  const { fault, faultNumber, isLockedUp } = target;
  if (isLockedUp) return;
  // However a fault's handler gives up, it is the fault that matters.
  if (faultNumber !== undefined) {
    if (fault) yield* scenesOf(target).filter(({ start }) => start > fault.index);
    return;
  }
  yield* scenesOf(target);
  if (recordedFault(target)) return;
  // A task that dies with interrupts on leaves the others running.
  for (const task of target.tasks().all)
    if (task.state !== 'running' && task.state !== 'deleted') yield* scenesOf(target, task);
}

/** The user's first frame from `start` on, before any exception. */
function userFrame(sites: CodeSite[], start: number): number {
  for (let index = start; sites[index] && !sites[index]!.boundary; index++)
    if (isUsersFrame(sites[index]!)) return index;
  return sites[start]?.boundary ? Math.max(0, start - 1) : start;
}

function toReason(scene: Scene, finding: Finding): HaltReason {
  const { kind, detail, caller, correctsLine, ...facts } = finding;
  const { target, sites } = scene;
  const isTasks = !scene.exception || kind === 'stack-overflow';
  const task = scene.task ?? (isTasks ? target.runningTask() : undefined);
  // The user's own wrapper may have passed the place on.
  const named = correctsLine
    ? -1
    : sites.findIndex(
        ({ file, line }, index) =>
          index >= caller && line && line === facts.line && file === facts.file,
      );
  return {
    kind,
    text: HALT_TITLES[kind] + `: ${detail.replace(/\s*\n\s*/g, ' ') || 'its place is not known'}`,
    ...facts,
    task: facts.task ?? task?.name,
    taskAddress: task && hex(task.address),
    frame: userFrame(sites, named < 0 ? Math.min(caller, sites.length - 1) : named),
  };
}

function readScene(scene: Scene): Finding | undefined {
  const call = readLastCall(scene);
  // A default handler may itself abort, or fail an assertion.
  const interrupt = readUnhandledInterrupt(scene, call?.caller);
  return interrupt ?? call ?? readAssertMacro(scene) ?? readInlinedHook(scene);
}

/** Why the firmware gave up. Undefined where nothing shows that it has. */
export function readHalt(target: HaltedTarget): HaltReason | undefined {
  for (const scene of scenesToRead(target)) {
    const finding = readScene(scene);
    if (finding) return toReason(scene, finding);
  }
  return undefined;
}

/** The line of a failed assertion, for a frame whose code the optimiser has shared with others. */
function correctedLine(target: HaltedTarget, task: Task | undefined, index: number) {
  const { sites } = target.unwound(task).stack;
  const [callee, site] = [sites[index - 1], sites[index]!];
  const isTop = !callee || !!callee.boundary;
  const mayBeShared = isTop
    ? isDeadEnd(target.firmware, site.pc)
    : isLastCall(plainName(callee.function ?? ''));
  const scenes = mayBeShared ? scenesOf(target, task) : [];
  const scene = scenes.find(({ start, end }) => start <= index && index < end);
  const finding = scene && readScene(scene);
  const isHere = finding?.correctsLine && finding.caller === index && finding.file === site.file;
  return isHere ? finding.line : undefined;
}

export function frameToShow(
  target: HaltedTarget,
  task: Task | undefined,
  index: number,
): ReportFrame {
  const frame = target.frame(task, index);
  return frame.kind ? frame : { ...frame, line: correctedLine(target, task, index) ?? frame.line };
}
