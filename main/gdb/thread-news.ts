import type { ThreadTable } from './thread-table';

/** A program that starts thousands of threads would otherwise send the whole list for each. */
const CROWD_EVERY_MS = 250;

/** Publishes the threads between stops, except while a stop that will bring them is held back. */
export class ThreadNews {
  private timer?: NodeJS.Timeout;
  private listing?: { isOutdated: boolean };

  constructor(
    private readonly table: ThreadTable,
    private readonly isHeld: () => boolean,
  ) {}

  publish(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (!this.isHeld()) this.table.publish();
  }

  /** For a thread that has come or gone. */
  publishChurn(): void {
    // After the last, the end of the process follows, and comes with its reason.
    if (!this.table.isLive) return;
    if (!this.table.isCrowded) return this.publish();
    this.timer ??= setTimeout(() => this.publish(), CROWD_EVERY_MS).unref();
  }

  async publishPrograms(): Promise<void> {
    // Breakpoint commands can stop and resume thousands of times a second.
    if (this.listing) return void (this.listing.isOutdated = true);
    const listing = (this.listing = { isOutdated: false });
    await this.table.refreshPrograms().finally(() => (this.listing = undefined));
    this.publish();
    // gdb may have written its list just before the stop that asked for another.
    if (listing.isOutdated) await this.publishPrograms();
  }
}
