import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { placeOf, requestedLine } from '../../app/breakpoint-rules';
import type { BreakpointControl, Execution } from '../../app/engine';
import { NeedsProcessError, UserError, messageOf } from '../../app/errors';
import type { Breakpoint, Definition } from '../../app/model/breakpoints';
import type { SavedBreakpoint } from '../workspace/workspace';
import type { BreakpointFollower } from './breakpoint-follower';
import type { StateStore } from './state-store';

interface Entry {
  breakpoint: Breakpoint;
  saved: SavedBreakpoint;
}

interface Parts {
  store: StateStore;
  control: BreakpointControl;
  execution: Execution;
  follower: BreakpointFollower;
  save(breakpoints: SavedBreakpoint[]): void;
}

const TYPES = {
  code: 'breakpoint',
  log: 'dprintf',
  trace: 'tracepoint',
  watch: 'watchpoint',
  catch: 'catchpoint',
};

/** Keeps breakpoints beyond the life of gdb, and holds those that gdb cannot take now. */
export class BreakpointKeeper {
  private readonly entries = new Map<number, Entry>();
  private lastParkedId = 0;
  private rearranging = 0;
  private waitsForMain = false;
  private closed = false;

  constructor(private readonly parts: Parts) {}

  get all(): Breakpoint[] {
    return [...this.entries.values()].map(({ breakpoint }) => breakpoint);
  }

  onChanged(breakpoint: Breakpoint): void {
    const { id, definition } = breakpoint;
    const known = this.entries.get(id)?.saved;
    const isPinned =
      known && (known.anchor || isDeepStrictEqual(placeOf(known.definition), placeOf(definition)));
    this.put({
      breakpoint,
      saved: isPinned
        ? { ...known, definition }
        : this.parts.follower.pin(known?.key ?? randomUUID(), definition),
    });
  }

  onDeleted(id: number): void {
    this.entries.delete(id);
    this.parts.store.setBreakpoint(id, undefined);
    this.save();
  }

  /** Takes them off the screen, and leaves what is saved as it is. */
  close(): void {
    this.closed = true;
    for (const id of this.entries.keys()) this.parts.store.setBreakpoint(id, undefined);
  }

  /** Sets a workspace's breakpoints, once `prepare` is done. If that fails, nothing is saved. */
  restore(
    saved: SavedBreakpoint[],
    keepCurrent: boolean,
    prepare: () => Promise<void>,
  ): Promise<void> {
    return this.rearrange(async () => {
      await prepare().catch((error: unknown) => {
        this.close();
        throw error;
      });
      if (!keepCurrent) await this.remove([...this.entries.keys()]);
      // Two windows, or ~/.gdbinit and the workspace, may each have made the same one.
      const identity = ({ trigger, condition, thread, commands }: Definition) =>
        JSON.stringify([trigger, condition, thread, commands]);
      const existing = new Map(this.all.map(({ id, definition }) => [identity(definition), id]));
      const seen = new Set<string>();
      const gone: string[] = [];
      for (const one of saved) {
        const twin = existing.get(identity(one.definition));
        if (twin && this.entries.has(twin)) await this.remove([twin]);
        if (seen.has(JSON.stringify(one.definition))) continue;
        seen.add(JSON.stringify(one.definition));
        const followed = await this.parts.follower.follow(one).catch(() => ({ saved: one }));
        if ('gone' in followed) gone.push(this.park(one, 'statement-gone', followed.gone));
        else await this.placeOrPark(followed.saved);
      }
      this.reportGone(gone);
    });
  }

  /** Moves each to where its statement is now. Returns how many moved. */
  followEdits(): Promise<number> {
    return this.rearrange(async () => {
      let moved = 0;
      const gone: string[] = [];
      for (const { breakpoint, saved } of [...this.entries.values()]) {
        const followed = await this.parts.follower.follow(saved);
        const wasGone = breakpoint.parked?.cause === 'statement-gone';
        if ('gone' in followed) {
          if (wasGone) continue;
          gone.push(this.park(saved, 'statement-gone', followed.gone));
        } else if (
          wasGone ||
          !isDeepStrictEqual(
            requestedLine(followed.saved.definition),
            requestedLine(saved.definition),
          )
        ) {
          await this.placeOrPark(followed.saved);
          moved++;
        } else {
          this.repin(breakpoint.id, followed.saved);
          continue;
        }
        await this.remove([breakpoint.id]);
      }
      this.reportGone(gone);
      return moved;
    });
  }

  async add(definition: Definition): Promise<number | undefined> {
    try {
      return await this.parts.control.add(definition);
    } catch (error) {
      // For a watchpoint, the same refusal more likely means a slip in the name.
      if (!(error instanceof NeedsProcessError) || definition.trigger.kind === 'watch') throw error;
      await this.waitForProcess(this.parts.follower.pin(randomUUID(), definition));
      return undefined;
    }
  }

