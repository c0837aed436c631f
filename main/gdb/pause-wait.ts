import { BUSY_AFTER_MS } from './mi/connection';
import type { Emit } from './thread-table';

const PATIENCE_MS = 3000;

/** gdb takes a request to pause at once, whether or not the target ever stops. */
export class PauseWait {
  private timer?: NodeJS.Timeout;
  private shown = false;

  constructor(private readonly emit: Emit) {}

  begin(isLocal: boolean): void {
    const message = isLocal
      ? 'The program has not paused. It may be stuck in the kernel; wait, or use Stop.'
      : 'The server has not answered Pause. Check the link and the server, or use Stop to drop the connection.';
    const giveUp = () => {
      this.end();
      this.emit({ type: 'notice', severity: 'warning', message });
    };
    this.timer ??= setTimeout(() => {
      this.shown = true;
      this.emit({ type: 'busy', activity: 'Pausing' });
      this.timer = setTimeout(giveUp, PATIENCE_MS).unref();
    }, BUSY_AFTER_MS).unref();
  }

  end(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.shown) this.emit({ type: 'busy', activity: null });
    this.shown = false;
  }
}
