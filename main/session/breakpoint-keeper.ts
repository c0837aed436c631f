import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { placeOf, requestedLine } from '../../app/breakpoint-rules';
import type { BreakpointControl, Execution } from '../../app/engine';
import { NeedsProcessError, messageOf } from '../../app/errors';
import type { Breakpoint, Definition } from '../../app/model/breakpoints';
import type { SavedBreakpoint } from '../workspace/workspace';
import type { BreakpointFollower, Followed } from './breakpoint-follower';
import { BreakpointSettler } from './breakpoint-settler';
import type { Builds } from './builds';
import type { DisabledCopies } from './disabled-copies';
import { FollowingNotices } from './following-notices';
import { KeptBreakpoints, isLost } from './kept-breakpoints';
import type { StateStore } from './state-store';

interface Parts {
  store: StateStore;
  control: BreakpointControl;
  execution: Execution;
  follower: BreakpointFollower;
  builds: Builds;
  copies: DisabledCopies;
  save: (breakpoints: SavedBreakpoint[]) => void;
}

/** gdb gives up on an address that it cannot work out as the program starts. */
function isAddressInLibrary({ definition, library }: SavedBreakpoint): boolean {
  const place = placeOf(definition);
  return !!library && !!place && 'spec' in place && place.spec.startsWith('*');
}

/** Keeps breakpoints beyond the life of gdb, by setting them again or by parking them. */
export class BreakpointKeeper {
  private readonly kept: KeptBreakpoints;
  private readonly notices: FollowingNotices;
  private readonly settler: BreakpointSettler;
  private waitsForMain = false;

  constructor(private readonly parts: Parts) {
    this.kept = new KeptBreakpoints(parts.store, parts.save);
    this.notices = new FollowingNotices(parts.store, this.kept);
    this.settler = new BreakpointSettler(parts, this.kept);
  }

  get all(): Breakpoint[] {
    return this.kept.all.map(({ breakpoint }) => breakpoint);
  }

  onChanged(breakpoint: Breakpoint): void {
    const { id, definition } = breakpoint;
    const { saved: known, breakpoint: before } = this.kept.find(id) ?? {};
    const isPinned =
      known && (known.anchor || isDeepStrictEqual(placeOf(known.definition), placeOf(definition)));
    this.kept.put({
      breakpoint,
      saved: isPinned
        ? { ...known, definition }
        : this.parts.follower.pin(known?.key ?? randomUUID(), definition),
    });
    if (before?.locations !== breakpoint.locations && !this.kept.isRearranging)
      this.settler.settle(id);
  }

  onDeleted(id: number): void {
    this.kept.delete(id);
  }

