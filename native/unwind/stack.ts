import { lastIndexWhere } from '../binary/search';
import type { Registers } from '../machine';
import type { Program, ProgramFrame } from '../values/program';
import type { CodeSite, CodeSites } from './code-sites';
import { OUTERMOST, lookupAddress, type Frame, type StackEnd } from './frame';
import type { Unwinder } from './unwinder';

/** Registers are kept for one real frame in this many, and worked out again for the others. */
const CHECKPOINT_INTERVAL = 64;
/** The start-up code that calls `main` is no deeper than this. */
const MAX_SITES_BEYOND_MAIN = 24;

const NO_REGISTERS: StackEnd = {
  reason: 'unreadable',
  message: 'The registers of this thread are missing.',
};

/** One thread's backtrace. Indexes count every line, inlined calls too, from the innermost. */
export class Stack {
  readonly sites: CodeSite[] = [];
  readonly end: StackEnd;
  /** Like `end`, but also for trouble beyond `main`, where the backtrace stops. */
  readonly unwindingEnd: StackEnd;
  /** For each real frame, the index of its first site. */
  private readonly firstSites: number[] = [];
  private readonly checkpoints: Frame[] = [];

  constructor(
    private readonly unwinder: Unwinder,
    private readonly program: Program,
    codeSites: CodeSites,
    private readonly registers: Registers,
  ) {
    const innermost = unwinder.innermostFrame(registers);
    let callee: Frame | undefined;
    this.unwindingEnd = !innermost
      ? NO_REGISTERS
      : unwinder.walk(innermost, (frame, { boundary }) => {
          if (this.firstSites.length % CHECKPOINT_INTERVAL === 0) this.checkpoints.push(frame);
          this.firstSites.push(this.sites.length);
          for (const site of codeSites.of(frame, boundary, callee)) this.sites.push(site);
          callee = frame;
        });
    this.end = this.dropStartUpCode() ? OUTERMOST : this.unwindingEnd;
  }

  /** The frame that a site's variables are read from. */
  frameAt(index: number): ProgramFrame | undefined {
    const site = this.sites[index];
    if (!site) return undefined;
    const depth = lastIndexWhere(this.firstSites.length, (i) => this.firstSites[i]! <= index);
    let frame = this.checkpoints[Math.floor(depth / CHECKPOINT_INTERVAL)]!;
    for (let steps = depth % CHECKPOINT_INTERVAL; steps > 0; steps--) {
      frame = this.unwinder.step(frame).caller!;
    }
    const real = this.programFrame(frame, depth);
    if (!site.isTailCall) return real;

    const registers = frame.registers.copy();
    registers.set(this.unwinder.target.architecture.pc, site.pc);
    return {
      ...real,
      machine: { ...real.machine, registers },
      lookupAddress: site.lookupAddress,
      cfa: undefined,
      caller: () => real,
    };
  }

  private programFrame(frame: Frame, depth: number): ProgramFrame {
    const { memory, architecture } = this.unwinder.target;
    const { cfa, caller } = this.unwinder.step(frame);
    const hasCaller = caller && depth + 1 < this.firstSites.length;
    return {
      program: this.program,
      machine: { memory, registers: frame.registers },
      lookupAddress: lookupAddress(frame),
      cfa,
      threadPointer: this.registers.get(architecture.threadPointer),
      caller: () => (hasCaller ? this.programFrame(caller, depth + 1) : undefined),
    };
  }

  /** Ends the backtrace at `main`, as gdb does. */
  private dropStartUpCode(): boolean {
    const outermost = this.sites.slice(-MAX_SITES_BEYOND_MAIN);
    // Rust's own `main` is called by its runtime, which a C `main` starts.
    const isRust = outermost.some((site) => site.function?.startsWith('std::rt::lang_start'));
    const lastNamed = (name: RegExp) =>
      outermost.findLastIndex((site) => !site.inlined && name.test(site.function ?? ''));
    const rustMain = isRust ? lastNamed(/^\w+::main$/) : -1;
    const main = rustMain >= 0 ? rustMain : lastNamed(/^main$/);
    if (main >= 0) this.sites.length -= outermost.length - main - 1;
    return main >= 0;
  }
}
