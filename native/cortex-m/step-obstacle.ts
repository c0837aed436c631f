import type { Firmware } from './firmware';
import type { HaltedTarget } from './halted-target';
import { codeOf, neverReturns } from './halts/code-paths';
import { stepAt } from './halts/steps';

const LONGEST_LINE = 32;

/** Code with no lines is stepped to the end of its function. */
function lineAt(firmware: Firmware, address: bigint): string {
  const [frame] = firmware.sourceFramesAt(address);
  return `${frame?.file}:${frame?.line} ${firmware.symbolAt(address)?.address}`;
}

/** Whether every path from `pc` stays on its line, and calls nothing that could stop the step. */
function isEndlessLine(firmware: Firmware, pc: bigint): boolean {
  const [code, reached] = [codeOf(firmware), new Set([pc])];
  for (const at of reached) {
    const { flow, target, next, conditions } = stepAt(code, at);
    const mayLeave = conditions?.length || !['next', 'jump', 'test'].includes(flow);
    if (mayLeave || reached.size > LONGEST_LINE) return false;
    if (flow !== 'next') reached.add(target!);
    if (flow !== 'jump') reached.add(next);
  }
  return new Set([...reached].map((at) => lineAt(firmware, at))).size === 1;
}

/** Why a step by line, or out, in one of the processor's frames could never end. */
export function stepObstacle(halted: HaltedTarget, level: number, isOut: boolean) {
  const { firmware } = halted;
  if (halted.isLockedUp) return 'The processor is locked up, and runs nothing. Use Reset.';
  if (level === 0 && !isOut) {
    return isEndlessLine(firmware, halted.cache.register('pc') ?? 0n)
      ? 'This line is an endless loop, so the step would never end. Step by instruction, or use Continue or Reset.'
      : undefined;
  }
  if (level >= (halted.fault?.index ?? Infinity))
    return "This code faulted, so it cannot be stepped. Use Reset to run it again, or select one of the handler's frames to step that.";
  const toLeave = halted.unwound().stack.sites.slice(0, level + Number(isOut));
  const stuck = toLeave.find(
    ({ pc, inlined, isTailCall, boundary, guessed }) =>
      !(inlined || isTailCall || boundary || guessed) && neverReturns(firmware, pc),
  );
  return (
    stuck &&
    `${stuck.function ?? 'The innermost function'} never returns, so the step would never end. Use Continue or Reset.`
  );
}
