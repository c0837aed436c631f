import { type ReactNode, useMemo } from 'react';
import { StaleError } from '../../app/errors';
import type { Variable } from '../../app/model/variables';
import type { StackRow } from '../stack/stack-rows';
import { ask } from '../store/answers';
import { useQuery } from '../store/use-query';
import { updateView, useView } from '../store/view';
import { IconButton } from '../ui/icon-button';

type FrameArguments = Map<string, Variable[]>;

const MOST_REMEMBERED = 2000;

/** Until a frame's are read again it keeps the last ones, so that rows do not jump at each step. */
const remembered: FrameArguments = new Map();

const keyOf = (row: StackRow & { kind: 'frame' }) => `${row.key} ${row.frame.function}`;

export const toggleStackArguments = () =>
  updateView({ stackArguments: !useView.getState().stackArguments });

export async function argumentsOf(
  generation: number,
  threadId: number,
  level: number,
): Promise<Variable[]> {
  const locals = await ask('locals', { generation, frame: { threadId, level } }).catch(
    (error: unknown) => {
      if (error instanceof StaleError) throw error;
      return [];
    },
  );
  return locals.filter(({ argument }) => argument);
}

function withArguments(rows: StackRow[], known: FrameArguments | undefined): StackRow[] {
  if (!known) return rows;
  return rows.flatMap((row): StackRow[] => {
    if (row.kind !== 'frame') return [row];
    const { threadId, frame, depth } = row;
    const variables = known.get(keyOf(row)) ?? [];
    return [
      row,
      ...variables.map((variable, at): StackRow => ({
        kind: 'argument',
        key: `${row.key} ${at}`,
        depth: depth + 1,
        threadId,
        frame,
        variable,
      })),
    ];
  });
}

/** Adds each frame's arguments below it, if they are wanted. Only those of frames in sight are read. */
export function useStackArguments(
  rows: StackRow[],
  generation: number,
  first: number,
  last: number,
): StackRow[] {
  const isWanted = useView((view) => !!view.stackArguments);
  const load = useMemo(() => {
    if (!isWanted) return undefined;
    return async () => {
      if (remembered.size > MOST_REMEMBERED) remembered.clear();
      // A frame's row may be just out of sight while its arguments are not.
      const shown = withArguments(rows, remembered).slice(first, last + 1);
      const places = new Set(shown.flatMap((row) => ('frame' in row ? row.frame : [])));
      for (const row of rows) {
        if (row.kind !== 'frame' || !places.has(row.frame) || !row.frame.file) continue;
        remembered.set(keyOf(row), await argumentsOf(generation, row.threadId, row.frame.level));
      }
      return new Map(remembered);
    };
  }, [isWanted, rows, generation, first, last]);
  const { value } = useQuery(load);
  return useMemo(() => withArguments(rows, isWanted ? value : undefined), [rows, isWanted, value]);
}

export function StackActions(): ReactNode {
  const isOn = useView((view) => !!view.stackArguments);
  return (
    <IconButton
      icon="list-tree"
      label={isOn ? 'Hide Arguments' : 'Show Arguments'}
      className={isOn ? 'on' : ''}
      onPress={toggleStackArguments}
    />
  );
}
