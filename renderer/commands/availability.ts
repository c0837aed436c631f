import type { CommandId } from '../../app/commands';
import { type Capability, hasProcess } from '../../app/model/session-state';
import type { Target } from '../../app/model/target';
import type { SessionView } from '../store/session';

type State = SessionView & { hasCursor: boolean; isAtInstruction?: boolean };
/** Returns why not, or nothing. */
type Rule = (state: State) => string | undefined;

const open: Rule = ({ phase }) =>
  phase === 'idle' || phase === 'loading' ? 'No program is open' : undefined;
const WHY_NOT_RUNNABLE: Partial<Record<Target['kind'], string>> = {
  core: 'A core dump cannot run',
  trace: 'This needs gdb',
};
const runnable: Rule = (state) => open(state) ?? WHY_NOT_RUNNABLE[state.target?.kind ?? 'launch'];
const can =
  (capability: Capability): Rule =>
  (state) => {
    if (state.phase === 'lost') return 'gdb is not running';
    return (
      runnable(state) ??
      (state.capabilities.includes(capability) ? undefined : 'A core dump cannot run')
    );
  };
const runs = can('execution');
const breaks = can('breakpoints');
const live: Rule = (state) =>
  runs(state) ?? (hasProcess(state) ? undefined : 'The program is not running');
const notRunning: Rule = (state) =>
  runs(state) ?? (state.phase === 'running' ? 'The program is running' : undefined);
const stopped: Rule = (state) =>
  state.traceFrame === null ? (live(state) ?? notRunning(state)) : 'A trace frame is shown';
const cursor: Rule = ({ hasCursor }) => (hasCursor ? undefined : 'No source line is selected');
const launched: Rule = ({ target }) =>
  target?.kind === 'launch' ? undefined : 'Faultline did not start this program';
const core: Rule = (state) =>
  open(state) ?? (state.crashReport ? undefined : 'No core dump is open');
const anyBreakpoints: Rule = (state) =>
  breaks(state) ?? (state.breakpoints.length > 0 ? undefined : 'There are no breakpoints');
const hasFrame: Rule = (state) =>
  open(state) ?? (state.selection?.frame ? undefined : 'The program is not stopped');
const canRecord: Rule = (state) =>
  stopped(state) ?? (state.recording ? 'It is being recorded already' : undefined);
const recorded: Rule = (state) =>
  stopped(state) ?? (state.recording ? undefined : 'Nothing is being recorded');
const hasTrace: Rule = ({ trace }) => (trace ? undefined : 'There is no trace');
const firmware: Rule = (state) =>
  open(state) ?? (state.firmware ? undefined : 'The program is not Cortex-M firmware');
const connected: Rule = (state) => firmware(state) ?? live(state);
const catching =
  (wanted: boolean, otherwise: string): Rule =>
  (state) =>
    connected(state) ?? (state.firmware?.catchesFaults === wanted ? undefined : otherwise);
const someThread =
  (running: boolean, otherwise: string): Rule =>
  (state) =>
    live(state) ??
    (state.threads.some((thread) => thread.running === running) ? undefined : otherwise);

