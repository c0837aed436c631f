import type { ReactNode } from 'react';
import { requestedLine } from '../../app/breakpoint-rules';
import type { Breakpoint } from '../../app/model/breakpoints';
import type { Experiment, TraceStatus, TraceSummary } from '../../app/model/tracing';
import { baseName } from '../../app/paths';
import { describeTraceStop } from '../../app/trace-actions';
import { countOf } from '../../app/wording';
import { CommandButton } from '../commands/command-button';
import { menuEntry, runCommand } from '../commands/run';
import { act, reportFailure } from '../store/requests';
import { useSession } from '../store/session';
import { Icon } from '../ui/icon';
import { IconButton } from '../ui/icon-button';
import { MenuButton } from '../ui/menu-button';
import { capacityOf, megabytes } from './buffer';
import { editTracepoints, isTracepoint } from './commands';

function headline(status: TraceStatus | undefined, trace: TraceSummary | null): string {
  const { frames, stop } = status ?? trace ?? {};
  if (frames === undefined) return 'Not started';
  const dropped =
    status && status.created > frames ? ` of ${status.created.toLocaleString('en')}` : '';
  const state = status?.running ? 'Recording' : stop && describeTraceStop(stop);
  const file = !status && trace?.path && baseName(trace.path);
  return [file, countOf(frames, 'frame') + dropped, state, !status && trace?.notes]
    .filter(Boolean)
    .join(' · ');
}

function nameOf({ definition }: Breakpoint): string {
  const at = requestedLine(definition);
  return at ? `The tracepoint at ${baseName(at.file)}:${at.line}` : 'A tracepoint';
}

function Gauge({
  experiment: { status, bufferSize, settings },
}: {
  experiment: Experiment;
}): ReactNode {
  const size = status?.bufferSize ?? bufferSize;
  const used = status?.bufferUsed ?? 0;
  const text = `${megabytes(used).replace(' MB', '')} of ${megabytes(size)}${settings.circular ? ', circular' : ''}`;
  return (
    <span className="inline gauge" title={`The buffer holds ${capacityOf(size, status)}.`}>
      <span
        role="meter"
        aria-label="Trace buffer"
        aria-valuenow={used}
        aria-valuemin={0}
        aria-valuemax={size}
        aria-valuetext={text}
      >
        <i
          className={used > 0.9 * size ? 'full' : ''}
          style={{ width: `${(100 * used) / size}%`, minWidth: used && 2 }}
        />
      </span>
      <span className="muted">{text}</span>
    </span>
  );
}

function Remark({
  text,
  action,
  onPress,
}: {
  text: string;
  action?: string;
  onPress?: () => void;
}): ReactNode {
  return (
    <div className="banner">
      <Icon name="warning" />
      <span>{text}</span>
      {action && (
        <button className="link" onClick={onPress}>
          {action}
        </button>
      )}
    </div>
  );
}

export function ExperimentBar({ hasTracepoints }: { hasTracepoints: boolean }): ReactNode {
  const experiment = useSession((state) => state.experiment);
  const trace = useSession((state) => state.trace);
  const earlier = useSession((state) => state.earlierTrace);
  const breakpoints = useSession((state) => state.breakpoints);
  const refused = breakpoints.find(
    (each) => isTracepoint(each) && each.parked?.cause === 'refused',
  );
  const isEarlier = !!trace && trace.serial === earlier?.serial;
  const { outdated, ability, problem } = experiment ?? {};
  // The experiment's figures say nothing of the earlier trace.
  const described = isEarlier ? null : experiment;
  const status = described?.status;
  const variables = described?.settings.variables
    .map(({ name, initial }) => `${name} = ${described.current[name] ?? initial}`)
    .join('  ');
  const start = () => runCommand('startTracing');
  const saveEntries = () => [
    [menuEntry('saveTrace'), menuEntry('saveTraceAsCtf')],
    [menuEntry('exportTraceAsCsv'), menuEntry('exportTraceAsJsonLines')],
  ];
  const text = headline(status, trace);
  return (
    <>
      <div className="panel-bar experiment-bar" role="toolbar" aria-label="Experiment">
        <CommandButton
          command="startTracing"
          label={experiment?.status?.running ? 'Start Tracing Over' : undefined}
        />
        <CommandButton command="stopTracing" />
        <span
          className={`clip ${status?.running ? 'is-recording' : ''}`}
          role="status"
          aria-label="Experiment"
          aria-live="off"
          title={text}
        >
          {text}
        </span>
        {status?.running && status.frames > 0 && (
          <button className="link" onClick={() => act('fetchTrace', undefined)}>
            Show so far
          </button>
        )}
        <span className="spacer" />
        <span className="clip code muted" title={variables}>
          {variables}
        </span>
        {described && (status ?? !trace) && <Gauge experiment={described} />}
        {earlier && (
          <IconButton
            icon="history"
            label={isEarlier ? 'Back to the Latest Run' : 'Show the Earlier Trace'}
            onPress={() => act('showEarlierTrace', !isEarlier)}
          />
        )}
        <CommandButton command="traceSettings" />
        <MenuButton
          icon="save"
          label="Save or Export"
          disabledBecause={trace ? undefined : 'There is no trace yet'}
          entries={saveEntries}
        />
      </div>
      {isEarlier && (
        <Remark
          text="These frames are from before the latest run."
          action="Back to the latest"
          onPress={() => act('showEarlierTrace', false)}
        />
      )}
      {refused && (
        <Remark
          text={`${nameOf(refused)} is not set. ${refused.parked?.reason}`}
          action="Edit…"
          onPress={() => reportFailure(editTracepoints([refused]))}
        />
      )}
      {outdated && (
        <Remark
          text="The tracepoints have changed since this recording began."
          action="Start over"
          onPress={start}
        />
      )}
      {hasTracepoints && ability === 'needs-server' && (
        <Remark
          text="This process is not under gdbserver, so nothing is recorded."
          action="Restart under gdbserver…"
          onPress={start}
        />
      )}
      {hasTracepoints && ability === 'unsupported' && (
        <Remark text="This server cannot trace. Use gdbserver." />
      )}
      {[problem, ...(trace?.warnings.slice(0, 3) ?? [])].map(
        (each) => each && <Remark key={each} text={each} />,
      )}
    </>
  );
}
