import type { ReportFrame, StackEnd } from './crash-report';

/** The state of a halted Cortex-M. `faultline fault --json` prints this, so its names are public. */
export interface FaultReport {
  /** Such as `Cortex-M4`. Absent if CPUID cannot be read. */
  processor?: string;
  /** Such as `HardFault`, or `Lockup`. Null if the processor is in no fault, or a dump records none. */
  exception: string | null;
  /** What went wrong, in a few words. */
  summary: string;
  /** Why the firmware gave up, if it did. A fault may have followed. */
  halt?: HaltReason;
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
  /** Each cycle of tasks that wait for each other's mutexes with no time limit, by name. */
  deadlocks: string[][];
  warnings: string[];
}

export interface HaltReason {
  kind:
    'assertion' | 'stack-overflow' | 'out-of-memory' | 'unhandled-interrupt' | 'panic' | 'abort';
  /** One line, such as `Assertion failed: count < 4, at app.c:31`. */
  text: string;
  /** What shows it, in a sentence. */
  evidence: string;
  /** Of an assertion. */
  expression?: string;
  /** Of a panic. */
  message?: string;
  /** Where the assertion or the panic is in the source. */
  file?: string;
  line?: number;
  /** The exception's number, which is 16 more than an IRQ's. */
  exceptionNumber?: number;
  /** The task that it happened in, which need not be the one that runs now. */
  task?: string;
  taskAddress?: string;
  /** The `index` of the user's nearest frame: in that task's frames, or the report's if it runs. */
  frame: number;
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
  /** Its own priority, while it has inherited `priority` from a task that waits for its mutex. */
  basePriority?: number;
  /** Only of a blocked task. */
  waitsFor?: Wait;
  /** It is in one of the report's `deadlocks`. */
  deadlocked?: true;
  /** Bytes of its stack that it has never used or, if stacks are not filled, is not using now. */
  headroom?: number;
  /** Counting stopped at `headroom`, and there is more. */
  moreHeadroom?: true;
  overflowed: boolean;
}

export interface Wait {
  kind:
    | 'queue'
    | 'semaphore'
    | 'mutex'
    | 'event-group'
    | 'stream-buffer'
    | 'message-buffer'
    | 'notification'
    | 'delay';
  /** The object's name in the queue registry, or else that of a variable that holds it. */
  name?: string;
  address?: string;
  /** Of a queue or a buffer. */
  operation?: 'send' | 'receive';
  /** The task that holds a mutex: its name or, if it is no longer a task, its address. */
  owner?: string;
  recursive?: true;
  /** The bits of an event group, and whether any one of them will do. */
  bits?: string;
  needs?: 'all' | 'any';
  /** How long it has left to wait. Absent if there is no limit. */
  ticks?: number;
}

export interface ReportTask extends TaskFacts {
  /** Of its control block. */
  address: string;
  /** Its thread in the session. Absent if the server has threads of its own. */
  threadId?: number;
  frames: ReportFrame[];
  end: StackEnd;
}