const RULES: Partial<Record<CommandId, Rule[]>> = {
  saveCore: [
    (state) => (state.firmware ? 'For firmware, use Save Snapshot' : undefined),
    ({ crashReport }) => (crashReport ? 'This is a core dump already' : undefined),
    stopped,
  ],
  chooseSysroot: [core],
  copyCrashReport: [core],
  quickOpen: [open],
  launchSettings: [runs],
  pathMappings: [open],
  closeSession: [({ phase }) => (phase === 'idle' ? 'No program is open' : undefined)],
  resume: [notRunning],
  resumeAll: [someThread(false, 'Every thread is running')],
  startAtMain: [runs, launched],
  // gdb may be busy with a call into the program, during which its threads count as stopped.
  pause: [
    (state) =>
      (state.busy || state.phase === 'running' ? live : someThread(true, 'The program is stopped'))(
        state,
      ),
  ],
  stepOver: [stopped],
  stepInto: [stopped],
  stepOut: [stopped],
  stepInstruction: [stopped],
  stepOverInstruction: [stopped],
  runToCursor: [stopped, cursor],
  jumpToCursor: [
    stopped,
    cursor,
    ({ isAtInstruction }) => (isAtInstruction ? 'It jumps to source lines only' : undefined),
  ],
  returnNow: [stopped],
  callFunction: [stopped],
  dumpMemory: [hasFrame],
  restoreMemory: [
    ({ crashReport }) => (crashReport ? 'A core dump is read-only' : undefined),
    stopped,
  ],
  startRecording: [canRecord],
  startBranchTrace: [canRecord],
  stopRecording: [
    recorded,
    ({ recording }) => (recording === 'server' ? 'The recording belongs to the server' : undefined),
  ],
  resumeBack: [recorded],
  stepBack: [recorded],
  stepBackInto: [recorded],
  stepBackOut: [recorded],
  stepBackInstruction: [recorded],
  showRecording: [runs],
  restart: [runs, launched],
  stop: [live],
  detach: [live],
  kill: [live],
  lockNoThreads: [runs],
  lockWhileStepping: [runs],
  lockAlways: [runs],
  toggleBreakpoint: [breaks, cursor],
  addBreakpoint: [breaks],
  addWatchpoint: [breaks],
  addCatchpoint: [breaks],
  enableAllBreakpoints: [anyBreakpoints],
  disableAllBreakpoints: [anyBreakpoints],
  importBreakpoints: [breaks],
  exportBreakpoints: [anyBreakpoints],
  showTerminal: [runnable],
  showBreakpoints: [runnable],
  showCrashReport: [core],
  showSignals: [runs],
  showTrace: [(state) => (state.trace || state.earlierTrace ? open : runs)(state)],
  addTracepoint: [breaks, cursor],
  startTracing: [
    runs,
    ({ breakpoints }) =>
      breakpoints.some(
        ({ definition }) => definition.trigger.kind === 'trace' && definition.enabled,
      )
        ? undefined
        : 'No tracepoint is enabled',
    ({ experiment }) =>
      experiment?.ability === 'unsupported' ? 'This server cannot trace' : undefined,
  ],
  stopTracing: [
    runs,
    ({ experiment }) => (experiment?.status?.running ? undefined : 'Nothing is being traced'),
  ],
  traceSettings: [runs],
  leaveTraceFrame: [
    ({ traceFrame }) => (traceFrame === null ? 'No trace frame is shown' : undefined),
  ],
  saveTrace: [hasTrace],
  saveTraceAsCtf: [hasTrace],
  exportTraceAsCsv: [hasTrace],
  exportTraceAsJsonLines: [hasTrace],
  addLabel: [open],
  setLanguage: [
    open,
    ({ capabilities }) =>
      capabilities.includes('console') ? undefined : 'Only gdb has this setting',
  ],
  toggleStackArguments: [open],
  resetAndHalt: [connected],
  resetAndRun: [connected],
  flashAndRun: [connected],
  catchFaults: [catching(false, 'It halts on faults already')],
  ignoreFaults: [catching(true, 'It does not halt on faults')],
  saveSnapshot: [
    firmware,
    ({ target }) => (target?.kind === 'core' ? 'This is a snapshot already' : undefined),
    stopped,
  ],
  copyFaultReport: [({ faultReport }) => (faultReport ? undefined : 'There is no fault')],
  loadSvd: [firmware],
  showFaultReport: [firmware],
  showPeripherals: [firmware],
  showProbeLog: [firmware],
  resetLayout: [open],
};

export function whyDisabled(command: CommandId, state: State): string | undefined {
  const rules = RULES[command] ?? (command.startsWith('show') ? [open] : []);
  return rules.map((rule) => rule(state)).find(Boolean);
}
