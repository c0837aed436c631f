import type { ReportMapping } from '../../app/crash-report';
import { hex } from '../binary/hex';
import type { FramePage, RegisterValue } from '../core/core-dump';
import { SectionFlag } from '../elf/headers';
import type { FrameScope } from '../values/frame-scope';
import { CORE_REGISTERS, FLOAT_REGISTERS, SYSTEM_REGISTERS, cortexM } from './architecture';
import type { HaltedTarget } from './halted-target';
import { frameToShow } from './halts/read-halt';

/** Shows a halted Cortex-M as a core dump shows a process. Threads go by `placeOf`. */
export class TargetView {
  readonly architecture = cortexM;

  /** @param offered The registers that can be read without running anything on the target. */
  constructor(
    readonly halted: HaltedTarget,
    private readonly offered: string[],
  ) {}

  get memory() {
    return this.halted.cache.anyMemory;
  }

  get program() {
    return this.halted.firmware.program;
  }

  frames(thread: number, start: number, count: number): FramePage {
    const task = this.halted.taskAt(thread);
    const { sites, end } = this.halted.unwound(task).stack;
    const frames = sites
      .slice(start, start + count)
      .map((_, at) => frameToShow(this.halted, task, start + at));
    return { frames, total: sites.length, end };
  }

  scope(thread: number, index: number): FrameScope {
    return this.halted.scope(this.halted.taskAt(thread), index);
  }

  registers(thread: number, index: number): RegisterValue[] {
    const { registers } = this.halted.programFrame(this.halted.taskAt(thread), index).machine;
    // The system registers are the processor's as it is now, and belong to no other frame.
    const system = thread === 0 && index === 0 ? SYSTEM_REGISTERS : [];
    return [...CORE_REGISTERS, ...FLOAT_REGISTERS, ...system]
      .filter((name) => this.offered.includes(name))
      .map((name) => {
        const { group, size, dwarfNumber } = cortexM.registers.find((each) => each.name === name)!;
        const value = registers.get(dwarfNumber);
        return { name, group, size, value: value === undefined ? undefined : hex(value) };
      });
  }

  mappings(): ReportMapping[] {
    return this.halted.firmware.sections.map(({ start, end, flags, name }) => ({
      start: hex(start),
      end: hex(end),
      permissions: `r${flags & SectionFlag.write ? 'w' : '-'}${flags & SectionFlag.execute ? 'x' : '-'}`,
      path: name,
    }));
  }
}
