import './plot.css';
import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from 'react';
import { useAppearance } from '../ui/theme';
import { Chart, colourOf } from './chart';
import type { Numbers } from './decimate';

export interface Series {
  label: string;
  values: Numbers;
}

interface Props {
  /** Its accessible name. */
  label: string;
  /** Memoised, and all of one length. */
  series: Series[];
  /** Ascending. Without it, a point's x is its index. */
  x?: Numbers;
  /** Names a point in the legend, as in "Frame 12". */
  describe: (index: number) => string;
  bars?: boolean;
  /** The index of a point to mark. */
  marker?: number;
  onPick?: (index: number) => void;
}

const KEYS = 'Drag or scroll to zoom; Shift scrolls sideways. Keys: + and − zoom, 0 shows all.';

const shortNumber = (value: number | undefined) =>
  value === undefined || Number.isNaN(value)
    ? '–'
    : String(Number.isInteger(value) ? value : Number(value.toPrecision(7)));

/** A zoomable plot of any number of points. It fills its parent, a flex container. */
export function Plot({
  label,
  series,
  x,
  describe,
  bars = false,
  marker,
  onPick,
}: Props): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const pick = useRef(onPick);
  const dark = useAppearance((state) => state.dark);
  const [chart, setChart] = useState<{ drawn: Chart; seriesCount: number }>();
  const [hovered, onHover] = useState<number>();
  const [isZoomed, onZoom] = useState(false);
  const seriesCount = series.length;
  const count = series[0]?.values.length ?? 0;
  const drawn = chart?.seriesCount === seriesCount ? chart.drawn : undefined;

  useEffect(() => {
    pick.current = onPick;
  });
  useEffect(() => {
    const events = { onHover, onZoom, onPick: (index: number) => pick.current?.(index) };
    const created = new Chart(host.current!, seriesCount, bars, events);
    setChart({ drawn: created, seriesCount });
    return () => created.dispose();
  }, [seriesCount, bars, dark]);
  useEffect(
    () => drawn?.setPoints({ x, series: series.map(({ values }) => values) }),
    [drawn, x, series],
  );
  useEffect(() => drawn?.setMarker(marker), [drawn, marker]);

  const onKeyDown = (event: KeyboardEvent) => {
    if (!drawn || event.ctrlKey || event.metaKey) return;
    const [first, last] = drawn.span;
    const about = marker === undefined ? 0.5 : (marker - first) / Math.max(1, last - first);
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (event.key === '+' || event.key === '=') drawn.move(0.5, about);
    else if (event.key === '-') drawn.move(2, about);
    else if (event.key === '0') drawn.show(undefined);
    else if (!step) return;
    else if (event.shiftKey || !onPick) drawn.move(1, 0.5, step / 4);
    else onPick(marker === undefined ? first : Math.max(0, Math.min(count - 1, marker + step)));
    event.preventDefault();
  };

  const read = [hovered, marker].find((index) => index !== undefined && index < count);
  return (
    <div className="plot" role="figure" aria-label={label}>
      <div className="plot-legend">
        {series.map(({ label: name, values }, at) => (
          <span key={name} className="inline">
            <i style={{ background: `var(--${colourOf(at)})` }} />
            <span className="clip code">{name}</span>{' '}
            {read !== undefined && <b className="code">{shortNumber(values[read])}</b>}{' '}
          </span>
        ))}
        <span className="spacer" />
        <span className="clip muted" title={KEYS}>
          {read === undefined ? 'Drag or scroll to zoom' : describe(read)}
        </span>
        {isZoomed && (
          <button className="link" onClick={() => drawn?.show(undefined)}>
            Show all
          </button>
        )}
      </div>
      <div
        ref={host}
        className="plot-area"
        role="application"
        aria-label={`${label}. ${KEYS}`}
        tabIndex={0}
        onKeyDown={onKeyDown}
      />
    </div>
  );
}