  async change(id: number, changes: Partial<Definition>): Promise<void> {
    const { breakpoint, saved } = this.entry(id);
    const definition = { ...saved.definition, ...changes };
    const samePlace = isDeepStrictEqual(placeOf(definition), placeOf(saved.definition));
    if (!breakpoint.parked) {
      const newId = await this.parts.control.change(id, changes);
      if (samePlace) this.repin(newId, saved);
    } else if (isDeepStrictEqual(definition.trigger, saved.definition.trigger)) {
      this.reparkAs(breakpoint, { ...saved, definition });
    } else {
      await this.add({ ...definition, enabled: true });
      this.onDeleted(id);
    }
  }

  /** Enabling a parked breakpoint tries it again where it last was. */
  async enable(ids: number[], enabled: boolean): Promise<void> {
    await this.parts.control.enable(
      ids.filter((id) => id > 0),
      enabled,
    );
    for (const id of ids.filter((id) => id < 0)) {
      const { breakpoint, saved } = this.entry(id);
      const definition = { ...saved.definition, enabled };
      // Among many, a breakpoint whose statement is gone would move with nobody noticing.
      if (enabled && (ids.length === 1 || breakpoint.parked?.cause === 'needs-process')) {
        await this.add(definition);
        this.onDeleted(id);
      } else {
        this.reparkAs(breakpoint, { ...saved, definition });
      }
    }
  }

  async remove(ids: number[]): Promise<void> {
    await this.parts.control.remove(ids.filter((id) => id > 0 && this.entries.has(id)));
    for (const id of ids.filter((id) => id < 0)) this.onDeleted(id);
  }

  private entry(id: number): Entry {
    const entry = this.entries.get(id);
    if (!entry) throw new UserError('That breakpoint no longer exists.');
    return entry;
  }

  private repin(id: number, saved: SavedBreakpoint): void {
    const entry = this.entries.get(id);
    if (entry) this.put({ ...entry, saved: { ...saved, definition: entry.saved.definition } });
  }

  private async placeOrPark(saved: SavedBreakpoint): Promise<void> {
    const { trigger } = saved.definition;
    if (trigger.kind === 'watch' && trigger.byLocation && !/^[\w:.]+$/.test(trigger.expression)) {
      this.park(
        saved,
        'refused',
        'The address was only good for its own run. Enable this again where the expression is valid.',
      );
      return;
    }
    try {
      this.repin(await this.parts.control.add(saved.definition, { restoring: true }), saved);
    } catch (error) {
      if (error instanceof NeedsProcessError && trigger.kind !== 'watch')
        await this.waitForProcess(saved);
      else this.park(saved, 'refused', `${messageOf(error)} Enable it to try again.`);
    }
  }

  private async waitForProcess(saved: SavedBreakpoint): Promise<void> {
    this.park(
      saved,
      'needs-process',
      'gdb can set this only in a running program, so it is set when the program reaches main.',
    );
    if (this.waitsForMain) return;
    this.waitsForMain = true;
    await this.parts.execution.atNextMain(() =>
      this.rearrange(async () => {
        this.waitsForMain = false;
        for (const { breakpoint, saved } of [...this.entries.values()]) {
          if (breakpoint.parked?.cause !== 'needs-process') continue;
          await this.placeOrPark(saved);
          this.onDeleted(breakpoint.id);
        }
      }),
    );
  }

  private park(
    saved: SavedBreakpoint,
    cause: NonNullable<Breakpoint['parked']>['cause'],
    reason: string,
  ): string {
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
  private reparkAs(breakpoint: Breakpoint, saved: SavedBreakpoint): void {
    const enabled = saved.definition.enabled && breakpoint.parked?.cause === 'needs-process';
    this.put({
      breakpoint: { ...breakpoint, definition: { ...saved.definition, enabled } },
      saved,
    });
  }

  private reportGone(reasons: string[]): void {
    if (reasons.length === 0) return;
    const message =
      reasons.length === 1
        ? `A breakpoint was disabled. ${reasons[0]}`
        : `${reasons.length} breakpoints were disabled because their statements are gone. The Breakpoints panel marks them.`;
    this.parts.store.notify('warning', message);
  }

  private put(entry: Entry): void {
    if (this.closed) return;
    const before = this.entries.get(entry.breakpoint.id)?.saved;
    this.entries.set(entry.breakpoint.id, entry);
    this.parts.store.setBreakpoint(entry.breakpoint.id, entry.breakpoint);
    if (!isDeepStrictEqual(before, entry.saved)) this.save();
  }

  /** A half-done rearrangement is never saved. */
  private async rearrange<Result>(work: () => Promise<Result>): Promise<Result> {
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
    this.parts.save([...this.entries.values()].map(({ saved }) => saved));
  }
}
