import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../../app/errors';
import type { Breakpoint, ParkingCause } from '../../app/model/breakpoints';
import type { SavedBreakpoint } from '../workspace/workspace';
import type { StateStore } from './state-store';

interface Entry {
  breakpoint: Breakpoint;
  saved: SavedBreakpoint;
}

const TYPES = {
  code: 'breakpoint',
  log: 'dprintf',
  trace: 'tracepoint',
  watch: 'watchpoint',
  catch: 'catchpoint',
};

/** Its statement cannot be found in the build that there is now. */
export const isLost = ({ parked }: Breakpoint) =>
  parked?.cause === 'statement-gone' || parked?.cause === 'needs-rebuild';

/** Each breakpoint as it is shown and as it is saved. One that gdb does not hold is parked. */
export class KeptBreakpoints {
  private readonly entries = new Map<number, Entry>();
  private lastParkedId = 0;
  private rearranging = 0;
  private closed = false;

  constructor(
    private readonly store: StateStore,
    private readonly write: (breakpoints: SavedBreakpoint[]) => void,
  ) {}

  get all(): Entry[] {
    return [...this.entries.values()];
  }

  get isRearranging(): boolean {
    return this.rearranging > 0;
  }

  find(id: number): Entry | undefined {
    return this.entries.get(id);
  }

  entry(id: number): Entry {
    const entry = this.entries.get(id);
    if (!entry) throw new UserError('That breakpoint no longer exists.');
    return entry;
  }

  put(entry: Entry): void {
    if (this.closed) return;
    const before = this.entries.get(entry.breakpoint.id)?.saved;
    this.entries.set(entry.breakpoint.id, entry);
    this.store.setBreakpoint(entry.breakpoint.id, entry.breakpoint);
    if (!isDeepStrictEqual(before, entry.saved)) this.save();
  }

  repin(id: number, saved: SavedBreakpoint): void {
    const entry = this.entries.get(id);
    if (entry) this.put({ ...entry, saved: { ...saved, definition: entry.saved.definition } });
  }

  amend(id: number, changes: Partial<SavedBreakpoint>): void {
    const entry = this.entries.get(id);
    if (entry) this.put({ ...entry, saved: { ...entry.saved, ...changes } });
  }

  park(saved: SavedBreakpoint, cause: ParkingCause, reason: string): string {
    const { definition } = saved;
    const type = TYPES[definition.trigger.kind];
    const shell = { id: --this.lastParkedId, type, hits: 0, ignoreRemaining: 0, locations: [] };
    this.reparkAs(
      { ...shell, definition, pending: cause === 'needs-process', parked: { cause, reason } },
      saved,
    );
    return reason;
  }

  /** What is saved stays enabled, so that it comes back whole if its statement does. */
  reparkAs(breakpoint: Breakpoint, saved: SavedBreakpoint): void {
    const enabled = saved.definition.enabled && breakpoint.parked?.cause === 'needs-process';
    this.put({
      breakpoint: { ...breakpoint, definition: { ...saved.definition, enabled } },
      saved,
    });
  }

  delete(id: number): void {
    this.entries.delete(id);
    this.store.setBreakpoint(id, undefined);
    this.save();
  }

  /** Takes them off the screen, and leaves what is saved as it is. */
  close(): void {
    this.closed = true;
    for (const id of this.entries.keys()) this.store.setBreakpoint(id, undefined);
  }

  /** A half-done rearrangement is never saved. */
  async rearrange<Result>(work: () => Promise<Result>): Promise<Result> {
    this.rearranging++;
    try {
      return await work();
    } finally {
      this.rearranging--;
      this.save();
    }
  }

  private save(): void {
    if (this.rearranging > 0 || this.closed) return;
    this.write(this.all.map(({ saved }) => saved));
  }
}
