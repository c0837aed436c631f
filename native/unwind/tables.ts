import { unlessCorrupt } from '../binary/cursor';
import { lazy } from '../binary/lazy';
import type { ElfFile } from '../elf/elf-file';
import { debugFrameFinder, ehFrameFinder, type FdeFinder } from './cfi-index';
import { cfiPlan } from './cfi-plan';
import { rowAt } from './cfi-rules';
import { exidxFinder, type ExidxFinder } from './exidx';
import { exidxPlan } from './exidx-plan';
import type { Plan, UnwindTarget } from './frame';

interface TableFiles {
  /** The file that was loaded, or as much of it as memory holds. */
  loaded: ElfFile | undefined;
  /** The file with the debug sections, which is looked for only when `.eh_frame` has no answer. */
  debug: () => ElfFile | undefined;
  functionSizeAtZero: () => number | undefined;
}

/** One module's unwind tables. Addresses are those at link time; a corrupt entry counts as none. */
export class UnwindTables {
  private readonly fdeFinders: (() => FdeFinder | undefined)[];
  private readonly exidx: () => ExidxFinder | undefined;

  constructor({ loaded, debug, functionSizeAtZero }: TableFiles) {
    this.fdeFinders = [
      lazy(() => loaded && ehFrameFinder(loaded)),
      lazy(() => {
        const file = loaded?.hasSection('.debug_frame') ? loaded : debug();
        return file && debugFrameFinder(file, functionSizeAtZero);
      }),
    ];
    this.exidx = lazy(() => loaded && exidxFinder(loaded));
  }

  /** From call frame information, which holds at every instruction. */
  cfiPlan(target: UnwindTarget, address: bigint): Plan | undefined {
    for (const finder of this.fdeFinders) {
      const plan = unlessCorrupt(() => {
        const fde = finder()?.(address);
        return fde && cfiPlan(target, fde.cie, rowAt(fde, address, target.architecture));
      });
      if (plan) return plan;
    }
    return undefined;
  }

  endOfFunction(address: bigint): bigint | undefined {
    return this.fdeFinders
      .map((finder) => unlessCorrupt(() => finder()?.(address)?.end))
      .find(Boolean);
  }

  /** From `.ARM.exidx`, which holds only between a function's prologue and its epilogue. */
  exidxPlan(target: UnwindTarget, address: bigint): Plan | undefined {
    const operations = unlessCorrupt(() => this.exidx()?.(address));
    return operations && exidxPlan(target, operations);
  }
}
