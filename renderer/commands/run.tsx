import { COMMANDS, type CommandId } from '../../app/commands';
import type { StepKind } from '../../app/model/execution';
import { callFunction, openMpxDemo } from '../bounds/actions';
import { newCatchpoint, newCodeBreakpoint, newWatchpoint } from '../breakpoints/editing';
import { chooseSysroot, copyCrashReport } from '../crash-report/actions';
import { toggleBreakpointAt } from '../disassembly/instruction-breakpoints';
import { useInstructionCursor } from '../disassembly/navigation';
import { AttachDialog } from '../launch/attach-dialog';
import { ConnectDialog } from '../launch/connect-dialog';
import { afterConfirmingEnd, afterOfferingSave } from '../launch/confirm-end';
import { MappingsDialog } from '../launch/mappings-dialog';
import { ReturnDialog } from '../launch/return-dialog';
import { SettingsDialog } from '../launch/settings-dialog';
import { dumpSelection, restoreMemory } from '../memory/actions';
import { PROBE_ACTIONS } from '../probe/commands';
import { REVERSE_ACTIONS } from '../reverse/commands';
import { resetLayout, showPanel } from '../shell/layout';
import { chooseAndOpen } from '../shell/open-files';
import { QuickOpen } from '../source/quick-open';
import { showHint } from '../store/messages';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useCursor } from '../store/view';
import { CODE_ACTIONS, stepFor } from '../symbols/commands';
import { TRACE_ACTIONS } from '../trace/commands';
import type { MenuEntry } from '../ui/context-menu';
import { showDialog } from '../ui/dialog';
import { whyDisabled } from './availability';
import { Palette } from './palette';

/** `repeat` says that its key is being held down. */
type Action = (repeat: boolean) => Promise<unknown> | void;

const session = () => useSession.getState();
const cursor = () => useCursor.getState().at!;
const instruction = () => useInstructionCursor.getState().address;
const step =
  (kind: StepKind): Action =>
  (repeat) =>
    request('step', { kind: stepFor(kind), repeat });
const enableAll = (enabled: boolean) => () =>
  request('enableBreakpoints', { ids: session().breakpoints.map(({ id }) => id), enabled });

const ACTIONS: Record<CommandId, Action> = {
  openProgram: () => chooseAndOpen('Open Program or Core'),
  openCore: () => chooseAndOpen('Open Core Dump'),
  saveCore: () => request('saveCore', undefined),
  chooseSysroot,
  copyCrashReport,
  attach: () => afterConfirmingEnd(() => showDialog(<AttachDialog />)),
  connect: () => afterConfirmingEnd(() => showDialog(<ConnectDialog />)),
  openDemo: () => afterConfirmingEnd(() => request('openDemo', undefined)),
  openCoreDemo: () => afterConfirmingEnd(() => request('openCoreDemo', 'crash')),
  openMpxDemo: () => afterConfirmingEnd(openMpxDemo),
  dumpMemory: dumpSelection,
  restoreMemory,
  quickOpen: () => showDialog(<QuickOpen />),
  launchSettings: () => showDialog(<SettingsDialog />),
  pathMappings: () => showDialog(<MappingsDialog />),
  closeSession: () => afterConfirmingEnd(() => request('close', undefined)),
  quit: () => afterOfferingSave(() => request('quit', undefined)),

  resume: () =>
    session().phase === 'stopped'
      ? request('resume', { allThreads: false })
      : request('start', { stopAtMain: false }),
  resumeAll: () => request('resume', { allThreads: true }),
  startAtMain: () => request('start', { stopAtMain: true }),
  pause: () => request('pause', undefined),
  stepOver: step('over'),
  stepInto: step('into'),
  stepOut: step('out'),
  stepInstruction: step('instruction'),
  stepOverInstruction: step('over-instruction'),
  runToCursor: () =>
    instruction() ? request('runToAddress', instruction()!) : request('runTo', cursor()),
  jumpToCursor: () => request('jumpTo', cursor()),
  returnNow: () => showDialog(<ReturnDialog />),
  callFunction,
  ...REVERSE_ACTIONS,
  restart: () => request('start', { stopAtMain: false }),
  stop: () => request('end', session().target?.kind === 'launch' ? 'kill' : 'detach'),
  detach: () => request('end', 'detach'),
  kill: () => request('end', 'kill'),
  lockNoThreads: () => request('setSettings', { schedulerLocking: 'off' }),
  lockWhileStepping: () => request('setSettings', { schedulerLocking: 'step' }),
  lockAlways: () => request('setSettings', { schedulerLocking: 'on' }),

  toggleBreakpoint: () =>
    instruction() ? toggleBreakpointAt(instruction()!) : request('toggleBreakpoint', cursor()),
  addBreakpoint: () => newCodeBreakpoint(),
  addWatchpoint: () => newWatchpoint(),
  addCatchpoint: () => newCatchpoint(),
  enableAllBreakpoints: enableAll(true),
  disableAllBreakpoints: enableAll(false),
  importBreakpoints: () => request('importBreakpoints', undefined),
  exportBreakpoints: () => request('exportBreakpoints', undefined),

  palette: () => showDialog(<Palette />),
  showSource: () => showPanel('source'),
  showStack: () => showPanel('stack'),
  showVariables: () => showPanel('variables'),
  showWatches: () => showPanel('watches'),
  showConsole: () => showPanel('console'),
  showTerminal: () => showPanel('terminal'),
  showBreakpoints: () => showPanel('breakpoints'),
  showSignals: () => showPanel('signals'),
  showCrashReport: () => showPanel('crash'),
  showRegisters: () => showPanel('registers'),
  showMemory: () => showPanel('memory'),
  showMemoryMap: () => showPanel('memoryMap'),
  showArrayPlot: () => showPanel('arrayPlot'),
  showBounds: () => showPanel('bounds'),
  ...CODE_ACTIONS,
  ...TRACE_ACTIONS,
  ...PROBE_ACTIONS,
  resetLayout,
  lightTheme: () => request('setTheme', 'light'),
  darkTheme: () => request('setTheme', 'dark'),
  systemTheme: () => request('setTheme', 'system'),
};

export function whyNot(command: CommandId): string | undefined {
  const isAtInstruction = instruction() !== undefined;
  const hasCursor = isAtInstruction || useCursor.getState().at !== undefined;
  return whyDisabled(command, { ...session(), hasCursor, isAtInstruction });
}

let unansweredSteps = 0;

async function countStep(sent: ReturnType<Action>): Promise<void> {
  unansweredSteps++;
  await Promise.resolve(sent).finally(() => unansweredSteps--);
}

export function runCommand(command: CommandId, repeat = false): void {
  const isStep = command.startsWith('step');
  // Holding F5 would otherwise run on past the exit, and start the program again.
  if (repeat && !isStep) return;
  // An answer queues behind the stops yet to be drawn, so the program never outruns the screen.
  if (repeat && unansweredSteps > 0) return;
  const reason = whyNot(command);
  const run = () => ACTIONS[command](repeat);
  if (!reason) reportFailure(isStep ? countStep(run()) : run());
  else if (!repeat)
    showHint(
      `${COMMANDS[command].title.replace('…', '')}: ${reason.replace(/^[A-Z](?!aultline)/, (first) => first.toLowerCase())}`,
    );
}

export function menuEntry(command: CommandId): MenuEntry {
  const { title, key } = COMMANDS[command];
  return {
    label: title,
    shortcut: key,
    disabledBecause: whyNot(command),
    run: () => runCommand(command),
  };
}
