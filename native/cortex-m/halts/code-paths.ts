import type { Memory } from '../../machine';
import type { Firmware } from '../firmware';
import { conditionHolds } from '../thumb/if-then';
import { stepAt, type Constants, type Step } from './steps';

const LONGEST_LOOP = 12;
const LONGEST_WAY = 24;
const MOST_WAYS = 64;
const LARGEST_FUNCTION = 64 << 10;
const MOST_REACHED = 400;

/** The code as the files have it, which costs no round trip and has no breakpoints in it. */
export const codeOf = (firmware: Firmware): Memory => ({
  read: (address, length) => firmware.constantAt(address, length, true),
});

/** The instructions of the loop that `pc` is in, if it calls nothing and tests nothing. */
export function idleLoopAt(code: Memory, pc: bigint): Step[] | undefined {
  const loop: Step[] = [];
  for (let at = pc; loop.length < LONGEST_LOOP;) {
    const instruction = stepAt(code, at);
    const { flow, target, next, conditions } = instruction;
    if (conditions?.length || !['next', 'jump', 'trap'].includes(flow)) return undefined;
    loop.push(instruction);
    at = target ?? next;
    if (at === pc) return loop.sort((a, b) => Number(a.address - b.address));
  }
  return undefined;
}

/** What runs from an address until it next tests, calls or leaves. */
export function straightFrom(code: Memory, address: bigint): Step[] {
  const run = [stepAt(code, address)];
  for (let last = run[0]!; /next|jump/.test(last.flow) && run.length < LONGEST_LOOP;)
    run.push((last = stepAt(code, last.target ?? last.next)));
  return run;
}

/** Whether no path from `pc` leaves its function, but by a call. */
export function neverReturns(firmware: Firmware, pc: bigint): boolean {
  const [code, host] = [codeOf(firmware), firmware.symbolAt(pc)?.address];
  const reached = new Set([pc]);
  for (const at of reached) {
    const { flow, target, next, conditions } = stepAt(code, at);
    const isOutside = firmware.symbolAt(at)?.address !== host;
    if (flow === 'leave' || isOutside || reached.size > MOST_REACHED) return false;
    if (flow === 'jump' || flow === 'test') reached.add(target!);
    if (flow !== 'jump') reached.add(next);
    // A jump that ends an IT block may not be taken.
    const last = conditions?.reduce((address) => stepAt(code, address).next, next);
    if (last) reached.add(last);
  }
  return true;
}

/** The call that returns to the address. */
export function callBefore(code: Memory, returnAddress: bigint): Step | undefined {
  return [4n, 2n]
    .map((size) => stepAt(code, returnAddress - size))
    .find(({ flow, next }) => next === returnAddress && (flow === 'call' || flow === 'jump'));
}

/** For each instruction of a function, those that lead to it. */
function predecessorsIn(code: Memory, start: bigint, size: number): Map<bigint, Step[]> {
  const before = new Map<bigint, Step[]>();
  const link = (to: bigint, from: Step) => before.set(to, [...(before.get(to) ?? []), from]);
  const literals = new Set<bigint>();
  let conditions: number[] = [];
  for (let at = start; at < start + BigInt(Math.min(size, LARGEST_FUNCTION));) {
    if (literals.has(at)) {
      at += 4n;
      continue;
    }
    const instruction = stepAt(code, at);
    const condition = conditions.shift();
    instruction.condition ??= condition;
    if (condition !== undefined && instruction.flow === 'jump') instruction.flow = 'test';
    conditions = instruction.conditions ?? conditions;
    const { flow, target, next, literal, mark } = instruction;
    if (literal) literals.add(literal);
    if (flow === 'jump' || flow === 'test') link(target!, instruction);
    const isPadding = mark === 'nop' && at > start && !before.has(at);
    const goesOn = condition !== undefined || (flow !== 'jump' && flow !== 'leave');
    if (goesOn && !isPadding) link(next, instruction);
    at = next;
  }
  return before;
}

/** One way of reaching an instruction. */
export interface Way {
  /** The branch that chose it. */
  test?: Step;
  /** What runs after that, or from the last call on. */
  steps: Step[];
  /** The registers at its end. */
  constants: Constants;
}

function constantsAfter(path: Step[], end: bigint): Constants {
  let known: Constants = [];
  const test = path.findLastIndex(({ flow }) => flow === 'test');
  const isTaken = path[test]?.target === (path[test + 1]?.address ?? end);
  const blockStart = path.findLastIndex(({ conditions }, at) => at < test && conditions?.length);
  for (const [at, { run, condition, flow }] of path.entries()) {
    // What shares an IT block with a branch that was taken ran too.
    const isWithTest = isTaken && at > blockStart && at < test;
    const hasRun = condition === undefined || (isWithTest && condition === path[test]!.condition);
    const after = [...known];
    run?.(after);
    if (!run) known = [];
    else if (hasRun || flow === 'test') known = after;
    else known = after.map((value, number) => (value === known[number] ? value : undefined));
  }
  return known;
}

/**
 * The ways into an instruction from the last test or call before it. There are several where the
 * optimiser has given several assertions one ending. `within` is a loop's own instructions.
 */
export function waysInto(firmware: Firmware, end: bigint, within: Step[] = []): Way[] {
  const host = firmware.symbolAt(end);
  if (!host) return [];
  const before = predecessorsIn(codeOf(firmware), host.address, host.size);
  const leadingTo = (address: bigint) => {
    const all = (before.get(address) ?? []).filter(
      (each) => !within.some((own) => own.address === each.address),
    );
    // A call just before a branch's target is usually one that never returns.
    const live = all.filter(({ flow }) => flow !== 'call' && flow !== 'trap');
    return live.length ? live : all;
  };
  const ways: Way[] = [];
  const follow = (path: Step[]): void => {
    const test = path.findLastIndex(({ flow }) => flow === 'test');
    const earlier = leadingTo(path[0]?.address ?? end);
    // Before the test, the way is followed only for the constants that were set up early.
    const isEnd = path[0]?.flow === 'call' || (test >= 0 && earlier.length > 1);
    if (ways.length >= MOST_WAYS) return;
    if (!isEnd && earlier.length > 0 && path.length < LONGEST_WAY)
      return earlier.forEach((each) => follow([each, ...path]));
    const constants = constantsAfter(path, end);
    ways.push({ test: path[test], steps: path.slice(test + 1), constants });
  };
  follow([]);
  return ways;
}

/** False if the flags, which a bare loop leaves alone, would have sent its test the other way. */
export function mayHaveCome({ test, steps }: Way, loop: Step[], xpsr: bigint | undefined) {
  const keepsFlags = ({ mark, flow }: Step) => mark === 'nop' || flow === 'jump';
  const after = [...steps, ...loop];
  if (test?.condition === undefined || xpsr === undefined || !after.every(keepsFlags)) return true;
  return conditionHolds(test.condition, xpsr) === (test.target === after[0]!.address);
}
