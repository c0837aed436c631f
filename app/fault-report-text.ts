import { describeFrame, grouped, printable, stackLines } from './crash-report-text';
import type { FaultReport, TaskFacts } from './fault-report';

export const asWord = (value: string) => `0x${value.slice(2).padStart(8, '0')}`;

export function faultHeadline({ exception, summary }: FaultReport): string {
  return exception ? `${exception}: ${summary}` : 'The processor is in no fault';
}

export function headroomText({ headroom, moreHeadroom, overflowed }: TaskFacts): string {
  if (overflowed) return 'stack overflowed';
  return headroom === undefined ? '' : `${grouped(headroom)}${moreHeadroom ? '+' : ''} B free`;
}

export const describeTask = (task: TaskFacts) =>
  [task.state, `priority ${task.priority}`, headroomText(task)].filter(Boolean).join(', ');

export const faultingFrame = ({ frames, faultFrame }: FaultReport) =>
  frames.find(({ index }) => index === faultFrame);

/** The labelled facts at the top of the report. The values are not yet escaped. */
export function faultRows(report: FaultReport): [label: string, value: string][] {
  const { faultAddress, stack, excReturn, tasks, status } = report;
  const frame = faultingFrame(report);
  const returnNote = excReturn ? `, EXC_RETURN ${excReturn}` : '';
  const statusWords = Object.entries(status)
    .filter(([, value]) => value !== '0x0')
    .map(([name, value]) => `${name} ${asWord(value)}`);
  const rows: [string, string | undefined][] = [
    ['Where', frame && describeFrame(frame)],
    ['Address', faultAddress && asWord(faultAddress)],
    ['Task', tasks[0]?.state === 'running' ? tasks[0].name : undefined],
    ['Stack', stack && stack.toUpperCase() + returnNote],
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
  const tasks = report.tasks.map((task, at) => [
    printable(`Task ${task.name} (${describeTask(task)})`),
    ...(at === 0 && task.state === 'running' ? ['  Its stack is above.'] : stackLines(task)),
  ]);
  const paragraphs = [
    faultSummaryLines(report),
    ['Stack', ...stackLines(report, report.faultFrame)],
    registerLines(report),
    ...tasks,
  ];
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
