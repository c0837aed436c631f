import { linesIn, movedFrom, requestedLine } from '../../app/breakpoint-rules';
import type { Breakpoint } from '../../app/model/breakpoints';
import { type Mark, explain, markOf } from '../breakpoints/marks';

export interface GutterLine {
  mark: Mark;
  note: string;
  breakpoints: Breakpoint[];
}

/** Where breakpoints share a line, the first of these is shown. */
const PRECEDENCE: Mark[] = [
  'bound',
  'conditional',
  'log',
  'trace',
  'pending',
  'gone',
  'disabled',
  'moved',
];

export function gutterOf(path: string, breakpoints: Breakpoint[]): Map<number, GutterLine> {
  const gutter = new Map<number, GutterLine>();
  const put = (line: number, mark: Mark, note: string, breakpoint: Breakpoint) => {
    const other = gutter.get(line);
    gutter.set(line, {
      mark: other && PRECEDENCE.indexOf(other.mark) < PRECEDENCE.indexOf(mark) ? other.mark : mark,
      note: other ? `${other.note}\n${note}` : note,
      breakpoints: [...(other?.breakpoints ?? []), breakpoint],
    });
  };
  for (const breakpoint of breakpoints) {
    const lines = linesIn(path, breakpoint);
    const switchedOn = new Set(
      breakpoint.locations.flatMap((at) => (at.enabled && at.file === path ? at.line : [])),
    );
    for (const line of lines) {
      const allOff =
        breakpoint.locations.length > 0 && !breakpoint.pending && !switchedOn.has(line);
      put(line, allOff ? 'disabled' : markOf(breakpoint), explain(breakpoint), breakpoint);
    }
    const asked = movedFrom(breakpoint);
    if (asked && lines[0] && requestedLine(breakpoint.definition)?.file === path) {
      put(
        asked,
        'moved',
        `This line has no code, so gdb moved breakpoint ${breakpoint.id} to line ${lines[0]}.`,
        breakpoint,
      );
    }
  }
  return gutter;
}
