import { type RefObject, useCallback, useEffect, useState } from 'react';
import { ROW_HEIGHT } from '../ui/tree';

/** Chromium lays out nothing much taller, so past this a pixel of scrolling is several of rows. */
const TALLEST = 16_000_000;

/** Which rows of a table of any length are in sight. Its header takes the height of one. */
export function useRowWindow(scroller: RefObject<HTMLElement | null>, total: number) {
  const [{ top, height }, setBox] = useState({ top: 0, height: 0 });
  const visible = Math.max(1, Math.floor(height / ROW_HEIGHT) - 1);
  const hidden = Math.max(0, total - visible);
  const range = Math.min(TALLEST, hidden * ROW_HEIGHT);

  useEffect(() => {
    const element = scroller.current!;
    const measure = () => setBox({ top: element.scrollTop, height: element.clientHeight });
    const resizing = new ResizeObserver(measure);
    resizing.observe(element);
    element.addEventListener('scroll', measure);
    return () => {
      resizing.disconnect();
      element.removeEventListener('scroll', measure);
    };
  }, [scroller]);

  const reveal = useCallback(
    (row: number) => {
      const element = scroller.current;
      if (!element || range === 0) return;
      const first = Math.round((element.scrollTop / range) * hidden);
      const wanted = Math.max(Math.min(first, row), row - visible + 1);
      const isFar = Math.abs(wanted - first) > visible;
      if (wanted !== first)
        element.scrollTop = ((isFar ? row - (visible >> 1) : wanted) / hidden) * range;
    },
    [scroller, range, hidden, visible],
  );
  const first = range && Math.min(hidden, Math.round((top / range) * hidden));
  return { first, visible, height, range, reveal };
}
