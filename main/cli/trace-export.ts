import { pipeline } from 'node:stream/promises';
import { printable } from '../../app/crash-report-text';
import { UserError } from '../../app/errors';
import type { ExportFormat } from '../../app/model/tracing';
import { exportText } from '../../native/trace/export';
import { Trace } from '../../native/trace/trace';

export interface ExportOptions {
  exe: string;
  format: ExportFormat;
  tracepoint?: number;
}

function* framesOf(trace: Trace, tracepoint: number | undefined): Generator<number> {
  for (let frame = 0; frame < trace.count; frame++)
    if (tracepoint === undefined || trace.siteOf(frame).tracepoint === tracepoint) yield frame;
}

export async function exportTrace(path: string, { exe, format, tracepoint }: ExportOptions) {
  const trace = Trace.open(path, { program: exe });
  const numbers = new Set(trace.description.locations.map(({ number }) => number));
  if (tracepoint !== undefined && !numbers.has(tracepoint)) {
    throw new UserError(
      `${path} has no tracepoint ${tracepoint}. Choose among: ${[...numbers].join(', ')}.`,
    );
  }
  for (const warning of trace.warnings) console.error(`faultline: warning: ${printable(warning)}`);
  const columns = tracepoint === undefined ? trace.columns : trace.sites.columnsOf(tracepoint);
  try {
    const frames = framesOf(trace, tracepoint);
    const options = { isForTerminal: process.stdout.isTTY };
    await pipeline(exportText(trace, format, frames, columns, options), process.stdout);
  } catch (error) {
    // A reader that has had enough, as `head` soon has, is no error.
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
  } finally {
    trace.close();
  }
}
