import './trace.css';
import { type ReactNode, useMemo } from 'react';
import type { TraceSummary } from '../../app/model/tracing';
import { countOf } from '../../app/wording';
import { runCommand } from '../commands/run';
import { act } from '../store/requests';
import { type SessionView, useSession } from '../store/session';
import { Empty } from '../ui/messages';
import { isTracepoint } from './commands';
import { ExperimentBar } from './experiment-bar';
import { SearchBar } from './search-bar';
import { TraceChart } from './trace-chart';
import { TraceTable } from './trace-table';
import { useChoices, viewOf } from './view';

function Frames({ trace }: { trace: TraceSummary }): ReactNode {
  const filter = useChoices((state) => state.filter);
  const sort = useChoices((state) => state.sort);
  const view = useMemo(() => viewOf(trace, filter, sort), [trace, filter, sort]);
  const example = trace.columns.find(({ numeric }) => numeric)?.name ?? 'frame';
  return (
    <div className="trace-body">
      <div className="trace-list">
        <SearchBar serial={trace.serial} view={view} example={example} />
        <TraceTable key={trace.serial} trace={trace} view={view} />
      </div>
      <TraceChart trace={trace} filter={filter} />
    </div>
  );
}

function stageOf({ experiment, breakpoints }: SessionView) {
  if (experiment?.status?.running) return 'recording';
  if (experiment?.status?.frames)
    return experiment.problem || experiment.status.stop?.reason === 'unseen'
      ? 'not-fetched'
      : 'fetching';
  if (!breakpoints.some(isTracepoint)) return 'no-tracepoint';
  return experiment?.status ? 'no-hit' : 'ready';
}

const WAITING: Record<ReturnType<typeof stageOf>, string> = {
  'no-tracepoint':
    'Right-click a variable and choose Trace This Value. Every value that it takes is recorded, and plotted here.',
  ready: 'Run the program, and what the tracepoints collect is plotted here.',
  recording: 'The frames appear here when the program stops or ends.',
  fetching: 'Fetching the frames…',
  'not-fetched': 'The frames that were recorded could not be fetched.',
  'no-hit':
    'No frame has been recorded. Check that the traced line runs, and that its condition holds.',
};

export function TracePanel(): ReactNode {
  const trace = useSession((state) => state.trace);
  const stage = useSession(stageOf);
  const hasTracepoints = useSession(({ breakpoints }) => breakpoints.some(isTracepoint));
  const earlier = useSession((state) => state.earlierTrace);
  const actions = (
    <span className="inline">
      {stage === 'ready' && (
        <button className="button primary" onClick={() => runCommand('startTracing')}>
          Start Tracing
        </button>
      )}
      {earlier && stage !== 'fetching' && (
        <button className="button" onClick={() => act('showEarlierTrace', true)}>
          Show the Earlier Trace ({countOf(earlier.frames, 'frame')})
        </button>
      )}
    </span>
  );
  return (
    <>
      <ExperimentBar hasTracepoints={hasTracepoints} />
      {trace ? (
        <Frames trace={trace} />
      ) : (
        <div className="trace-body">
          <Empty icon="graph-line" action={actions}>
            {WAITING[stage]}
          </Empty>
        </div>
      )}
    </>
  );
}