  close(): void {
    this.kept.close();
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
      if (!keepCurrent) await this.remove(this.all.map(({ id }) => id));
      // Two windows, or ~/.gdbinit and the workspace, may each have made the same one.
      const identity = ({ trigger, condition, thread, commands }: Definition) =>
        JSON.stringify([trigger, condition, thread, commands]);
      const existing = new Map(this.all.map(({ id, definition }) => [identity(definition), id]));
      const seen = new Set<string>();
      const news: Followed[] = [];
      for (const one of saved) {
        const twin = existing.get(identity(one.definition));
        if (twin && this.kept.find(twin)) await this.remove([twin]);
        if (seen.has(JSON.stringify(one.definition))) continue;
        seen.add(JSON.stringify(one.definition));
        const followed = await this.parts.follower.follow(one).catch(() => ({ saved: one }));
        news.push(followed);
        if ('lost' in followed) this.kept.park(one, followed.cause, followed.lost);
        else await this.placeOrPark(followed.saved);
      }
      this.notices.tell(news);
    });
  }

  /** Moves each to where its statement is now. Returns how many moved. */
  async followEdits(): Promise<number> {
    await this.settler.idle;
    return this.rearrange(async () => {
      let moved = 0;
      const news: Followed[] = [];
      for (const { breakpoint, saved } of this.kept.all) {
        const followed = await this.parts.follower.follow(saved);
        if ('lost' in followed && followed.cause === breakpoint.parked?.cause) continue;
        news.push(followed);
        if ('lost' in followed) {
          this.kept.park(saved, followed.cause, followed.lost);
        } else {
          const [was, now] = [saved.definition, followed.saved.definition];
          const hasMoved =
            isLost(breakpoint) || !isDeepStrictEqual(requestedLine(now), requestedLine(was));
          if (hasMoved) moved++;
          if (!hasMoved && isDeepStrictEqual(now.disabledLocations, was.disabledLocations)) {
            this.kept.repin(breakpoint.id, followed.saved);
            continue;
          }
          await this.placeOrPark(followed.saved);
        }
        await this.remove([breakpoint.id]);
      }
      this.notices.tell(news);
      return moved;
    });
  }

  /** Holds back until `main` what can be placed only once the libraries are loaded. */
  async holdBackAddresses(): Promise<void> {
    await this.settler.idle;
    await this.kept.rearrange(async () => {
      for (const { breakpoint, saved } of this.kept.all) {
        if (breakpoint.parked || !isAddressInLibrary(saved)) continue;
        await this.waitForProcess(saved);
        await this.remove([breakpoint.id]);
      }
    });
  }

  /** A rebuilt library's copies are matched as it loads, and the program must wait for that. */
  async beforeLaunch(): Promise<void> {
    if (this.kept.all.some(({ saved }) => saved.disabledCopies?.some(({ key }) => !key)))
      await this.parts.execution.atNextMain(() => this.settler.idle.then(() => {}));
  }

  async add(wanted: Definition): Promise<number | undefined> {
    const definition = await this.parts.follower.steady(wanted);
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
    const { breakpoint, saved } = this.kept.entry(id);
    const definition = { ...saved.definition, ...changes };
    const samePlace = isDeepStrictEqual(placeOf(definition), placeOf(saved.definition));
    if (!breakpoint.parked) {
      const newId = await this.parts.control.change(id, changes);
      if (samePlace) this.kept.repin(newId, saved);
    } else if (isDeepStrictEqual(definition.trigger, saved.definition.trigger)) {
      this.kept.reparkAs(breakpoint, { ...saved, definition });
    } else {
      await this.add({ ...definition, enabled: true });
      this.kept.delete(id);
    }
  }

  /** Enabling a parked breakpoint tries it again where it last was. */
  async enable(ids: number[], enabled: boolean): Promise<void> {
    await this.parts.control.enable(
      ids.filter((id) => id > 0),
      enabled,
    );
    for (const id of ids.filter((id) => id < 0)) {
      const { breakpoint, saved } = this.kept.entry(id);
      const definition = { ...saved.definition, enabled };
      // Among many, a breakpoint whose statement is gone would move with nobody noticing.
      if (enabled && (ids.length === 1 || breakpoint.parked?.cause === 'needs-process')) {
        await this.add(definition);
        this.kept.delete(id);
      } else {
        this.kept.reparkAs(breakpoint, { ...saved, definition });
      }
    }
  }

  async remove(ids: number[]): Promise<void> {
    await this.parts.control.remove(ids.filter((id) => id > 0 && this.kept.find(id)));
    for (const id of ids.filter((id) => id < 0)) this.kept.delete(id);
  }

  private async rearrange<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = await this.kept.rearrange(work);
    for (const { breakpoint } of this.kept.all) this.settler.settle(breakpoint.id);
    if (this.kept.all.some(({ saved }) => saved.disabledCopies)) await this.settler.idle;
    return result;
  }

  private async placeOrPark(saved: SavedBreakpoint, isAtMain = false): Promise<void> {
    const { trigger } = saved.definition;
    if (trigger.kind === 'watch' && trigger.byLocation && !/^[\w:.]+$/.test(trigger.expression)) {
      this.kept.park(
        saved,
        'refused',
        'The address was only good for its own run. Enable this again where the expression is valid.',
      );
      return;
    }
    try {
      this.kept.repin(await this.parts.control.add(saved.definition, { restoring: true }), saved);
    } catch (error) {
      const mayWait =
        error instanceof NeedsProcessError || (isAddressInLibrary(saved) && !isAtMain);
      if (mayWait && trigger.kind !== 'watch') await this.waitForProcess(saved);
      else this.kept.park(saved, 'refused', `${messageOf(error)} Enable it to try again.`);
    }
  }

  private async waitForProcess(saved: SavedBreakpoint): Promise<void> {
    this.kept.park(
      saved,
      'needs-process',
      'gdb can set this only in a running program, so it is set when the program reaches main.',
    );
    if (this.waitsForMain) return;
    this.waitsForMain = true;
    await this.parts.execution.atNextMain(() =>
      this.kept.rearrange(async () => {
        this.waitsForMain = false;
        for (const { breakpoint, saved } of this.kept.all) {
          if (breakpoint.parked?.cause !== 'needs-process') continue;
          await this.placeOrPark(saved, true);
          this.kept.delete(breakpoint.id);
        }
      }),
    );
  }
}
