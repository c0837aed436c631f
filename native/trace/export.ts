import { escapedJson, printable } from '../../app/crash-report-text';
import type { ExportFormat, TraceCell } from '../../app/model/tracing';
import type { Column } from './column';
import type { Trace } from './trace';

const CHUNK_LENGTH = 1 << 16;
const OWN_COLUMNS = ['frame', 'tracepoint'];

/** Spreadsheets run a cell that begins so, even past spaces, and even if it is quoted. */
const FORMULA = /^[\s\p{Cc}\p{Cf}]*[=+\-@＝＋－＠]|^[\t\r\n]/u;

function csvText(text: string): string {
  const safe = FORMULA.test(text) && text !== '-inf' ? `'${text}` : text;
  // Quotes tell an empty string from a missing one, and keep it whole where ";" parts the cells.
  return /[",;\t\r\n]|^\s|\s$|^$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

const jsonText = (text: string) => escapedJson(JSON.stringify(text));

/** Most readers of JSON would round an integer beyond 2^53, so that is written as a string. */
function jsonCell({ kind, text }: TraceCell): string {
  if (kind === 'missing') return 'null';
  const wouldRound =
    text.length > 15 && /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text));
  return kind === 'literal' && !wouldRound ? text : jsonText(text);
}

/** Yields the text in pieces, so that no more of it is ever in memory. */
export function* exportText(
  trace: Trace,
  format: ExportFormat,
  frames: Iterable<number>,
  columns: Column[] = trace.columns,
  { isForTerminal = false } = {},
): Generator<string> {
  const isCsv = format === 'csv';
  // A variable may well be called "frame", and an object cannot have a key twice.
  const keys = columns.map(({ name }) =>
    isCsv ? ',' : `,${jsonText(OWN_COLUMNS.includes(name) ? `(${name})` : name)}:`,
  );
  // CSV has no escapes, so a file gets control characters as they are. A terminal would obey them.
  const quoted = isForTerminal ? (text: string) => csvText(printable(text)) : csvText;
  const csvCell = ({ kind, text }: TraceCell) =>
    kind === 'literal' ? text : kind === 'text' ? quoted(text) : '';
  const cellText = isCsv ? csvCell : jsonCell;
  const header = [...OWN_COLUMNS, ...columns.map(({ name }) => quoted(name))];
  let text = isCsv ? `${header.join(',')}\n` : '';
  for (const frame of frames) {
    const { tracepoint } = trace.siteOf(frame);
    text += isCsv ? `${frame},${tracepoint}` : `{"frame":${frame},"tracepoint":${tracepoint}`;
    for (let at = 0; at < columns.length; at++)
      text += keys[at]! + cellText(trace.cell(columns[at]!, frame));
    text += isCsv ? '\n' : '}\n';
    if (text.length < CHUNK_LENGTH) continue;
    yield text;
    text = '';
  }
  yield text;
}
