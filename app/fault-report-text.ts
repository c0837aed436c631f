import { describeFrame, printable, stackLines } from './crash-report-text';
import type { FaultReport, HaltReason } from './fault-report';
import { deadlockLines, describeDeadlock, describeTask, describeWait } from './task-text';
import { isUsersFrame } from './user-frame';

export const asWord = (value: string) => `0x${value.slice(2).padStart(8, '0')}`;

/** How a halt's text begins. */
export const HALT_TITLES: Record<HaltReason['kind'], string> = {
  assertion: 'Assertion failed',
  'stack-overflow': 'Stack overflow',
  'out-of-memory': 'Out of memory',
  'unhandled-interrupt': 'Unhandled interrupt',
  panic: 'Panic',
  abort: 'Aborted',
};

/** What is wrong, if anything is. A halt comes before the fault that it ended in. */
export function verdictOf({ halt, exception, summary, deadlocks }: FaultReport) {
  if (halt) {
    const title = HALT_TITLES[halt.kind];
    return { title, detail: halt.text.slice(`${title}: `.length) };
  }
  if (exception) return { title: exception, detail: summary };
  const detail = deadlocks.map(describeDeadlock).join('; ');
  return detail ? { title: 'Deadlock', detail } : undefined;
}

export function faultHeadline(report: FaultReport): string {
  const verdict = verdictOf(report);
  if (verdict) return `${verdict.title}: ${verdict.detail}`;
  return report.summary.replace(/^./, (first) => first.toUpperCase());
}

/** The sentences under the headline. */
export function evidenceLines(report: FaultReport): string[] {
  const { halt, exception, summary } = report;
  return [
    ...(halt ? [halt.evidence] : []),
    ...(halt && exception ? [`A ${exception} followed: ${summary}.`] : []),
    ...deadlockLines(report),
  ];
}

/** The frame that the report is about, and its task if the processor is running another. */
export function subjectOf({ halt, exception, deadlocks, frames, faultFrame, tasks }: FaultReport) {
  if (!halt && !exception) {
    const task = tasks.find(({ name, deadlocked }) => deadlocked && name === deadlocks[0]?.[0]);
    return { task, frame: task?.frames.find(isUsersFrame) ?? task?.frames[0] };
  }
  const task = tasks.find((each) => each.address === halt?.taskAddress && each.state !== 'running');
  const index = halt ? halt.frame : faultFrame;
  return { task, frame: (task?.frames ?? frames).find((frame) => frame.index === index) };
}

/** The `index` to mark in the processor's own stack. */
export const markedFrame = (report: FaultReport) =>
  subjectOf(report).task ? undefined : (report.halt?.frame ?? report.faultFrame);

/** The labelled facts at the top of the report. The values are not yet escaped. */
export function faultRows(report: FaultReport): [label: string, value: string][] {
  const { exception, halt, faultAddress, stack, excReturn, tasks, status } = report;
  const subject = subjectOf(report);
  const { frame, task = tasks.find(({ state }) => state === 'running') } = subject;
  // With no fault it is the stack of whatever runs now, which may have interrupted the dead code.
  const isSubjectsStack = !subject.task && (exception || !halt);
  const returnNote = excReturn ? `, EXC_RETURN ${excReturn}` : '';
  const statusWords = Object.entries(status)
    .filter(([, value]) => value !== '0x0')
    .map(([name, value]) => `${name} ${asWord(value)}`);
  const rows: [string, string | undefined][] = [
    ['Where', frame && describeFrame(frame)],
    ['Address', faultAddress && asWord(faultAddress)],
    ['Task', task?.name],
    ['Stack', stack && isSubjectsStack ? stack.toUpperCase() + returnNote : undefined],
    ['Status', statusWords.join(', ')],
    ['Core', report.processor],
  ];
  return rows.filter((row): row is [string, string] => !!row[1]);
}

/** What happened and why, without the stacks. */
function faultSummaryLines(report: FaultReport): string[] {
  const width = Math.max(0, ...report.causes.map(({ length }) => length));
  return [
    faultHeadline(report),
    ...evidenceLines(report).map((line) => `  ${line}`),
    ...report.explanations.map(({ name, text }) => `  ${name.padEnd(width)}  ${text}`),
    '',
    ...faultRows(report).map(([label, value]) => `${label}:`.padEnd(9) + value),
    ...report.warnings.flatMap((warning, at) => [...(at ? [] : ['']), `Warning: ${warning}`]),
  ].map(printable);
}

export const REGISTER_HEADINGS: Record<FaultReport['registersOf'], string> = {
  fault: 'Registers at the fault',
  handler: 'Registers in the handler',
  processor: 'Registers',
};

function registerLines({ registers, registersOf }: FaultReport): string[] {
  const cells = Object.entries(registers).map(
    ([name, value]) => `${name.padStart(6)} ${asWord(value)}`,
  );
  const rows = Array.from({ length: Math.ceil(cells.length / 4) }, (_, row) =>
    cells.slice(4 * row, 4 * row + 4).join(''),
  );
  return [REGISTER_HEADINGS[registersOf], ...rows];
}

export function faultReportAsText(report: FaultReport): string {
  const subject = subjectOf(report);
  const tasks = report.tasks.map((task, at) => [
    printable(`Task ${task.name} (${describeTask(task)})`),
    ...(task.waitsFor ? [printable(`  It ${describeWait(task.waitsFor)}.`)] : []),
    ...(at === 0 && task.state === 'running'
      ? ['  Its stack is above.']
      : stackLines(task, task === subject.task ? subject.frame?.index : undefined)),
  ]);
  const paragraphs = [
    faultSummaryLines(report),
    ['Stack', ...stackLines(report, markedFrame(report))],
    registerLines(report),
    ...tasks,
  ];
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
