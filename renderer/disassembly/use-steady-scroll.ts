import { type RefObject, useCallback, useEffect, useLayoutEffect, useRef } from 'react';
import { ROW_HEIGHT } from '../ui/tree';
import { type CodeRow, rowOfAddress } from './rows';
import type { Goal } from './use-listing';

/** How many rows to keep in sight past the goal. */
const MARGIN = 2;

export interface Viewport {
  rows: CodeRow[];
  scrollTop: number;
}

export function firstInSight({ rows, scrollTop }: Viewport): number {
  const top = Math.floor(scrollTop / ROW_HEIGHT);
  return rows.findIndex(({ kind }, at) => at >= top && kind === 'instruction');
}

/** Puts a row a third of the way down. */
const topFor = (row: number, height: number) =>
  (row - Math.floor(height / ROW_HEIGHT / 3)) * ROW_HEIGHT;

/** Holds the code still as rows come and go around it, and brings each new goal into sight. */
export function useSteadyScroll(
  host: RefObject<HTMLElement | null>,
  viewportRef: RefObject<Viewport>,
  rows: CodeRow[],
  goal: Goal | undefined,
): () => void {
  const reached = useRef<Goal>(undefined);

  useLayoutEffect(() => {
    const scroller = host.current?.querySelector('.tree');
    if (!scroller) return;
    const before = viewportRef.current;
    const was = firstInSight(before);
    const now = rowOfAddress(rows, before.rows[was]?.instruction.address);
    let top = before.scrollTop + (now - was) * ROW_HEIGHT;

    const wanted = goal === reached.current && now >= 0 ? -1 : rowOfAddress(rows, goal?.address);
    const height = scroller.clientHeight;
    const offset = wanted * ROW_HEIGHT - top;
    const isInSight = now >= 0 && offset >= 0 && offset <= height - (MARGIN + 1) * ROW_HEIGHT;
    if (wanted >= 0 && !isInSight) top = topFor(wanted, height);
    if (wanted >= 0) reached.current = goal;

    scroller.scrollTop = top;
    viewportRef.current = { rows, scrollTop: scroller.scrollTop };
    // The list would otherwise learn of it a frame late, and draw that frame blank.
    queueMicrotask(() => scroller.dispatchEvent(new Event('scroll')));
  }, [host, viewportRef, rows, goal]);

  // A panel that opens below must not push the goal out of sight.
  useEffect(() => {
    const scroller = host.current?.querySelector('.tree');
    if (!scroller) return undefined;
    let height = scroller.clientHeight;
    const observer = new ResizeObserver(() => {
      const { rows: shown, scrollTop } = viewportRef.current;
      const row = rowOfAddress(shown, reached.current?.address);
      const bottom = (row + 1) * ROW_HEIGHT - scrollTop;
      const wasInSight = bottom <= height;
      height = scroller.clientHeight;
      if (wasInSight && bottom > height) scroller.scrollTop = topFor(row, height);
    });
    observer.observe(scroller);
    return () => observer.disconnect();
  }, [host, viewportRef]);

  return useCallback(() => {
    viewportRef.current.scrollTop = host.current?.querySelector('.tree')?.scrollTop ?? 0;
  }, [host, viewportRef]);
}
