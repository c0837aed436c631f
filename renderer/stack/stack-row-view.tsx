import { type ReactNode, useCallback } from 'react';
import { OUTSIDE_ELF } from '../../app/crash-report-text';
import { describeFrame, shortAddress } from '../../app/describe-stop';
import type { Frame, Thread } from '../../app/model/execution';
import { shortName } from '../../app/names';
import { baseName, isSystemSource } from '../../app/paths';
import { useLabelAt } from '../labels/labels';
import { TaskFactsView } from '../fault-report/task-facts';
import { ask } from '../store/answers';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { Icon } from '../ui/icon';
import type { StackRow } from './stack-rows';

const BOUNDARIES = { signal: 'Signal handler called', 'debugger-call': 'Called from the debugger' };

export function FrameView({ frame }: { frame: Frame }): ReactNode {
  const label = useLabelAt()(BigInt(frame.pc), frame.function ? 0 : undefined);
  if (frame.kind === 'exception') return <em className="clip muted">{frame.function}</em>;
  if (frame.kind) return <em className="clip muted">{BOUNDARIES[frame.kind]}</em>;
  const place = frame.file
    ? `${baseName(frame.file)}:${frame.line}`
    : frame.outsideElf
      ? OUTSIDE_ELF
      : baseName(frame.library ?? '');
  const isForeign = !frame.file || isSystemSource(frame.file);
  return (
    <>
      <span
        className={`frame-function clip code ${isForeign ? 'muted' : ''}`}
        title={`#${frame.level} ${describeFrame(frame)}`}
      >
        {frame.function ? shortName(frame.function) : (label ?? shortAddress(frame.pc))}
      </span>{' '}
      {frame.function && label && <span className="frame-label clip code">{label} </span>}
      {frame.inlined && <span className="badge">inlined</span>}{' '}
      {frame.guessed && <span className="badge">guess</span>}{' '}
      <span className="frame-place clip muted" title={frame.file ?? frame.library}>
        {place}
      </span>
    </>
  );
}

/** Only rows in sight are mounted, and each fills in by itself, which matters on a slow link. */
function ThreadView({ thread, showsPlace }: { thread: Thread; showsPlace: boolean }): ReactNode {
  const { id, running } = thread;
  const generation = useSession((state) => state.generation);
  const { value: [details] = [] } = useQuery(
    useCallback(() => ask('threadDetails', { generation, threadIds: [id] }), [generation, id]),
  );
  const top = showsPlace ? details?.frame : undefined;
  if (details?.task) {
    return (
      <>
        <span className="thread-name clip" title={`Thread ${id}, ${details.systemId}`}>
          {details.task.name}
        </span>{' '}
        {!running && <TaskFactsView task={details.task} />}
      </>
    );
  }
  return (
    <>
      <span className="thread-name" title={details?.systemId}>
        Thread {id}
      </span>{' '}
      <span className="clip">{details?.name}</span>{' '}
      <span className="thread-place clip code muted">
        {top && shortName(top.function ?? shortAddress(top.pc))}
      </span>
      {running && <span className="badge">running</span>}
    </>
  );
}

export function StackRowView({ row, selected }: { row: StackRow; selected: boolean }): ReactNode {
  switch (row.kind) {
    case 'inferior':
      return (
        <>
          <Icon name="file-binary" className="muted" />
          <span className="thread-name clip">
            {baseName(row.inferior.program ?? `Inferior ${row.inferior.id}`)}
          </span>{' '}
          <span className="muted">process {row.inferior.pid}</span>
        </>
      );
    case 'thread':
      return <ThreadView thread={row.thread} showsPlace={row.expanded === false} />;
    case 'frame':
      return (
        <>
          <span className={`frame-marker ${row.frame.level > 0 ? 'caller' : ''}`}>
            {selected && <Icon name="debug-stackframe" />}
          </span>
          <FrameView frame={row.frame} />
        </>
      );
    case 'argument':
      return (
        <span className="argument clip code" title={`${row.variable.type}\n${row.variable.value}`}>
          <span className="argument-name">{row.variable.name}</span>
          <span className="muted"> = </span>
          {row.variable.value}
        </span>
      );
    case 'more':
      return <span className="link">Show more frames</span>;
    case 'problem':
      return (
        <em className="clip muted" title={row.message}>
          {row.message}
        </em>
      );
  }
}
