import { LR } from '../architecture';
import type { Code } from './code';
import { movesStackPointer } from './instruction';
import type { State } from './state';

/** Within an IT block: one of the two ways through it. */
export interface Block {
  condition: number;
  holds: boolean;
  /** For this instruction and the rest, whether each runs. */
  runs: boolean[];
}

export interface Point {
  address: number;
  state: State;
  block?: Block;
  /** How many calls lie on the way here. Any of them may be one that never returns. */
  calls: number;
}

export interface Exit extends Omit<Point, 'block'> {
  isExchange: boolean;
}

interface Limits {
  maxSteps: number;
  /** Whether an address is in the function, so that a `bl` there is just a jump. */
  isOwn?: (address: number) => boolean;
  /** Whether there is no need to look beyond any more calls. */
  isEnough?: (exits: Exit[]) => boolean;
}

/** Follows every path from one instruction, with the state at each that it reaches. */
export class Paths {
  /** The jumps through a register or the stack, with their targets in pc. */
  readonly exits = new Map<number, Exit>();
  /** False if the steps ran out, which leaves the states too sure of themselves. */
  readonly isComplete: boolean;
  private readonly points = new Map<number, Point[]>();
  private readonly pending = new Set<Point>();
  private readonly afterCalls: Point[] = [];

  constructor(
    private readonly code: Code,
    start: Pick<Point, 'address' | 'state' | 'block'>,
    private readonly limits: Limits,
  ) {
    const { maxSteps, isEnough } = limits;
    this.afterCalls.push({ ...start, calls: 0 });
    let steps = 0;
    // The paths with the fewest calls go first, as they are the surest to exist.
    while (
      this.afterCalls.length > 0 &&
      steps < maxSteps &&
      !isEnough?.([...this.exits.values()])
    ) {
      for (const point of this.afterCalls.splice(0)) this.reach(point);
      for (const point of this.pending) {
        if (++steps >= maxSteps) break;
        this.pending.delete(point);
        this.follow(point);
      }
    }
    this.isComplete = steps < maxSteps;
  }

  /** Two within an IT block, and none where no path leads. */
  at(address: number): Point[] {
    return this.points.get(address) ?? [];
  }

  private reach(point: Point): void {
    const { address, state, block, calls } = point;
    const known = this.at(address).find((each) => each.block?.holds === block?.holds);
    if (!known) {
      this.points.set(address, [...this.at(address), point]);
      return void this.pending.add(point);
    }
    const [ours, theirs] = [known.state.sp, state.sp];
    // The code after a call that never returns belongs to another path.
    if (calls > known.calls && ours.origin === theirs.origin && ours.plus !== theirs.plus) return;
    const met = known.state.meet(state, address);
    if (met !== known.state) this.pending.add(known);
    known.state = met;
  }

  private follow({ address, state, block, calls }: Point): void {
    const instruction = this.code.at(address);
    if (!instruction) return;
    const { flow, next } = instruction;
    const rest =
      block && block.runs.length > 1 ? { ...block, runs: block.runs.slice(1) } : undefined;
    const goOn = (state: State) => this.reach({ address: next, state, block: rest, calls });
    const goTo = (address: number) => this.reach({ address, state, calls });
    const after = state.after(instruction.effects, this.code, address);
    // An instruction in the block may change the flags, so any other may or may not have run.
    if (block && !flow && !movesStackPointer(instruction)) return goOn(state.meet(after, next));
    if (block && !block.runs[0]) return goOn(state);

    switch (flow?.kind) {
      case undefined:
        return goOn(after);
      case 'trap':
        return;
      case 'branch':
        if (flow.isConditional) goOn(state);
        return goTo(flow.target);
      case 'table':
        return this.code.casesAt(next, flow.entrySize).forEach(goTo);
      case 'if-then':
        for (const holds of [true, false]) {
          const runs = flow.runs.map((each) => each === holds);
          this.reach({ address: next, state, block: { ...flow, holds, runs }, calls });
        }
        return;
      case 'call':
        this.afterCalls.push({ address: next, state: state.afterCall(), calls: calls + 1 });
        if (flow.target !== undefined && this.limits.isOwn?.(flow.target))
          this.afterCalls.push({
            address: flow.target,
            state: state.without([LR]),
            calls: calls + 1,
          });
        return;
      case 'jump':
        this.exits.set(address, { address, state: after, calls, isExchange: !!flow.isExchange });
    }
  }
}
