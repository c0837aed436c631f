import type { TaskFacts } from '../fault-report';

export interface SourceLine {
  file: string;
  line: number;
}

export interface Frame {
  level: number;
  pc: string;
  function?: string;
  file?: string;
  line?: number;
  library?: string;
  /** Its address is in none of a firmware's ELF files. */
  outsideElf?: true;
  inlined?: boolean;
  /** Marks a boundary, which is not a call. */
  kind?: 'signal' | 'exception' | 'debugger-call';
  /** Found by a search of the stack or the code, so it may be wrong. */
  guessed?: boolean;
}

export interface FrameRef {
  threadId: number;
  level: number;
}

export interface FramePage {
  frames: Frame[];
  more: boolean;
}

export interface Inferior {
  id: number;
  pid?: number;
  program?: string;
}

export interface Thread {
  id: number;
  inferiorId: number;
  running: boolean;
}

export interface ThreadDetails {
  id: number;
  name?: string;
  /** The system's name for it, such as "LWP 4242". */
  systemId: string;
  /** Set if the thread is an RTOS task. */
  task?: TaskFacts;
  frame?: Frame;
}

/** What was last seen of a microcontroller. An emulator that Faultline started has `ended`. */
export type TargetState = 'running' | 'halted' | 'locked-up' | 'unseen' | 'ended';

export type StopReason =
  | { kind: 'step' | 'pause' | 'attach' | 'entry' | 'cursor' | 'other' }
  | { kind: 'breakpoint'; breakpointId: number }
  | {
      kind: 'watchpoint';
      breakpointId: number;
      expression: string;
      old?: string;
      value: string;
      /** The program ran backwards, and so stands just before the write. */
      isAhead?: boolean;
    }
  | { kind: 'watchpoint-scope'; breakpointId: number }
  | { kind: 'catch'; breakpointId?: number; event: string }
  | { kind: 'returned'; value?: string; expression?: string }
  | { kind: 'signal'; name: string; meaning: string }
  /** The state's `faultReport` has the rest, and the stop's frame is the one that faulted. */
  | { kind: 'fault'; exception: string; summary: string }
  | { kind: 'exit'; code?: number; signal?: string }
  /** `cause` is a line that says why the process died, or that it had not. */
  | { kind: 'core'; crashed: boolean; cause: string }
  /** Places in a recording. gdb ends one just before the program would exit. */
  | { kind: 'history-start' | 'history-end' | 'replay' | 'before-exit' }
  | { kind: 'unrecordable'; instruction: string }
  /** `target` is set for firmware. */
  | { kind: 'detached'; target?: TargetState }
  | { kind: 'killed' | 'disconnected' };

export interface Stop {
  reason: StopReason;
  threadId?: number;
  frame?: Frame;
}

export interface Selection {
  threadId: number;
  /** Absent while the thread runs. */
  frame?: Frame;
}

export const STEP_KINDS = ['over', 'into', 'out', 'instruction', 'over-instruction'] as const;
export type StepKind = (typeof STEP_KINDS)[number];

export interface SignalRule {
  name: string;
  stop: boolean;
  print: boolean;
  pass: boolean;
}
