import { type ReactNode, useMemo, useState } from 'react';
import type { CrashReport } from '../../app/crash-report';
import { OUTSIDE_ELF, describeFrame, printable } from '../../app/crash-report-text';
import { shortName } from '../../app/names';
import { baseName, isSystemSource } from '../../app/paths';
import { menuEntry } from '../commands/run';
import { openSource } from '../source/tabs';
import { act } from '../store/requests';
import { useSession } from '../store/session';
import { useSelectedFrame } from '../store/use-selected-frame';
import { showMenu } from '../ui/context-menu';
import { Icon } from '../ui/icon';
import { Tree } from '../ui/tree';
import { type ReportRow, reportRows } from './report-rows';

type FrameRow = Extract<ReportRow, { kind: 'frame' }>;

function FrameCells({ row: { frame, isOwn, digits } }: { row: FrameRow }): ReactNode {
  const { index, file, line, kind } = frame;
  const isForeign = !file || isSystemSource(file);
  const marks = [
    frame.inlined && 'inlined',
    frame.tailCall && 'tail call',
    frame.guessed && 'guess',
  ];
  const place = frame.outsideElf ? OUTSIDE_ELF : (frame.module ?? '');
  return (
    <>
      <span className="report-index code" style={{ width: `${digits + 1}ch` }}>
        #{index}
      </span>{' '}
      {kind ? (
        <em className="clip muted">{frame.exception ?? 'Signal'} handler called</em>
      ) : (
        <span
          className={`clip code ${isOwn ? 'report-own' : isForeign ? 'muted' : ''}`}
          title={printable(`${frame.pc} ${describeFrame(frame)}`)}
        >
          {frame.function ? printable(shortName(frame.function)) : frame.pc}
        </span>
      )}{' '}
      {marks.map(
        (mark) =>
          mark && (
            <span key={mark} className="badge">
              {mark}
            </span>
          ),
      )}{' '}
      <span className="report-place clip muted" title={file}>
        {printable(file ? `${baseName(file)}${line ? `:${line}` : ''}` : place)}
      </span>
    </>
  );
}

export function RowView({ row }: { row: ReportRow }): ReactNode {
  if (row.kind === 'frame') return <FrameCells row={row} />;
  if (row.kind === 'note') {
    return (
      <span className="report-note inline clip muted" title={row.text}>
        <Icon name={row.icon} />
        <span className="clip">{row.text}</span>
      </span>
    );
  }
  const { threadIds, systemIds, crashed, expanded, top } = row;
  const ids = `LWP ${systemIds.join(', ')}`;
  return (
    <>
      <span className="report-thread" title={`Thread ${threadIds.join(', ')}`}>
        {threadIds.length > 1
          ? `${threadIds.length} threads with the same stack`
          : `Thread ${threadIds[0]}`}
      </span>{' '}
      {crashed && <span className="badge crashed">crashed</span>}{' '}
      {!expanded && top && <span className="clip code muted">{printable(shortName(top))}</span>}{' '}
      <span className="report-place report-ids clip muted" title={ids}>
        {ids}
      </span>
    </>
  );
}

export function selectReportFrame({ threadIds, frame }: FrameRow) {
  const { selection } = useSession.getState();
  const threadId = threadIds.find((id) => id === selection?.threadId) ?? threadIds[0];
  const shown = threadId === selection?.threadId ? selection?.frame : undefined;
  // Selecting it again changes no state, and should still bring its source back.
  if (shown?.level === frame.index && shown.file) openSource(shown.file, shown.line);
  if (threadId) act('select', { threadId, level: frame.index });
}

/** The stacks. Picking a frame selects it in every panel. */
export function ReportThreads({ report }: { report: CrashReport }): ReactNode {
  const [toggled, setToggled] = useState<Record<string, boolean>>({});
  const selected = useSelectedFrame();
  const rows = useMemo(() => reportRows(report, toggled), [report, toggled]);

  const isSelected = (row: ReportRow) =>
    row.kind === 'frame' &&
    row.frame.index === selected?.level &&
    row.threadIds.includes(selected.threadId);
  const toggle = ({ key, expanded }: ReportRow) => setToggled({ ...toggled, [key]: !expanded });
  const select = (row: ReportRow) => row.kind === 'frame' && selectReportFrame(row);

  return (
    <Tree
      label="Threads in the core"
      className="report-threads"
      rows={rows}
      reveal={rows.find(isSelected)?.key}
      isSelected={isSelected}
      render={(row) => <RowView row={row} />}
      onToggle={toggle}
      onPick={(row, by) => (row.kind === 'group' && by === 'pointer' ? toggle(row) : select(row))}
      onActivate={select}
      onMenu={(_, at) => showMenu(at, [[menuEntry('copyCrashReport')]])}
    />
  );
}
