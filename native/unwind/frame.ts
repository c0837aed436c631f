import type { StackEnd } from '../../app/crash-report';
import type { Architecture } from '../arch/architecture';
import { hex } from '../binary/hex';
import type { Memory, Registers } from '../machine';
import type { UnwindTables } from './tables';

/** A call that is really on the stack. */
export interface Frame {
  pc: bigint;
  registers: FrameRegisters;
  /** Stopped in mid-flight, innermost or under a boundary, so that `pc` is no return address. */
  interrupted: boolean;
  /** Found without unwind tables. */
  guessed: boolean;
}

/** An address inside the frame's current instruction; a call can be the last of its function. */
export const lookupAddress = (frame: Frame) => (frame.interrupted ? frame.pc : frame.pc - 1n);

export type { StackEnd };

export const OUTERMOST: StackEnd = { reason: 'outermost', message: 'The stack is complete.' };

export const unreadableAt = (address: bigint): StackEnd => ({
  reason: 'unreadable',
  message: `The stack at ${hex(address)} cannot be read.`,
});

/** What unwinding one frame tells about it, and about what comes next. */
export type Step = {
  /** The canonical frame address, from which DWARF locates variables. */
  cfa?: bigint;
  /** Set if the frame is not a function's, but the record of an interruption. */
  boundary?: 'signal' | 'exception';
} & ({ caller: Frame; end?: undefined } | { caller?: undefined; end: StackEnd });

/** How to unwind any frame at one pc. It is worked out once, however deep the recursion. */
export type Plan = (frame: Frame) => Step;

/** One way of unwinding. It goes only by the frame's `pc` and `interrupted`, and may decline. */
export type UnwindMethod = (target: UnwindTarget, frame: Frame) => Plan | undefined;

export interface CodeModule {
  readonly name: string;
  readonly loadBias: bigint;
  readonly unwindTables: UnwindTables | undefined;
  /** These two take an address at run time. */
  isPltStub(address: bigint): boolean;
  symbolAt(address: bigint): { address: bigint } | undefined;
}

export interface UnwindTarget {
  architecture: Architecture;
  memory: Memory;
  moduleAt(address: bigint): CodeModule | undefined;
  /** False only where the processor certainly could not have run an instruction. */
  mayBeCode(address: bigint): boolean;
  /** Recognises the frames that the system itself pushes. It is asked before any table. */
  boundary?: UnwindMethod;
}

/**
 * A frame's registers. One that no callee is known to have saved keeps the callee's value, as in
 * gdb: compilers do keep variables in scratch registers across calls that leave those alone.
 */
export class FrameRegisters implements Registers {
  private constructor(
    private readonly integers: (bigint | undefined)[],
    private readonly innermost: Registers | undefined,
    private others?: ReadonlyMap<number, bigint | undefined>,
  ) {}

  /** With no `registers`, all are unknown. */
  static of(architecture: Architecture, registers?: Registers): FrameRegisters {
    const integers = Array.from({ length: architecture.pc + 1 }, (_, i) => registers?.get(i));
    return new FrameRegisters(integers, registers);
  }

  get(number: number): bigint | undefined {
    if (number < this.integers.length) return this.integers[number];
    return this.others?.has(number) ? this.others.get(number) : this.innermost?.get(number);
  }

  set(number: number, value: bigint | undefined): void {
    if (number < this.integers.length) this.integers[number] = value;
    else this.others = new Map(this.others).set(number, value);
  }

  copy(): FrameRegisters {
    return new FrameRegisters(this.integers.slice(), this.innermost, this.others);
  }
}

/** Completes a caller's registers with its pc and stack pointer. */
export function callerFrame(
  architecture: Architecture,
  registers: FrameRegisters,
  returnAddress: bigint,
  stackPointer: bigint | undefined,
): Frame {
  const pc = returnAddress & architecture.codeMask;
  registers.set(architecture.pc, pc);
  registers.set(architecture.sp, stackPointer);
  return { pc, registers, interrupted: false, guessed: false };
}
