import type { HiddenBreakpoints } from '../breakpoints/hidden';
import type { MiConnection } from '../mi/connection';
import { numberOf, tupleOf } from '../mi/fields';
import { mi } from '../mi/quoting';
import type { StopMonitor } from '../stop-monitor';

/** Runs a task as the program enters a function of the C library, with no word at the console. */
export class Trap {
  private id?: number;
  private wasHit = false;

  constructor(
    private readonly gdb: MiConnection,
    private readonly hidden: HiddenBreakpoints,
    monitor: StopMonitor,
    private readonly name: string,
    task: () => Promise<void>,
  ) {
    // The stop at a silent breakpoint names none, so the hit count tells.
    gdb.on('async', (event, data) => {
      const record = tupleOf(data, 'bkpt') ?? {};
      if (event === 'breakpoint-modified' && numberOf(record, 'number') === this.id)
        this.wasHit ||= !!numberOf(record, 'times');
    });
    monitor.addFilter(({ frame }) => {
      if (!this.wasHit) return undefined;
      this.wasHit = false;
      this.id = undefined;
      // A stop that has a frame is also at a breakpoint of the user's.
      return task().then(() => (frame ? 'show' : 'resume'));
    });
  }

  /** It fires once. */
  async set(): Promise<void> {
    if (this.id !== undefined) return;
    this.id = await this.hidden.insertAtFunction(this.name, { mayWait: true });
    await this.gdb.send(mi`-break-commands ${this.id} silent`);
  }

  async clear(): Promise<void> {
    const { id } = this;
    this.id = undefined;
    if (id !== undefined) await this.hidden.remove(id);
  }
}
