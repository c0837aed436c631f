import { countOf } from '../../../app/wording';

/** What went away with no last stop at which to fetch the frames. */
export type Casualty = 'gdb' | 'gdbserver' | 'program' | 'connection';

/** Undefined if there is nothing to tell that the status bar does not. */
export function explainLoss(casualty: Casualty, frames: number): string | undefined {
  const lost = `at least ${countOf(frames, 'frame')}`;
  if (casualty === 'gdbserver')
    return `gdbserver ended unexpectedly${frames > 0 ? `, and ${lost} went with it` : ''}. Start again to record anew.`;
  if (frames <= 0) return undefined;
  return {
    gdb: `gdb ended, and ${lost} went with it.`,
    program: `The program ended with no warning, and ${lost} went with it. Set a breakpoint or a pass count before that point.`,
    connection: `The connection to the server closed before ${lost} could be fetched. Turn on disconnected tracing to keep them on a server that lives on.`,
  }[casualty];
}
