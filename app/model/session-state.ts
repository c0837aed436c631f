import type { CrashReport } from '../crash-report';
import type { FaultReport } from '../fault-report';
import type { Breakpoint } from './breakpoints';
import type { Inferior, Selection, SourceLine, Stop, Thread } from './execution';
import type { Label } from './labels';
import type { FirmwareState } from './probe';
import type { RecordingMethod } from './recording';
import type { LaunchSettings, Target } from './target';
import type { Experiment, TraceInBrief, TraceSummary } from './tracing';
import type { PathMapping, Theme, View } from './workspace';

/** In non-stop mode, `running` and `stopped` speak of the selected thread. */
export type Phase = 'idle' | 'loading' | 'ready' | 'running' | 'stopped' | 'exited' | 'lost';

export type Capability = 'execution' | 'breakpoints' | 'writing' | 'console';

export interface Notice {
  id: number;
  severity: 'info' | 'warning' | 'error';
  message: string;
}

export interface RecentSession {
  target: Target;
  openedAt: number;
}

export type SourceFile =
  /** `newerThan` names what was built from it before it was last changed: the program or a library. */
  | { path: string; text: string; encoding: string; newerThan?: string }
  | { path: string; problem: string };

/** A core that is being read, while the last target stays open. */
export interface Opening {
  activity: string;
  /** From 0 to 1, where that is known. */
  progress: number | null;
}

/** Absent values are null, so that a patch can tell "now absent" from "unchanged". */
export interface SessionState {
  phase: Phase;
  /** Changes whenever another target is opened. */
  targetSerial: number;
  target: Target | null;
  program: string | null;
  /** The engine's name and version. */
  engine: string | null;
  capabilities: Capability[];
  settings: LaunchSettings | null;
  /** Changes whenever frames or values may have. Requests about them name it. */
  generation: number;
  /** Counts stops alone, which is what "changed since" is measured from. */
  stopCount: number;
  inferiors: Inferior[];
  threads: Thread[];
  selection: Selection | null;
  stop: Stop | null;
  /** Set while the program can go backwards. */
  recording: RecordingMethod | null;
  /** A core's. Its threads are the session's, which number them from 1 in this order. */
  crashReport: CrashReport | null;
  /** Set while a Cortex-M is halted in a fault, and for a snapshot of one. */
  faultReport: FaultReport | null;
  firmware: FirmwareState | null;
  /** The last lines from the probe's server. They outlast a failure to start it. */
  probeLog: string[];
  experiment: Experiment | null;
  trace: TraceSummary | null;
  /** From before the latest run. It is `trace` too while the user has it shown. */
  earlierTrace: TraceInBrief | null;
  /** The newest trace, unless it is a file's, or has been saved or exported. */
  unsavedTrace: TraceInBrief | null;
  /** While set, the threads, the selection and all values are this frame's of the trace. */
  traceFrame: number | null;
  /** Why a core has no gdb console. */
  noConsole: { reason: string; canRetry: boolean } | null;
  /** Where `main` is, to show before the program runs. */
  entry: SourceLine | null;
  /** Changes whenever source files should be read again. */
  sourceRevision: number;
  /** Changes whenever the program or a library may have been loaded, moved or given symbols. */
  moduleRevision: number;
  labels: Label[];
  pathMappings: PathMapping[];
  watches: string[];
  view: View;
  /** Work that is taking long enough to show. */
  busy: string | null;
  opening: Opening | null;
  /** Why the engine is gone, in the phase `lost`. */
  lostReason: string | null;
  notices: Notice[];
  recent: RecentSession[];
  theme: Theme;
}

export interface Snapshot {
  state: SessionState;
  breakpoints: Breakpoint[];
}

export interface Patch {
  state: Partial<SessionState>;
  /** Left out are the locations of a breakpoint whose locations did not change. */
  changedBreakpoints: (Omit<Breakpoint, 'locations'> & Partial<Breakpoint>)[];
  deletedBreakpoints: number[];
}

export const NO_TARGET = {
  phase: 'idle',
  target: null,
  program: null,
  engine: null,
  capabilities: [],
  settings: null,
  inferiors: [],
  threads: [],
  selection: null,
  stop: null,
  recording: null,
  crashReport: null,
  faultReport: null,
  firmware: null,
  experiment: null,
  trace: null,
  earlierTrace: null,
  unsavedTrace: null,
  traceFrame: null,
  noConsole: null,
  entry: null,
  labels: [],
  pathMappings: [],
  watches: [],
  view: { openFiles: [] },
  busy: null,
  lostReason: null,
} satisfies Partial<SessionState>;

export const INITIAL_STATE: SessionState = {
  ...NO_TARGET,
  targetSerial: 0,
  generation: 0,
  stopCount: 0,
  sourceRevision: 0,
  moduleRevision: 0,
  opening: null,
  probeLog: [],
  notices: [],
  recent: [],
  theme: 'system',
};

/** A trace frame brings a thread along, whether or not there is a process. */
export const hasProcess = ({ threads, phase }: SessionState): boolean =>
  threads.length > 0 && phase !== 'ready' && phase !== 'exited';

/** Those of a recording that has more than was fetched. A server that goes on alone keeps its own. */
export function framesOnServer({ experiment, target, trace }: SessionState): number {
  const { status, settings } = experiment ?? {};
  const isKept = target?.kind === 'remote' && settings?.disconnected;
  return status?.running && !isKept && status.created !== trace?.frames ? status.frames : 0;
}

/** How many trace frames would be lost if the session ended now. */
export const unsavedFrames = (state: SessionState): number =>
  framesOnServer(state) || (state.unsavedTrace?.frames ?? 0);

export function patchBreakpoints(breakpoints: Breakpoint[], patch: Patch): Breakpoint[] {
  if (patch.changedBreakpoints.length + patch.deletedBreakpoints.length === 0) return breakpoints;
  const byId = new Map(breakpoints.map((breakpoint) => [breakpoint.id, breakpoint]));
  for (const id of patch.deletedBreakpoints) byId.delete(id);
  for (const changed of patch.changedBreakpoints) {
    const locations = changed.locations ?? byId.get(changed.id)?.locations ?? [];
    byId.set(changed.id, { ...changed, locations });
  }
  const rank = ({ id }: Breakpoint) => (id > 0 ? id : 2 ** 32 - id);
  return [...byId.values()].sort((a, b) => rank(a) - rank(b));
}
