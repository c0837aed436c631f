import type { SerializedDockview } from 'dockview-react';

type Cell = SerializedDockview['grid']['root'];

/** As shares of the dock. */
export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** Where the source is in a program's first layout. */
export const FIRST_SOURCE_BOX: Box = { left: 0.21, top: 0, width: 0.52, height: 0.71 };

function findSource({ data }: Cell, box: Box, isRow: boolean): Box | undefined {
  if (!Array.isArray(data)) return data.activeView === 'source' ? box : undefined;
  const [edge, side] = isRow ? (['left', 'width'] as const) : (['top', 'height'] as const);
  const shown = data.filter(({ visible }) => visible !== false);
  const total = shown.reduce((sum, { size = 0 }) => sum + size, 0);
  let start = box[edge];
  for (const cell of shown) {
    const length = (box[side] * (cell.size ?? 0)) / total;
    const found = findSource(cell, { ...box, [edge]: start, [side]: length }, !isRow);
    if (found) return found;
    start += length;
  }
  return undefined;
}

/** Where the dock will put the source, worked out without loading it. */
export function sourceBox(savedLayout: unknown): Box {
  try {
    const { root, orientation } = (savedLayout as SerializedDockview).grid;
    const whole = { left: 0, top: 0, width: 1, height: 1 };
    return findSource(root, whole, String(orientation) === 'HORIZONTAL') ?? FIRST_SOURCE_BOX;
  } catch {
    // The dock starts afresh too, when there is no layout or a damaged one.
    return FIRST_SOURCE_BOX;
  }
}
