import type { HiddenBreakpoints } from '../breakpoints/hidden';
import type { StopMonitor } from '../stop-monitor';

/** Runs a task as the program enters a function of the C library, with no word at the console. */
export class Trap {
  private id?: number;

  constructor(
    private readonly hidden: HiddenBreakpoints,
    monitor: StopMonitor,
    private readonly name: string,
    task: () => Promise<void>,
  ) {
    monitor.addFilter(({ frame }) => {
      if (!hidden.wasHit(this.id)) return undefined;
      this.id = undefined;
      // A stop that has a frame is also at a breakpoint of the user's.
      return task().then(() => (frame ? 'show' : 'resume'));
    });
  }

  /** It fires once. */
  async set(): Promise<void> {
    if (this.id !== undefined) return;
    this.id = await this.hidden.insert({ function: this.name }, { mayWait: true, stop: 'silent' });
  }

  async clear(): Promise<void> {
    const { id } = this;
    this.id = undefined;
    if (id !== undefined) await this.hidden.remove(id);
  }
}
