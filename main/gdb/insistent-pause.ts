import { setTimeout as delay } from 'node:timers/promises';
import type { HiddenBreakpoints } from './breakpoints/hidden';
import type { MiConnection } from './mi/connection';
import { numberOf, tupleOf } from './mi/fields';
import type { MiTuple } from './mi/parser';
import { cli, mi } from './mi/quoting';

/** Longer than a probe takes to halt, so that an ordinary pause costs nothing. */
const FIRST_WAIT_MS = 250;
const REPEAT_MS = 1000;

/**
 * While gdb steps through a line the processor is mostly halted, and a server drops an interrupt
 * that finds it so. A line that loops would never pause. So the trap of the next step is caught,
 * and the interrupt is repeated in case gdb has since stepped over a call.
 */
export class InsistentPause {
  private run?: AbortController;
  private catchpoint?: number;

  constructor(
    private readonly gdb: MiConnection,
    private readonly hidden: Pick<HiddenBreakpoints, 'hide' | 'remove'>,
  ) {}

  /** For when the first interrupt is sent. */
  async begin(): Promise<void> {
    if (this.run) return;
    const { signal } = (this.run = new AbortController());
    await delay(FIRST_WAIT_MS, undefined, { signal, ref: false });
    await this.catchNextStep();
    if (signal.aborted) this.removeCatchpoint();
    for (;;) {
      await delay(REPEAT_MS, undefined, { signal, ref: false });
      await this.gdb.attempt(mi`-exec-interrupt --all`);
    }
  }

  /** For each stop or end. Returns whether the catchpoint may have been the cause. */
  end(): boolean {
    const wasCatching = this.catchpoint !== undefined;
    this.run?.abort();
    this.run = undefined;
    this.removeCatchpoint();
    return wasCatching;
  }

  private async catchNextStep(): Promise<void> {
    // Ahead of the table of breakpoints, which would show it and have it saved.
    const hide = (name: string, data: MiTuple) => {
      const record = name === 'breakpoint-created' ? tupleOf(data, 'bkpt') : undefined;
      const id = record?.what === 'SIGTRAP' && numberOf(record, 'number');
      if (id) this.hidden.hide((this.catchpoint = id));
    };
    this.gdb.prependListener('async', hide);
    await this.gdb.attempt(cli('catch signal SIGTRAP')).finally(() => this.gdb.off('async', hide));
  }

  private removeCatchpoint(): void {
    // This fails only when gdb is gone.
    if (this.catchpoint !== undefined) this.hidden.remove(this.catchpoint).catch(() => {});
    this.catchpoint = undefined;
  }
}
