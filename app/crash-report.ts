/** Why a process died. `faultline triage --json` prints this, so its field names are public. */
export interface CrashReport {
  core: string;
  architecture: string;
  /** The program's path where it ran. */
  program?: string;
  processId?: number;
  commandLine?: string;
  /** Absent if the core was taken from a process that was alive and well. */
  signal?: ReportSignal;
  /** Absent if the evidence supports none. */
  reading?: Reading;
  /** The `index` of the first thread's innermost frame in the user's own code. */
  ownFrame?: number;
  warnings: string[];
  /** The crashing thread is first. */
  threads: ReportThread[];
  /** The program is first. */
  modules: ReportModule[];
}

export interface ReportSignal {
  name: string;
  number: number;
  description: string;
  /** Such as `SEGV_MAPERR`. */
  code?: string;
  /** Present only where the kernel reported one. */
  address?: string;
  /** Absent if nothing is mapped at `address`. */
  mapping?: ReportMapping;
  /** The process that sent the signal, if one did. */
  senderId?: number;
}

export interface ReportMapping {
  start: string;
  /** Exclusive. */
  end: string;
  /** Such as `r-x`. */
  permissions?: string;
  path?: string;
}

export interface Reading {
  kind:
    | 'null-pointer'
    | 'null-call'
    | 'bad-jump'
    | 'stack-overflow'
    | 'stack-smashed'
    | 'read-only-write'
    | 'no-access'
    | 'unmapped'
    | 'protection-fault'
    | 'bounds-violation'
    | 'assertion'
    | 'abort'
    | 'uncaught-exception'
    | 'panic'
    | 'past-end-of-file'
    | 'misaligned'
    | 'arithmetic'
    | 'illegal-instruction'
    | 'trap'
    | 'sent';
  text: string;
  /** The process's own last words, such as the text of a failed assertion. */
  message?: string;
}

export interface ReportThread {
  id: number;
  /** Innermost first, and folded. */
  frames: ReportFrame[];
  /** Before folding. */
  frameCount: number;
  end: StackEnd;
  /** The id of an earlier thread with the very same frames. */
  sameStackAs?: number;
  /** bnd0 to bnd3, where the core has MPX state. */
  bounds?: { lower: string; upper: string }[];
}

export interface StackEnd {
  reason: 'outermost' | 'no-unwind-info' | 'unreadable' | 'corrupt' | 'too-deep';
  /** A sentence for the user. */
  message: string;
}

export interface ReportFrame {
  /** Its place in the unfolded stack, from 0. */
  index: number;
  /** For a caller, the return address. An inlined frame shares its host's. */
  pc: string;
  function?: string;
  file?: string;
  line?: number;
  inlined: boolean;
  /** The file name of the program or library. */
  module?: string;
  /** Its address is in none of a firmware's ELF files. */
  outsideElf?: true;
  /** Marks the boundary between a handler and the code that it interrupted. */
  kind?: 'signal' | 'exception';
  /** Which exception, such as `HardFault`, `IRQ 3` or, with an SVD file, `IRQ 3 (ADC)`. */
  exception?: string;
  /** The function had left by a jump, and is known only from the debug information. */
  tailCall?: true;
  /** Found without unwind tables. */
  guessed?: true;
  /** How many frames of the stack this entry stands for, if not one. */
  repeat?: number;
  /** On the first entry of a folded recursion: how many entries repeat together. */
  cycle?: number;
  /** Stands for `repeat` frames of a huge stack that follow no pattern, and shows the first. */
  omitted?: true;
  variables?: ReportVariable[];
}

export interface ReportVariable {
  name: string;
  kind: 'argument' | 'local';
  type: string;
  value: string;
}

export interface ReportModule {
  /** Where the process had it. A file that the user supplies is filed under this. */
  path: string;
  isProgram: boolean;
  start: string;
  end: string;
  /** Of the build that ran, where the core records it. */
  buildId?: string;
  status: 'found' | 'missing' | 'other-build';
  /** The file on this machine: the one in use, or for `other-build` the one that was refused. */
  file?: string;
  fileBuildId?: string;
}

/** The threads, with those whose stacks are identical put together. */
export function groupThreads(threads: ReportThread[]): [ReportThread, ...ReportThread[]][] {
  const groups: [ReportThread, ...ReportThread[]][] = [];
  const byFirstId = new Map<number | undefined, ReportThread[]>();
  for (const thread of threads) {
    const group = byFirstId.get(thread.sameStackAs);
    if (group) {
      group.push(thread);
    } else {
      groups.push([thread]);
      byFirstId.set(thread.id, groups.at(-1)!);
    }
  }
  return groups;
}
