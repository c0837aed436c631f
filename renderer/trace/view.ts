import { create } from 'zustand';
import type { TraceSummary, TraceView } from '../../app/model/tracing';
import { followSession } from '../store/session';

/** Columns go by their names here, so that the choices carry over to the next run's trace. */
interface Choices {
  filter: string;
  sort: { by: 'frame' | 'tracepoint' | { column: string }; descending: boolean };
  /** The first is the one that the statistics and the histogram are of. */
  plotted: string[];
  chart: 'plot' | 'histogram';
}

const USUAL: Choices = {
  filter: '',
  sort: { by: 'frame', descending: false },
  plotted: [],
  chart: 'plot',
};

export const useChoices = create<Choices>(() => USUAL);

followSession((now, before) => {
  if (now.targetSerial !== before.targetSerial) useChoices.setState(USUAL);
});

export function viewOf(
  { columns }: TraceSummary,
  filter: string,
  { by, descending }: Choices['sort'],
): TraceView {
  const sortBy = typeof by === 'string' ? by : columns.findIndex(({ name }) => name === by.column);
  return { filter, sortBy: sortBy === -1 ? 'frame' : sortBy, descending };
}

/** The indexes of the columns to plot: those chosen, or else the first that has numbers. */
export function plottedIn({ columns }: TraceSummary, names: string[]): number[] {
  const chosen = names.map((wanted) =>
    columns.findIndex(({ name, numeric }) => numeric && name === wanted),
  );
  const present = chosen.filter((index) => index >= 0);
  return present.length > 0
    ? present
    : [columns.findIndex(({ numeric }) => numeric)].filter((index) => index >= 0);
}
