import type { ReportFrame, StackEnd } from './crash-report';

/** The state of a halted Cortex-M. `faultline fault --json` prints this, so its names are public. */
export interface FaultReport {
  /** Such as `Cortex-M4`. Absent if CPUID cannot be read. */
  processor?: string;
  /** Such as `HardFault`, or `Lockup`. Null if the processor is in no fault. */
  exception: string | null;
  /** What went wrong, in a few words. */
  summary: string;
  /** The names of the status bits that are set, from HFSR, CFSR and SFSR. */
  causes: string[];
  /** The same bits, in plain words. */
  explanations: FaultCause[];
  /** Present only where the processor marks it as valid. */
  faultAddress?: string;
  /** The stack of the code that faulted or, with no fault, of the code that runs, if that is known. */
  stack?: 'msp' | 'psp';
  excReturn?: string;
  /** The `index` of the frame that faulted. */
  faultFrame?: number;
  /** Why that frame's pc may not be the instruction at fault. It is among the warnings too. */
  pcDoubt?: string;
  /** By name. Those that were not saved are left out. */
  registers: Record<string, string>;
  /**
   * Whose they are: those of the code that faulted, the handler's where the exception frame was
   * not found, or the processor's where there is no fault.
   */
  registersOf: 'fault' | 'handler' | 'processor';
  /** Those of CFSR, HFSR and SFSR that the processor has, and that could be read. */
  status: Record<string, string>;
  /** From where the processor is now, through each exception, to the task's entry. Folded. */
  frames: ReportFrame[];
  end: StackEnd;
  /** The running task is first. */
  tasks: ReportTask[];
  warnings: string[];
}

export interface FaultCause {
  name: string;
  register: 'HFSR' | 'CFSR' | 'SFSR';
  text: string;
}

export interface TaskFacts {
  name: string;
  state: 'running' | 'ready' | 'blocked' | 'suspended' | 'deleted';
  priority: number;
  /** Bytes of its stack that it has never used or, if stacks are not filled, is not using now. */
  headroom?: number;
  /** Counting stopped at `headroom`, and there is more. */
  moreHeadroom?: true;
  overflowed: boolean;
}

export interface ReportTask extends TaskFacts {
  /** Of its control block. */
  address: string;
  /** Its thread in the session. Absent if the server has threads of its own. */
  threadId?: number;
  frames: ReportFrame[];
  end: StackEnd;
}
