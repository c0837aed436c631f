import { z } from 'zod';
import { placeSchema, sourceLineSchema } from '../model/breakpoints';
import { text } from '../model/target';
import {
  type ColumnStatistics,
  EXPORT_FORMATS,
  FIND_KINDS,
  MOST_TRACED_LINES,
  type TraceRow,
  type TraceScope,
  traceSettingsSchema,
  traceViewSchema,
} from '../model/tracing';
import { index, none, pageSize } from './fields';

const serial = index;
const view = traceViewSchema;
const places = z.array(placeSchema).max(MOST_TRACED_LINES);

export const tracingRequests = {
  traceValue: sourceLineSchema.extend({ expression: text.min(1) }),
  /** Changes the tracepoints that have the ids, adds one at each place, and makes them all alike. */
  saveTracepoints: z.object({
    ids: z.array(z.int()),
    places,
    condition: text,
    passCount: index.max(2 ** 31 - 1),
    fast: z.boolean(),
    actions: z.array(text),
  }),
  traceScope: places,
  checkTraceExpression: z.object({
    places,
    expression: text,
    kind: z.enum(['collect', 'teval']),
    /** State variables that saving the tracepoint will make. */
    planned: z.array(text).optional(),
  }),
  startTracing: none,
  stopTracing: none,
  fetchTrace: none,
  setTraceSettings: traceSettingsSchema,
  openTraceDemo: none,

  traceRows: z.object({ serial, view, from: index, count: pageSize }),
  traceRowOf: z.object({ serial, view, frame: index }),
  traceSeries: z.object({ serial, filter: text, columns: z.array(index).max(16) }),
  traceStatistics: z.object({ serial, filter: text, column: index }),
  /** Shows the next match after the frame that is shown, going round at the end. */
  findTraceFrame: z.object({
    serial,
    view,
    kind: z.enum(FIND_KINDS),
    text,
    backwards: z.boolean(),
  }),
  /** False goes back to the latest run's. */
  showEarlierTrace: z.boolean(),
  /** Null goes back to the program. */
  showTraceFrame: z.object({ serial, frame: index.nullable() }),
  saveTrace: z.object({
    serial,
    view,
    path: text.min(1),
    format: z.enum(['trace', 'ctf', ...EXPORT_FORMATS]),
  }),
};

export interface TracingReplies {
  /** The remark says where the value is traced. */
  traceValue: { column: string; remark: string };
  traceScope: TraceScope;
  traceRows: { rows: TraceRow[]; total: number };
  /** -1 if the filter hides the frame. */
  traceRowOf: number;
  /** Only the frames in which one of the columns has a number. */
  traceSeries: { frames: Uint32Array; series: Float64Array[] };
  traceStatistics: ColumnStatistics;
}
