import type { TraceStatus } from '../../app/model/tracing';

export const MEGABYTE = 1 << 20;
/** Collecting a local stores every register too, which on x86-64 is most of this. */
const USUAL_FRAME_BYTES = 2450;

export const megabytes = (bytes: number) =>
  `${(bytes / MEGABYTE).toLocaleString('en', { maximumFractionDigits: bytes < MEGABYTE ? 2 : 1 })} MB`;

/** Goes by the frames that have been recorded, where there are any. */
export function capacityOf(bytes: number, status: TraceStatus | undefined): string {
  const measured = status?.frames ? status.bufferUsed / status.frames : 0;
  const count = Math.floor(bytes / (measured || USUAL_FRAME_BYTES));
  const kind = measured ? 'like the last' : 'that collect a local';
  return `about ${count.toLocaleString('en', { maximumSignificantDigits: 2 })} frames ${kind}`;
}
