import type { HaltReason } from '../../../app/fault-report';
import { HALT_TITLES } from '../../../app/fault-report-text';
import { hex } from '../../binary/hex';
import { isDefaultHandler } from '../../elf/firmware-symbols';
import type { Task } from '../freertos/tasks';
import type { HaltedTarget } from '../halted-target';
import { readAssertMacro } from './assertions';
import { namesAt, plainName } from './callees';
import { isLastCall, readLastCall } from './last-calls';
import { Scene, isDeadEnd, type Finding } from './scene';
import { readUnhandledInterrupt } from './unhandled-interrupt';
import { userFrame } from './user-frame';

/** Whether the pc alone suggests a death. It asks the target for nothing else, so a step can afford it. */
export function mayHaveDied({ firmware, cache }: HaltedTarget): boolean {
  const pc = cache.register('pc') ?? 0n;
  const inlined = firmware.moduleAt(pc)?.debugInfo?.sourceFramesAt(pc) ?? [];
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
  // A task that dies with interrupts on leaves the others running.
  for (const task of target.tasks().all)
    if (task.state !== 'running' && task.state !== 'deleted') yield* scenesOf(target, task);
}

function toReason(scene: Scene, { kind, detail, caller, ...facts }: Finding): HaltReason {
  const { target, sites } = scene;
  const isTasks = !scene.exception || kind === 'stack-overflow';
  const task = scene.task ?? (isTasks ? target.runningTask() : undefined);
  return {
    kind,
    text: HALT_TITLES[kind] + `: ${detail || 'its place is not known'}`,
    ...facts,
    task: facts.task ?? task?.name,
    taskAddress: task && hex(task.address),
    frame: userFrame(sites, Math.min(caller, sites.length - 1)),
  };
}

/** Why the firmware gave up. Undefined where nothing shows that it has. */
export function readHalt(target: HaltedTarget): HaltReason | undefined {
  for (const scene of scenesToRead(target)) {
    const finding = readUnhandledInterrupt(scene) ?? readLastCall(scene) ?? readAssertMacro(scene);
    if (finding) return toReason(scene, finding);
  }
  return undefined;
}
