import type { TraceStatus, TraceStop } from '../../../app/model/tracing';
import { numberOf, textOf } from '../mi/fields';
import type { MiTuple } from '../mi/parser';

function parseStop(data: MiTuple): TraceStop | undefined {
  const reason = textOf(data, 'stop-reason');
  const tracepoint = numberOf(data, 'stopping-tracepoint') ?? 0;
  if (reason === 'passcount') return { reason, tracepoint };
  if (reason === 'error')
    return { reason, tracepoint, message: textOf(data, 'error-description') ?? '' };
  const isPlain = reason === 'request' || reason === 'overflow' || reason === 'disconnection';
  return isPlain ? { reason } : undefined;
}

/** Reads `-trace-status`. Undefined if the target has had no experiment. */
export function parseStatus(data: MiTuple): TraceStatus | undefined {
  const running = data.running === '1';
  const stop = running ? undefined : parseStop(data);
  if (!running && !stop) return undefined;
  const frames = numberOf(data, 'frames') ?? 0;
  const bufferSize = numberOf(data, 'buffer-size') ?? 0;
  return {
    running,
    frames,
    created: numberOf(data, 'frames-created') ?? frames,
    bufferSize,
    bufferUsed: bufferSize - (numberOf(data, 'buffer-free') ?? bufferSize),
    stop,
  };
}
