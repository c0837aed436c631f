import './plain-lines.css';

/** As in the editor, so that no line moves when it takes over. */
const LINE_HEIGHT = 20;
const MOST_LINES = 120;
const MOST_COLUMNS = 300;

function column(lines: (string | number)[]): HTMLElement {
  return Object.assign(document.createElement('pre'), { textContent: lines.join('\n') });
}

/** Fills an element of class `plain-lines` with the part of a file around one line. */
export function drawPlainLines(view: HTMLElement, text: string, line: number): void {
  const first = Math.max(0, line - MOST_LINES / 2);
  const lines = text.split('\n', first + MOST_LINES).slice(first);
  const code = column(lines.map((whole) => whole.slice(0, MOST_COLUMNS)));
  code.setAttribute('elementtiming', 'source');
  view.replaceChildren(column(lines.map((_, at) => first + at + 1)), code);
  const isInSight = line * LINE_HEIGHT < view.clientHeight;
  view.scrollTop = isInSight ? 0 : (line - first - 0.5) * LINE_HEIGHT - view.clientHeight / 2;
}
