import { type ReactNode, useMemo, useState } from 'react';
import { printable } from '../../app/crash-report-text';
import type { FaultReport, ReportTask } from '../../app/fault-report';
import { REGISTER_HEADINGS, asWord, markedFrame, subjectOf } from '../../app/fault-report-text';
import { menuEntry } from '../commands/run';
import { type ReportRow, frameRows } from '../crash-report/report-rows';
import { RowView, selectReportFrame } from '../crash-report/report-threads';
import { useSession } from '../store/session';
import { useSelectedFrame } from '../store/use-selected-frame';
import { showMenu } from '../ui/context-menu';
import { Tree, type TreeRow } from '../ui/tree';
import { useSize } from '../ui/use-size';
import { TaskFactsView } from './task-facts';

type Row =
  | ReportRow
  | (TreeRow &
      (
        | { kind: 'section'; title: string }
        | { kind: 'task'; task: ReportTask }
        | { kind: 'registers'; across: number; registers: [name: string, value: string][] }
      ));

/** In pixels: a register's column in `.fault-registers`, and what a row has around its columns. */
const [REGISTER_WIDTH, ROW_MARGINS] = [96, 34];

const registersAcross = (width: number) =>
  Math.max(1, Math.min(3, Math.floor((width - ROW_MARGINS) / REGISTER_WIDTH)));

/** Where the tasks are our threads, the stop may be in one of them, and the processor is the first. */
export const useProcessorThread = ({ tasks }: FaultReport) =>
  useSession(({ stop }) => (tasks[0]?.threadId ? 1 : (stop?.threadId ?? 1)));

function rowsOf(
  report: FaultReport,
  processor: number,
  toggled: Record<string, boolean>,
  across: number,
): Row[] {
  const section = (key: string, title: string, rows: Row[]): Row[] => {
    const expanded = toggled[key] ?? true;
    return rows.length
      ? [{ kind: 'section', key, depth: 0, expanded, title }, ...(expanded ? rows : [])]
      : [];
  };
  const registers = Object.entries(report.registers);
  const registerRows = Array.from(
    { length: Math.ceil(registers.length / across) },
    (_, at): Row => ({
      kind: 'registers',
      key: `registers ${at}`,
      depth: 1,
      across,
      registers: registers.slice(at * across, (at + 1) * across),
    }),
  );
  const subject = subjectOf(report);
  const taskRows = report.tasks.flatMap((task): Row[] => {
    const key = `task ${task.address}`;
    const expanded = toggled[key] ?? task === subject.task;
    const marked = task === subject.task ? subject.frame?.index : undefined;
    const threadIds = task.threadId ? [task.threadId] : [];
    const frames = expanded ? frameRows(key, threadIds, task, marked) : [];
    return [
      { kind: 'task', key, depth: 1, expanded, task },
      ...frames.map((row) => ({ ...row, depth: 2 })),
    ];
  });
  const processorRows = [
    ...section('stack', 'Stack', frameRows('stack', [processor], report, markedFrame(report))),
    ...section('registers', REGISTER_HEADINGS[report.registersOf], registerRows),
  ];
  const tasks = section('tasks', 'Tasks', taskRows);
  // What the processor is doing matters little when the trouble is in another task.
  return subject.task ? [...tasks, ...processorRows] : [...processorRows, ...tasks];
}

function FaultRowView({ row }: { row: Row }): ReactNode {
  switch (row.kind) {
    case 'section':
      return <span className="report-thread">{row.title}</span>;
    case 'task':
      return (
        <>
          <span className="clip">{printable(row.task.name)}</span> <TaskFactsView task={row.task} />
        </>
      );
    case 'registers':
      return (
        <span
          className="fault-registers code"
          style={{ gridTemplateColumns: `repeat(${row.across}, minmax(max-content, 120px))` }}
        >
          {row.registers.map(([name, value]) => (
            <span key={name}>
              <span className="muted">{name}</span> {asWord(value).slice(2)}{' '}
            </span>
          ))}
        </span>
      );
    default:
      return <RowView row={row} />;
  }
}

/** The stack, the registers and the tasks. Picking a frame selects it in every panel. */
export function FaultTree({ report }: { report: FaultReport }): ReactNode {
  const [toggled, setToggled] = useState<Record<string, boolean>>({});
  const processor = useProcessorThread(report);
  const selected = useSelectedFrame();
  const [ruler, { width }] = useSize();
  const across = registersAcross(width);
  const rows = useMemo(
    () => rowsOf(report, processor, toggled, across),
    [report, processor, toggled, across],
  );
  const toggle = ({ key, expanded }: Row) =>
    expanded !== undefined && setToggled({ ...toggled, [key]: !expanded });
  const select = (row: Row) => row.kind === 'frame' && selectReportFrame(row);
  return (
    <>
      <div ref={ruler} />
      <Tree
        label="Stack, registers and tasks"
        className="report-threads"
        rows={rows}
        isSelected={(row) =>
          row.kind === 'frame' &&
          row.frame.index === selected?.level &&
          row.threadIds.includes(selected.threadId)
        }
        render={(row) => <FaultRowView row={row} />}
        onToggle={toggle}
        onPick={(row, by) => (row.kind !== 'frame' && by === 'pointer' ? toggle(row) : select(row))}
        onActivate={select}
        onMenu={(_, at) =>
          showMenu(at, [[menuEntry('copyFaultReport'), menuEntry('saveSnapshot')]])
        }
      />
    </>
  );
}
