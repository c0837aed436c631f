import type { HaltReason } from '../../../app/fault-report';
import { stringAt } from '../../binary/cursor';
import { readWords } from '../../binary/words';
import { Tag } from '../../dwarf/constants';
import type { CodeSite } from '../../unwind/code-sites';
import { FrameNames } from '../../values/frame-names';
import type { ProgramFrame } from '../../values/program';
import { attempt } from '../../values/storage';
import { SP, cortexM } from '../architecture';
import type { Firmware } from '../firmware';
import type { Task } from '../freertos/tasks';
import type { HaltedTarget } from '../halted-target';
import { callBefore, codeOf, idleLoopAt, waysInto, type Way } from './code-paths';
import { stepAt, type Constants } from './steps';

const LONGEST_TEXT = 400;
const MOST_STACK_WORDS = 256;

/** What a reading makes of a scene. `detail` is what follows the kind's title in the text. */
export interface Finding extends Omit<HaltReason, 'text' | 'frame'> {
  detail: string;
  /** The first frame that is no part of the dying. */
  caller: number;
  /** That frame's code is shared with other lines, so the line table may give one of those. */
  correctsLine?: boolean;
}

/** Whether code at `pc` goes nowhere: it is a `for (;;)`, a `bkpt` or a `udf`. */
export function isDeadEnd(firmware: Firmware, pc: bigint): boolean {
  const code = codeOf(firmware);
  return stepAt(code, pc).flow === 'trap' || !!idleLoopAt(code, pc);
}

/** The frames of one handler, or of one thread. Indexes are those of the whole stack. */
export class Scene {
  readonly sites: CodeSite[];

  constructor(
    readonly target: HaltedTarget,
    /** Whose stack it is part of, if not the processor's. */
    readonly task: Task | undefined,
    readonly start: number,
    readonly end: number,
    /** The exception that it handles. */
    readonly exception: number | undefined,
  ) {
    this.sites = target.unwound(task).stack.sites;
  }

  get firmware(): Firmware {
    return this.target.firmware;
  }

  get pc(): bigint {
    return this.sites[this.start]!.pc;
  }

  get isStuck(): boolean {
    return isDeadEnd(this.firmware, this.pc);
  }

  get isAtTrap(): boolean {
    return stepAt(codeOf(this.firmware), this.pc).flow === 'trap';
  }

  frameAt(index: number): ProgramFrame {
    return this.target.unwound(this.task).stack.frameAt(index)!;
  }

  /** Innermost first. */
  indexes(most: number): number[] {
    return Array.from(
      { length: Math.min(most, this.end - this.start) },
      (_, at) => this.start + at,
    );
  }

  /** The site that called the one at `index`, unless that was inlined or had no caller. */
  callerOf(index: number): CodeSite | undefined {
    return index + 1 < this.end && !this.sites[index]!.inlined ? this.sites[index + 1] : undefined;
  }

  /** The ways by which the caller may have come to call the frame, each with its arguments. */
  waysTo(index: number): Way[] {
    const caller = this.callerOf(index);
    const call = caller && callBefore(codeOf(this.firmware), caller.pc);
    return call ? waysInto(this.firmware, call.address) : [];
  }

  /** As far as the debug information says where they are now. */
  argumentsOf(index: number): Constants {
    const names = new FrameNames(this.frameAt(index), this.sites[index]!.inlineDepth);
    const parameters = names.declarations.flat().filter(({ tag }) => tag === Tag.formalParameter);
    return parameters
      .map((die) => attempt(() => names.localValue(die)?.bits()))
      .map((value) => (typeof value === 'bigint' ? value : undefined));
  }

  /** A frame's registers, and its own part of the stack. */
  heldBy(index: number): { registers: Constants; stack: bigint[] } {
    const { machine, cfa } = this.frameAt(index);
    const sp = machine.registers.get(SP);
    const count = sp && cfa && cfa > sp ? Math.min(Number(cfa - sp) / 4, MOST_STACK_WORDS) : 0;
    return {
      registers: Array.from({ length: SP }, (_, number) => machine.registers.get(number)),
      stack: count ? this.words(sp!, count) : [],
    };
  }

  words(address: bigint, count: number): bigint[] {
    return readWords({ read: (at, length) => this.bytes(at, length) }, cortexM, address, count);
  }

  /** Constants come from the file, and the rest only from where the firmware has memory. */
  bytes(address: bigint, length: number): Uint8Array {
    const constant = this.firmware.constantAt(address, length, false);
    return constant.length > 0 ? constant : this.target.cache.memory.read(address, length);
  }

  /** A C string among the firmware's own data, if that is what the address holds. */
  text(address: bigint | undefined): string | undefined {
    if (!address || !this.firmware.sectionAt(address)) return undefined;
    const text = stringAt(this.bytes(address, LONGEST_TEXT));
    return text && !text.includes('\ufffd') ? text : undefined;
  }
}
