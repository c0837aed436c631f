import { countOf } from '../../app/wording';
import { BUSY_AFTER_MS, type MiConnection } from './mi/connection';
import type { Emit, ThreadTable } from './thread-table';

const SHOWN_AFTER_MS = 100;
const PATIENCE_MS = 3000;
/** A target that ignored Pause, as a sleeping processor may, can have woken since. */
const LAST_CHANCE_MS = 500;
/** gdb stops threads one by one, and says nothing until the last: 10,000 take it 12 seconds. */
const PATIENCE_PER_THREAD_MS = 3;

/**
 * Shows that a pause is under way, ahead of whatever else gdb is busy with. gdb takes the request
 * at once, whether or not the target ever stops.
 */
export class PauseWait {
  private timer?: NodeJS.Timeout;
  private warning?: string;
  private shown = false;
  private gdbActivity: string | null = null;
  /** When a server was asked to pause, if it has yet to do so. */
  private unansweredSince?: number;

  constructor(
    private readonly gdb: MiConnection,
    private readonly table: ThreadTable,
    private readonly emit: Emit,
  ) {
    gdb.on('busy', (activity) => {
      this.gdbActivity = activity;
      if (!this.shown) emit({ type: 'busy', activity });
    });
  }

  /** How long the program may take to stop. A server's silence since Pause counts against it. */
  patienceLeft(): number {
    const now = performance.now();
    const patience = PATIENCE_MS + PATIENCE_PER_THREAD_MS * this.table.threads.length;
    return Math.max(LAST_CHANCE_MS, patience - (now - (this.unansweredSince ?? now)));
  }

  begin(isLocal: boolean): void {
    const { gdb, table } = this;
    const message = isLocal
      ? 'The program has not paused. It may be stuck in the kernel; wait, or use Stop.'
      : 'The server has not answered Pause. Check the link and the server, or use Stop to drop the connection.';
    const giveUp = () => {
      this.hide();
      this.warning = message;
      this.emit({ type: 'notice', severity: 'warning', message });
    };
    const show = () => {
      this.shown = true;
      const threads = table.isCrowded ? ` ${countOf(table.threads.length, 'thread')}` : '';
      this.emit({ type: 'busy', activity: `Pausing${threads}` });
      this.timer = setTimeout(giveUp, this.patienceLeft()).unref();
    };
    if (!isLocal) this.unansweredSince ??= performance.now();
    // What shows as busy can be cancelled, which a command that has only just begun cannot.
    const hasJustBegun = !gdb.isIdle && !gdb.isBusy;
    this.timer ??= setTimeout(show, hasJustBegun ? BUSY_AFTER_MS : SHOWN_AFTER_MS).unref();
  }

  end(): void {
    if (this.warning) this.emit({ type: 'notice-outdated', message: this.warning });
    this.unansweredSince = this.warning = undefined;
    this.hide();
  }

  private hide(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.shown) this.emit({ type: 'busy', activity: this.gdbActivity });
    this.shown = false;
  }
}
