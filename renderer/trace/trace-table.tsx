import {
  type KeyboardEvent,
  type ReactNode,
  useCallback,
  useEffect,
  useId,
  useMemo,
  useRef,
  useState,
} from 'react';
import type { TraceRow, TraceSummary, TraceView } from '../../app/model/tracing';
import { reportFailure, request } from '../store/requests';
import { useSession } from '../store/session';
import { useQuery } from '../store/use-query';
import { copyText } from '../ui/clipboard';
import { Icon } from '../ui/icon';
import { Empty } from '../ui/messages';
import { showTraceFrame } from './commands';
import { useRowWindow } from './use-row-window';
import { plottedIn, useChoices } from './view';

const PAGE = 50;
const CHARACTER_WIDTH = 7.3;
const NO_ROWS: TraceRow[] = [];

function Header({ trace, view }: { trace: TraceSummary; view: TraceView }): ReactNode {
  const cell = (sortBy: TraceView['sortBy'], title: string, isLeft: boolean) => {
    const isSorted = view.sortBy === sortBy;
    const by = typeof sortBy === 'string' ? sortBy : { column: title };
    const sort = () =>
      useChoices.setState({ sort: { by, descending: isSorted && !view.descending } });
    return (
      <span
        key={sortBy}
        role="columnheader"
        aria-sort={isSorted ? (view.descending ? 'descending' : 'ascending') : undefined}
      >
        <button className={isLeft ? 'left' : ''} title={`Sort by ${title}`} onClick={sort}>
          <span className="clip">{title}</span>
          {isSorted && <Icon name={view.descending ? 'chevron-down' : 'chevron-up'} />}
        </button>
      </span>
    );
  };
  return (
    <div role="row" aria-rowindex={1} className="trace-row trace-header">
      {cell('frame', 'Frame', false)}
      {trace.columns.map(({ name, numeric }, index) => cell(index, name, !numeric))}
      {cell('tracepoint', 'Tracepoint', true)}
    </div>
  );
}

/** Columns only ever widen, so that the table keeps still as it scrolls. */
function widened(widths: number[], rows: TraceRow[]): number[] {
  return widths.map((width, at) =>
    Math.min(40, Math.max(width, ...rows.map(({ cells }) => cells[at]!.text.length))),
  );
}

/** Has a key for each trace. */
export function TraceTable({ trace, view }: { trace: TraceSummary; view: TraceView }): ReactNode {
  const { serial, columns } = trace;
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const shown = useSession((state) => state.traceFrame);
  const [total, setTotal] = useState(trace.frames);
  const [widths, setWidths] = useState(() => columns.map(({ name }) => name.length + 2));
  const { first, visible, height, range, reveal } = useRowWindow(scroller, total);
  const from = Math.max(0, Math.floor(first / PAGE) - 1) * PAGE;
  const count = Math.min(1000, 3 * PAGE + visible);

  const { value: page, error } = useQuery(
    useCallback(async () => {
      const { rows, total: passing } = await request('traceRows', { serial, view, from, count });
      setTotal(passing);
      setWidths((before) => widened(before, rows));
      return { rows, from };
    }, [serial, view, from, count]),
  );
  const { value: active = -1 } = useQuery(
    useCallback(
      () =>
        shown === null
          ? Promise.resolve(-1)
          : request('traceRowOf', { serial, view, frame: shown }),
      [serial, view, shown],
    ),
  );
  useEffect(() => {
    if (active >= 0) reveal(active);
  }, [active, reveal]);

  const plotted = useChoices((state) => plottedIn(trace, state.plotted)[0]);
  const isLoaded = page !== undefined;
  useEffect(() => {
    const headers = scroller.current?.querySelectorAll('[role="columnheader"]');
    if (isLoaded && plotted !== undefined)
      headers?.[plotted + 1]?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }, [plotted, isLoaded]);

  // A key that is held down is ahead of the row that is shown.
  const wanted = useRef<number>(undefined);
  useEffect(() => {
    if (wanted.current === active) wanted.current = undefined;
  }, [active]);
  const moveBy = async (step: number) => {
    const row = Math.max(
      0,
      Math.min(total - 1, (wanted.current ?? (active < 0 ? first - 1 : active)) + step),
    );
    wanted.current = row === active ? undefined : row;
    const [found] = (await request('traceRows', { serial, view, from: row, count: 1 })).rows;
    if (found && (wanted.current ?? row) === row) await showTraceFrame(found.frame);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const steps: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: visible,
      PageUp: -visible,
      Home: -Infinity,
      End: Infinity,
    };
    const current = page?.rows[active - page.from];
    const step = steps[event.key];
    if (step) reportFailure(moveBy(step));
    else if (event.key === 'Escape') reportFailure(showTraceFrame(null));
    else if (event.key === 'c' && (event.ctrlKey || event.metaKey) && current)
      reportFailure(copyText([current.frame, ...current.cells.map(({ text }) => text)].join('\t')));
    else return;
    event.preventDefault();
  };

  // While a jump is on its way, the last rows stay, which is calmer than a blank.
  const start = Math.max(
    0,
    Math.min(first - (page?.from ?? 0), (page?.rows.length ?? 0) - visible),
  );
  const rows = (page?.rows ?? NO_ROWS).slice(start, start + visible + 1);
  const top = (page?.from ?? 0) + start;
  const template = useMemo(() => {
    const pixels = (characters: number) => `${Math.ceil(characters * CHARACTER_WIDTH + 16)}px`;
    return [
      pixels(Math.max(8, String(trace.frames).length)),
      ...widths.map(pixels),
      'minmax(150px, 1fr)',
    ].join(' ');
  }, [trace.frames, widths]);

  return (
    <div className="trace-table-box">
      <div
        ref={scroller}
        className="trace-table"
        role="grid"
        aria-label="Trace frames"
        aria-rowcount={total + 1}
        aria-activedescendant={
          active >= top && active < top + rows.length ? `${id}-${active}` : undefined
        }
        tabIndex={0}
        onKeyDown={onKeyDown}
      >
        <div role="none" className="trace-rows" style={{ height, gridTemplateColumns: template }}>
          <Header trace={trace} view={view} />
          {rows.map(({ frame, tracepoint, place, cells }, at) => (
            <div
              key={at}
              id={`${id}-${top + at}`}
              role="row"
              aria-rowindex={top + at + 2}
              aria-selected={frame === shown}
              className="trace-row"
              onClick={() => reportFailure(showTraceFrame(frame))}
            >
              <span role="gridcell" className="code muted">
                {frame}
              </span>{' '}
              {cells.map(({ kind, text }, column) => (
                <span
                  key={column}
                  role="gridcell"
                  className={`code ${kind} ${columns[column]!.numeric ? '' : 'left'}`}
                  title={text.length > 40 ? text : undefined}
                >
                  {text}{' '}
                </span>
              ))}
              <span role="gridcell" className="left muted">
                {tracepoint} · {place}
              </span>
            </div>
          ))}
        </div>
        <div role="none" style={{ height: range }} />
      </div>
      {(error ?? total === 0) && (
        <Empty>
          {error ?? (view.filter ? 'No frame passes the filter.' : 'No tracepoint was hit.')}
        </Empty>
      )}
    </div>
  );
}
