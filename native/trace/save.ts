import { TRACE_MAGIC, originLines, originOf } from './description';
import type { Trace } from './trace';

const CHUNK_SIZE = 1 << 20;
const END_MARK = new Uint8Array(4);

function* copiedFrames({ description, source, end }: Trace): Generator<Uint8Array> {
  for (let offset = description.size; offset < end; offset += CHUNK_SIZE)
    yield source.read(offset, Math.min(CHUNK_SIZE, end - offset));
}

function* fittedFrames(trace: Trace): Generator<Uint8Array> {
  for (let frame = 0; frame < trace.count; frame++) {
    trace.visit(frame);
    yield trace.raw.fitted();
  }
}

/** The trace's whole frames in gdb's format, with a note of which program they are of. */
export function* traceFileOf(trace: Trace): Generator<Uint8Array> {
  const { description, origin } = trace;
  const lines = [...description.lines];
  if (origin && !originOf(description)) {
    if (!description.targetXml) lines.push('tdesc <target/>');
    lines.push(...originLines(origin));
  }
  yield Buffer.from(`${TRACE_MAGIC}${lines.join('\n')}\n\n`, 'latin1');
  yield* trace.hasMisfits ? fittedFrames(trace) : copiedFrames(trace);
  yield END_MARK;
}
