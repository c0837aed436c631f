// What menus and keys need of tracing. The dialogs and the panel load when they are first shown.
import { linesIn } from '../../app/breakpoint-rules';
import { UserError } from '../../app/errors';
import type { Breakpoint } from '../../app/model/breakpoints';
import type { SourceLine } from '../../app/model/execution';
import { MOST_TRACED_LINES } from '../../app/model/tracing';
import { menuEntry, whyNot } from '../commands/run';
import { afterConfirmingEnd } from '../launch/confirm-end';
import { showPanel } from '../shell/layout';
import { chooseAndOpen } from '../shell/open-files';
import { openSource } from '../source/tabs';
import { showHint } from '../store/messages';
import { request } from '../store/requests';
import { followSession, useSession } from '../store/session';
import { useCursor } from '../store/view';
import type { MenuEntry } from '../ui/context-menu';
import { showDialog } from '../ui/dialog';
import { saveShownTrace } from './saving';
import { useChoices } from './view';

const dialogs = () => import('./dialogs');

followSession((now, before) => {
  const hasBegun = now.experiment?.status?.running && !before.experiment?.status?.running;
  if (hasBegun || (now.trace && !before.trace && !now.earlierTrace))
    showPanel('trace', { focus: false });
});

export const isTracepoint = ({ definition }: Breakpoint) => definition.trigger.kind === 'trace';

/** Returns whether a restart is needed. */
export async function offerRestart(): Promise<boolean> {
  if (useSession.getState().experiment?.ability !== 'needs-server') return false;
  const { RestartDialog } = await dialogs();
  showDialog(<RestartDialog />);
  return true;
}

async function startTracing(): Promise<void> {
  if (useSession.getState().experiment?.ability === 'no-process')
    await request('start', { stopAtMain: false });
  else if (!(await offerRestart())) await request('startTracing', undefined);
}

function selectedLine(): SourceLine | undefined {
  const { file, line } = useSession.getState().selection?.frame ?? {};
  return file && line ? { file, line } : undefined;
}

export function traceValueEntry(
  expressionOf: () => Promise<string> | string,
  at = selectedLine(),
): MenuEntry | false {
  const run = async (line: SourceLine) => {
    const { column, remark } = await request('traceValue', {
      ...line,
      expression: await expressionOf(),
    });
    showHint(remark);
    useChoices.setState({ plotted: [column], chart: 'plot' });
    showPanel('trace', { focus: false });
    await offerRestart();
  };
  return !!at && !whyNot('addBreakpoint') && { label: 'Trace This Value', run: () => run(at) };
}

export async function editTracepoints(
  tracepoints: Breakpoint[],
  lines: SourceLine[] = [],
): Promise<void> {
  const { TracepointDialog, subjectOf } = await dialogs();
  showDialog(<TracepointDialog subject={await subjectOf(tracepoints, lines)} />);
}

/** Edits the tracepoints on the selected lines, and adds one to each line that has code and none. */
async function traceSelectedLines(): Promise<void> {
  const { at: caret, lines: selected } = useCursor.getState();
  const { file } = caret!;
  const [line, lastLine] = selected ?? [caret!.line, caret!.line];
  if (lastLine - line >= MOST_TRACED_LINES)
    throw new UserError(`Up to ${MOST_TRACED_LINES} lines can be traced at once. Select fewer.`);
  const lines = Array.from({ length: lastLine - line + 1 }, (_, at) => line + at);
  const tracepoints = useSession.getState().breakpoints.filter(isTracepoint);
  const here = tracepoints.filter((each) => linesIn(file, each).some((at) => lines.includes(at)));
  const taken = here.flatMap((each) => linesIn(file, each));
  return editTracepoints(
    here,
    lines.flatMap((at) => (taken.includes(at) ? [] : { file, line: at })),
  );
}

async function editTraceSettings(): Promise<void> {
  const { SettingsDialog } = await dialogs();
  showDialog(<SettingsDialog />);
}

export function showTraceFrame(frame: number | null): Promise<void> {
  return request('showTraceFrame', { serial: useSession.getState().trace?.serial ?? 0, frame });
}

/** For the menu of a line of source, with the expression that was clicked and the breakpoints there. */
export function sourceEntries(
  at: SourceLine,
  expression: string | undefined,
  here: Breakpoint[],
): (MenuEntry | false)[] {
  const { lines } = useCursor.getState();
  const label = lines ? `Trace Lines ${lines.join(' to ')}…` : 'Add Tracepoint…';
  return [
    !!expression && !expression.includes('\n') && traceValueEntry(() => expression, at),
    (!!lines || !here.some(isTracepoint)) && { ...menuEntry('addTracepoint'), label },
  ];
}

async function openTraceDemo(): Promise<void> {
  await request('openTraceDemo', undefined);
  const [at] = useSession.getState().breakpoints.find(isTracepoint)?.locations ?? [];
  if (at?.file) openSource(at.file, at.line);
}

export const TRACE_ACTIONS = {
  openTrace: () => chooseAndOpen('Open Trace'),
  openTraceDemo: () => afterConfirmingEnd(openTraceDemo),
  addTracepoint: traceSelectedLines,
  startTracing,
  stopTracing: () => request('stopTracing', undefined),
  traceSettings: editTraceSettings,
  leaveTraceFrame: () => showTraceFrame(null),
  saveTrace: () => saveShownTrace('trace'),
  saveTraceAsCtf: () => saveShownTrace('ctf'),
  exportTraceAsCsv: () => saveShownTrace('csv'),
  exportTraceAsJsonLines: () => saveShownTrace('jsonl'),
  showTrace: () => showPanel('trace'),
};
