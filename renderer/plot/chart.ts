import 'uplot/dist/uPlot.min.css';
import uPlot from 'uplot';
import { themeValue } from '../ui/theme';
import {
  type Points,
  type Span,
  countPoints,
  decimate,
  indexNearest,
  moved,
  pointNearest,
  xAt,
} from './decimate';

/** Theme variables, in the order in which series take them. */
const COLOURS = ['accent', 'number', 'string', 'keyword', 'type', 'danger'];
export const colourOf = (series: number) => COLOURS[series % COLOURS.length]!;

const PICK_RADIUS = 6;
const LEAST_DRAG = 5;

export interface ChartEvents {
  onHover(index: number | undefined): void;
  onPick(index: number): void;
  onZoom(isZoomed: boolean): void;
}

/** As many digits as it takes to tell the ticks apart. */
function tickLabels(_chart: uPlot, shown: (number | null)[]): string[] {
  const ticks = shown.filter((tick) => tick !== null);
  const step = Math.abs((ticks[1] ?? 1) - (ticks[0] ?? 0));
  const largest = Math.max(...ticks.map(Math.abs));
  const digits = Math.min(15, Math.max(1, Math.ceil(Math.log10(largest / step)) + 1 || 1));
  const isExtreme = largest >= 1e12 || largest < 1e-4;
  return shown.map((tick) =>
    tick === null
      ? ''
      : isExtreme && tick !== 0
        ? tick.toExponential(digits)
        : tick.toLocaleString('en', { maximumSignificantDigits: digits + 2 }),
  );
}

const wholeOnly = (ticks: number[], applies: boolean) =>
  ticks.map((tick) => (applies && !Number.isInteger(tick) ? null : tick));

/** A span of nothing, or of less than a double can split, would leave uPlot no ticks to draw. */
function valueRange(min: number | null, max: number | null, fromZero: boolean): uPlot.Range.MinMax {
  if (min === null || max === null) return [0, 1];
  const size = Math.max(Math.abs(min), Math.abs(max));
  const margin = Math.max((max - min) * 0.06, size * 1e-9) || 1;
  return [fromZero ? 0 : min - margin, max + margin];
}

/** Draws a zoomable span of some points, of which uPlot sees only as many as there are pixels. */
export class Chart {
  private readonly plot: uPlot;
  private readonly resizing = new ResizeObserver(() => this.fit());
  private points: Points = { series: [] };
  /** Absent while all of the points show. */
  private zoomed?: Span;
  private marker?: number;
  private frame = 0;

  constructor(
    private readonly host: HTMLElement,
    seriesCount: number,
    private readonly bars: boolean,
    private readonly events: ChartEvents,
  ) {
    const line = { stroke: themeValue('border'), width: 1 };
    const axis = {
      stroke: themeValue('muted'),
      font: `11px ${themeValue('font')}`,
      grid: line,
      ticks: { show: false },
      values: tickLabels,
    };
    const series = Array.from({ length: seriesCount }, (_, at): uPlot.Series => {
      const stroke = themeValue(colourOf(at));
      return bars
        ? {
            fill: stroke,
            width: 0,
            points: { show: false },
            paths: uPlot.paths.bars!({ gap: 1, size: [1] }),
          }
        : { stroke, width: 1.25, spanGaps: true, points: { size: 4, fill: stroke, space: 7 } };
    });
    const widest = (labels: string[] | null) => Math.max(...(labels ?? ['']).map((l) => l.length));
    this.plot = new uPlot(
      {
        width: host.clientWidth,
        height: host.clientHeight,
        padding: [8, 18, 0, 0],
        legend: { show: false },
        series: [{}, ...series],
        scales: {
          x: { time: false, range: (_, min, max) => this.xRange(min, max) },
          y: { range: (_, min, max) => valueRange(min, max, bars) },
        },
        axes: [
          { ...axis, size: 24, space: 90, filter: (_, ticks) => wholeOnly(ticks, this.hasWholeXs) },
          {
            ...axis,
            space: 28,
            filter: (_, ticks) => wholeOnly(ticks, bars),
            size: (_, labels) => 16 + 6.6 * widest(labels),
          },
        ],
        cursor: {
          y: false,
          points: { show: false },
          // By default, uPlot swallows a click during which the pointer moved at all.
          drag: { setScale: false, dist: LEAST_DRAG, click: () => {} },
          bind: { dblclick: () => () => (this.show(undefined), null) },
        },
        hooks: { setSelect: [() => this.zoomToSelection()], draw: [() => this.drawMarker()] },
      },
      [[], ...series.map(() => [])],
      host,
    );
    this.listen(this.plot.over);
    this.resizing.observe(host);
  }

