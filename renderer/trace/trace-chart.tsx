import { type ReactNode, useCallback, useMemo } from 'react';
import type { ColumnStatistics, TraceSummary } from '../../app/model/tracing';
import { indexNearest } from '../plot/decimate';
import { Plot } from '../plot/plot';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { MenuButton } from '../ui/menu-button';
import { Empty } from '../ui/messages';
import { showTraceFrame } from './commands';
import { plottedIn, useChoices } from './view';

const MOST_SERIES = 6;

const rounded = (value: number) => String(Number(value.toPrecision(6)));
/** An integer stays whole and exact. */
const shortened = (text: string) =>
  /^-?\d+\.\d{6,}(e|$)/.test(text) ? rounded(Number(text)) : text;

function Lines({
  trace,
  filter,
  columns,
}: {
  trace: TraceSummary;
  filter: string;
  columns: number[];
}): ReactNode {
  const shown = useSession((state) => state.traceFrame);
  const { value, error } = useQuery(
    useCallback(async () => {
      const { frames, series } = await request('traceSeries', {
        serial: trace.serial,
        filter,
        columns,
      });
      return {
        frames,
        series: series.map((values, at) => ({ label: trace.columns[columns[at]!]!.name, values })),
      };
    }, [trace, filter, columns]),
  );
  if (!value?.frames.length)
    return (error ?? value) && <Empty>{error ?? 'No frame has a number to plot.'}</Empty>;
  const { frames, series } = value;
  const nearest = shown === null ? undefined : indexNearest({ x: frames, series: [frames] }, shown);
  return (
    <Plot
      label="Plot"
      series={series}
      x={frames}
      describe={(index) => `Frame ${frames[index]?.toLocaleString('en')}`}
      marker={nearest !== undefined && frames[nearest] === shown ? nearest : undefined}
      onPick={(index) => reportFailure(showTraceFrame(frames[index]!))}
    />
  );
}

function Histogram({ histogram }: Pick<ColumnStatistics, 'histogram'>): ReactNode {
  const { start, width, counts, isWhole } = histogram;
  const series = useMemo(() => [{ label: 'frames', values: counts }], [counts]);
  const span = isWhole ? width - 1 : width;
  const x = useMemo(
    () => counts.map((_, bin) => start + bin * width + span / 2),
    [counts, start, width, span],
  );
  const describe = (bin: number) => {
    const ends = [start + bin * width, start + bin * width + span].map(isWhole ? String : rounded);
    return [...new Set(ends)].join(' to ');
  };
  return <Plot label="Histogram" series={series} x={x} describe={describe} bars />;
}

/** A column as a plot or a histogram, over its statistics. Both follow the filter. */
export function TraceChart({ trace, filter }: { trace: TraceSummary; filter: string }): ReactNode {
  const plotted = useChoices((state) => state.plotted);
  const chart = useChoices((state) => state.chart);
  const columns = useMemo(() => plottedIn(trace, plotted), [trace, plotted]);
  const [column] = columns;
  const { serial } = trace;
  const { value: statistics } = useQuery(
    useMemo(
      () =>
        column === undefined
          ? undefined
          : () => request('traceStatistics', { serial, filter, column }),
      [serial, filter, column],
    ),
  );
  if (column === undefined) {
    return (
      <div className="trace-chart">
        <Empty icon="graph-line">Collect a number, and it is plotted here.</Empty>
      </div>
    );
  }

  const names = columns.map((index) => trace.columns[index]!.name);
  const numeric = trace.columns.flatMap(({ name, numeric }) => (numeric ? name : []));
  const comparisons = () =>
    numeric
      .filter((name) => name !== names[0])
      .map((name) => {
        const checked = names.includes(name);
        const changed = checked ? names.filter((other) => other !== name) : [...names, name];
        const disabledBecause = changed.length > MOST_SERIES ? `${MOST_SERIES} at most` : undefined;
        return {
          label: name,
          checked,
          disabledBecause,
          run: () => useChoices.setState({ plotted: changed, chart: 'plot' }),
        };
      });
  const figures = statistics && [
    { name: 'Count', text: statistics.count.toLocaleString('en') },
    ...statistics.figures,
  ];

  return (
    <div className="trace-chart">
      <div className="panel-bar">
        <select
          className="input code"
          aria-label="Value to plot"
          value={names[0]}
          onChange={({ target }) => useChoices.setState({ plotted: [target.value] })}
        >
          {numeric.map((name) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
        <MenuButton
          icon="add"
          label="Plot Another Value"
          disabledBecause={numeric.length > 1 ? undefined : 'Only one number was collected'}
          entries={() => [comparisons()]}
        />
        <span className="spacer" />
        <span className="chart-kinds" role="group" aria-label="Chart">
          {(['plot', 'histogram'] as const).map((kind) => (
            <button
              key={kind}
              aria-pressed={chart === kind}
              onClick={() => useChoices.setState({ chart: kind })}
            >
              {kind === 'plot' ? 'Plot' : 'Histogram'}
            </button>
          ))}
        </span>
      </div>
      <div className="trace-canvas">
        {chart === 'plot' ? (
          <Lines trace={trace} filter={filter} columns={columns} />
        ) : statistics?.count ? (
          <Histogram histogram={statistics.histogram} />
        ) : (
          statistics && <Empty>No frame has a number to count.</Empty>
        )}
      </div>
      <div role="group" aria-label="Statistics">
        <dl className="trace-statistics">
          {figures?.map(({ name, text }) => (
            <div key={name} title={text}>
              <dt className="muted">{name}</dt> <dd className="code">{shortened(text)}</dd>{' '}
            </div>
          ))}
        </dl>
      </div>
    </div>
  );
}
