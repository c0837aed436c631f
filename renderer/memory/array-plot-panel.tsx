import './memory.css';
import { type ReactNode, useMemo, useState } from 'react';
import type { ArrayNumbers } from '../../app/model/machine';
import { shortName } from '../../app/names';
import { countOf } from '../../app/wording';
import { Plot } from '../plot/plot';
import { request } from '../store/requests';
import { useQuery } from '../store/use-query';
import { useStop } from '../store/use-stop';
import { BarSelect } from '../ui/bar-select';
import { Empty } from '../ui/messages';
import { ExpressionInput } from './expression-input';
import { usePlotted } from './memory-state';

const STYLES = { line: 'Line', bars: 'Bars' };

const short = (value: number) => (Number.isInteger(value) ? value : Number(value.toPrecision(6)));

function summarise({ values, total, type }: ArrayNumbers): string {
  let [least, most, sum, count] = [Infinity, -Infinity, 0, 0];
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    [least, most] = [Math.min(least, value), Math.max(most, value)];
    sum += value;
    count++;
  }
  const amount = countOf(values.length, 'element');
  const whole = total === undefined ? '' : ` of ${total.toLocaleString('en')}`;
  return [
    total === values.length ? amount : `The first ${amount}${whole}`,
    shortName(type),
    count > 0 && `min ${short(least)}`,
    count > 0 && `max ${short(most)}`,
    count > 0 && `mean ${short(sum / count)}`,
    count < values.length &&
      `${(values.length - count).toLocaleString('en')} unreadable or not finite`,
  ]
    .filter(Boolean)
    .join(' · ');
}

export function ArrayPlotPanel(): ReactNode {
  const at = useStop();
  const subject = usePlotted();
  const [style, setStyle] = useState<keyof typeof STYLES>('line');
  const [marker, setMarker] = useState<number>();
  const { value, error } = useQuery(
    useMemo(() => {
      if (!at || !subject.expression) return undefined;
      return async () => {
        const numbers = await request('readArray', { ...at, ...subject });
        const values = numbers.values.map((each) => (Number.isFinite(each) ? each : NaN));
        const label = [subject.expression, subject.member].filter(Boolean).join(', ');
        return { subject, summary: summarise(numbers), series: [{ label, values }] };
      };
    }, [at, subject]),
  );
  const shown = value?.subject === subject ? value : undefined;
  const field = (name: keyof typeof subject, label: string, placeholder: string) => (
    <ExpressionInput
      {...{ label, placeholder, value: subject[name] }}
      className={`plot-${name}`}
      onSubmit={(text) => usePlotted.setState({ [name]: text })}
    />
  );
  let whenEmpty = at ? error : 'The plot appears here when the program stops.';
  if (!subject.expression)
    whenEmpty =
      'Give an array, a container, or a pointer and a length. It is plotted at every stop.';
  else if (shown) whenEmpty = `${subject.expression} has no elements.`;

  return (
    <>
      <div className="panel-bar">
        {field('expression', 'Array to plot', 'An array or a pointer')}
        {field('length', 'Length', 'Length')}
        {field('member', 'Member', 'Member')}
        <BarSelect label="Plot style" value={style} choices={STYLES} onChange={setStyle} />
      </div>
      <div className={`memory-body ${shown && !at ? 'outdated' : ''}`}>
        {shown?.series[0]?.values.length ? (
          <>
            <Plot
              key={subject.expression}
              label={`Plot of ${subject.expression}`}
              series={shown.series}
              describe={(index) => `[${index}]`}
              bars={style === 'bars'}
              marker={marker}
              onPick={setMarker}
            />
            <div className="cursor-line muted" role="status" aria-label="Array summary">
              <span className="clip">{shown.summary}</span>
            </div>
          </>
        ) : (
          whenEmpty && <Empty icon="graph-line">{whenEmpty}</Empty>
        )}
      </div>
    </>
  );
}