  get span(): Span {
    return this.zoomed ?? [0, countPoints(this.points) - 1];
  }

  /** The zoom is kept while the number of points is. */
  setPoints(points: Points): void {
    const isSameLength = countPoints(points) === countPoints(this.points);
    this.points = points;
    this.show(isSameLength ? this.zoomed : undefined);
  }

  /** Marks a point, and brings it into view. */
  setMarker(index: number | undefined): void {
    this.marker = index;
    const [first, last] = this.span;
    if (index === undefined || (index >= first && index <= last)) this.show(this.zoomed);
    else this.move(1, 0.5, (index - (first + last) / 2) / (last - first));
  }

  move(scale: number, about?: number, by?: number): void {
    this.show(moved(this.span, countPoints(this.points), scale, about, by));
  }

  show(span: Span | undefined): void {
    const isAll = !span || span[1] - span[0] >= countPoints(this.points) - 1;
    this.zoomed = isAll ? undefined : span;
    this.events.onZoom(!isAll);
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      const columns = Math.max(100, Math.round(this.host.clientWidth));
      this.plot.setData(decimate(this.points, this.span, columns));
    });
  }

  dispose(): void {
    cancelAnimationFrame(this.frame);
    this.resizing.disconnect();
    this.plot.destroy();
  }

  private get hasWholeXs(): boolean {
    return (
      this.span.every((index) => Number.isInteger(xAt(this.points, index))) &&
      this.span[1] > this.span[0]
    );
  }

  private fit(): void {
    this.plot.setSize({ width: this.host.clientWidth, height: this.host.clientHeight });
    this.show(this.zoomed);
  }

  private xRange(min: number | null, max: number | null): uPlot.Range.MinMax {
    if (min === null || max === null) return [0, 1];
    const [first, last] = this.span;
    if (last <= first) return valueRange(min - 1, max + 1, false);
    const margin = this.bars ? (max - min) / (last - first) / 2 : 0;
    return [min - margin, max + margin];
  }

  private listen(area: HTMLElement): void {
    let pressedAt = 0;
    area.addEventListener('mousedown', ({ clientX }) => (pressedAt = clientX));
    area.addEventListener('mousemove', (event) => this.events.onHover(this.pointAt(event)));
    area.addEventListener('mouseleave', () => this.events.onHover(undefined));
    area.addEventListener('click', (event) => {
      const index = this.pointAt(event);
      const isClick = event.detail < 2 && Math.abs(event.clientX - pressedAt) < LEAST_DRAG;
      if (isClick && index !== undefined) this.events.onPick(index);
    });
    area.addEventListener('wheel', (event) => {
      const { deltaX, deltaY, shiftKey, offsetX } = event;
      event.preventDefault();
      if (shiftKey || Math.abs(deltaX) > Math.abs(deltaY))
        this.move(1, 0.5, (deltaX || deltaY) / area.clientWidth);
      else this.move(2 ** (deltaY / 300), offsetX / area.clientWidth);
    });
  }

  private indexAt(left: number): number {
    return indexNearest(this.points, this.plot.posToVal(left, 'x'));
  }

  /** Where many points share a pixel, a click on a spike should find the spike. */
  private pointAt({ offsetX, offsetY }: MouseEvent): number | undefined {
    const { plot, points } = this;
    if (this.bars) return this.indexAt(offsetX);
    const near: Span = [this.indexAt(offsetX - PICK_RADIUS), this.indexAt(offsetX + PICK_RADIUS)];
    return pointNearest(
      points,
      near,
      (index, value) =>
        Math.abs(plot.valToPos(xAt(points, index), 'x') - offsetX) +
        Math.abs(plot.valToPos(value, 'y') - offsetY),
    );
  }

  private zoomToSelection(): void {
    const { left, width } = this.plot.select;
    if (width < LEAST_DRAG) return;
    this.plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    this.show(moved([this.indexAt(left), this.indexAt(left + width)], countPoints(this.points), 1));
  }

  private drawMarker(): void {
    const { marker, plot, points } = this;
    if (marker === undefined || marker < this.span[0] || marker > this.span[1]) return;
    const { ctx, bbox } = plot;
    const left = plot.valToPos(xAt(points, marker), 'x', true);
    ctx.save();
    ctx.fillStyle = themeValue('current');
    ctx.fillRect(left - devicePixelRatio / 2, bbox.top, devicePixelRatio, bbox.height);
    for (const values of points.series) {
      ctx.beginPath();
      ctx.arc(
        left,
        plot.valToPos(values[marker]!, 'y', true),
        4 * devicePixelRatio,
        0,
        2 * Math.PI,
      );
      ctx.fill();
    }
    ctx.restore();
  }
}
