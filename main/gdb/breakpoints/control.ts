import { isDeepStrictEqual } from 'node:util';
import type { BreakpointControl } from '../../../app/engine';
import { UserError } from '../../../app/errors';
import type { Breakpoint, Definition, Place } from '../../../app/model/breakpoints';
import type { MiConnection } from '../mi/connection';
import { numberOf } from '../mi/fields';
import { cli, flag, literal, mi, oneLine } from '../mi/quoting';
import type { StopMonitor } from '../stop-monitor';
import type { Emit, ThreadTable } from '../thread-table';
import { Tracepoints } from '../tracing/tracepoints';
import { IN_C, withNameGuard } from './ada-hooks';
import { joinThread, setCondition } from './conditions';
import { createBreakpoint } from './create';
import type { HardwareSupport } from './hardware';
import type { HiddenBreakpoints } from './hidden';
import { Locator } from './locator';
import type { BreakpointTable } from './table';
import { installTextOffsets } from './text-offsets';

interface Parts {
  gdb: MiConnection;
  threads: ThreadTable;
  monitor: StopMonitor;
  hidden: HiddenBreakpoints;
  hardware: HardwareSupport;
  table: BreakpointTable;
  emit: Emit;
}

const verb = (enabled: boolean) => flag(enabled ? 'enable' : 'disable');

/** Makes, changes and deletes breakpoints. */
export class GdbBreakpoints implements BreakpointControl {
  readonly table: BreakpointTable;
  readonly locator: Locator;
  readonly tracepoints: Tracepoints;
  private readonly gdb: MiConnection;

  constructor(private readonly parts: Parts) {
    this.gdb = parts.gdb;
    this.table = parts.table;
    this.locator = new Locator(parts.gdb, parts.table, parts.hidden);
    this.tracepoints = new Tracepoints(parts.gdb, parts.table, parts.emit);
  }

  async start(hasPython: boolean): Promise<void> {
    this.locator.hasPython = hasPython;
    if (hasPython)
      await Promise.all([this.table.logPoints.install(), installTextOffsets(this.gdb)]);
    await this.table.refresh();
  }

  locate = (place: Place) => this.locator.locate(place);
  complete = (spec: string) => this.locator.complete(spec);
  matchFunctions = (pattern: string) => this.locator.matchFunctions(pattern);

  add(definition: Definition, options = { restoring: false }): Promise<number> {
    const { enabled, condition, ignoreCount, thread, trigger } = definition;
    // The program must not reach a breakpoint that has yet to get its condition.
    const isBare = enabled && !condition && !ignoreCount && !thread && trigger.kind !== 'watch';
    return this.edit(() => this.create(definition, options.restoring), !isBare);
  }

  change(id: number, changes: Partial<Definition>): Promise<number> {
    const before = this.existing(id).definition;
    const after = { ...before, ...changes };
    const needsNew =
      !isDeepStrictEqual(after.trigger, before.trigger) ||
      after.temporary !== before.temporary ||
      (after.thread !== before.thread && this.table.boundToThread.has(id));
    return this.edit(async () => {
      if (needsNew) {
        const created = await this.create(after, false);
        await this.gdb.send(mi`-break-delete ${id}`);
        this.table.drop(id);
        return created;
      }
      try {
        await this.configure(id, before, after, false);
      } catch (error) {
        // Before gdb 11, a refused condition also clears the old one.
        await this.configure(id, after, before, true).catch(() => {});
        throw error;
      }
      return id;
    }, needsNew);
  }

  remove(ids: number[]): Promise<void> {
    return this.edit(async () => {
      if (ids.length > 0) await this.gdb.send(mi`-break-delete ${ids}`);
      for (const id of ids) this.table.drop(id);
    });
  }

  enable(ids: number[], enabled: boolean): Promise<void> {
    return this.edit(async () => {
      if (ids.length === 0) return;
      for (const id of ids) this.table.release(id);
      await this.gdb.send(mi`-break-${verb(enabled)} ${ids}`);
      await this.table.refresh(ids.length === 1 ? ids[0] : undefined);
    });
  }

  enableLocation(id: number, index: number, enabled: boolean): Promise<void> {
    return this.edit(async () => {
      await this.gdb.send(mi`-break-${verb(enabled)} ${id}.${index}`);
      await this.table.refresh(id);
    });
  }

  /** Readies the breakpoints for a new run. Returns what is left to do once it reaches `main`. */
  async beforeStart(): Promise<(() => Promise<void>) | undefined> {
    await this.enable([...this.table.lostToExec], true);
    const { all, held } = this.table;
    for (const { id, definition, ignoreRemaining } of all) {
      if (ignoreRemaining === definition.ignoreCount) continue;
      await this.gdb.send(mi`-break-after ${id} ${flag(literal(definition.ignoreCount))}`);
      await this.table.refresh(id);
    }
    const watching = all.filter(
      ({ definition }) => definition.trigger.kind === 'watch' && definition.enabled,
    );
    if (watching.length === 0 || !(await this.parts.hardware.check())) return undefined;

    // A software watchpoint would step through all of the dynamic loader, for many seconds.
    for (const { id } of watching) held.add(id);
    await this.gdb.send(mi`-break-disable ${[...held]}`);
    return () => this.enable([...held], true);
  }

  private existing(id: number): Breakpoint {
    const breakpoint = this.table.get(id);
    if (!breakpoint) throw new UserError(`Breakpoint ${id} no longer exists.`);
    return breakpoint;
  }

  /** A server, or an old gdb, cannot reach into a running program, so that is paused a moment. */
  private async edit<T>(work: () => Promise<T>, mustPause = false): Promise<T> {
    const { threads, monitor } = this.parts;
    const pause =
      threads.firstRunning &&
      (mustPause || !(await this.gdb.attempt(mi`-data-read-memory-bytes &main 1`)));
    return pause ? monitor.whilePaused(() => this.table.edit(work)) : this.table.edit(work);
  }

  private async create(definition: Definition, restoring: boolean): Promise<number> {
    const trigger = await this.parts.hardware.adapt(definition.trigger);
    const record =
      trigger.kind === 'trace'
        ? await this.tracepoints.create(trigger)
        : await createBreakpoint(
            this.gdb,
            await this.table.logPoints.toGdb(trigger, this.locator),
            definition.temporary,
            this.parts.threads.isLive,
          );
    this.table.update(record);
    const id = numberOf(record, 'number') ?? 0;
    try {
      const bare = this.existing(id);
      const { group, disabledLocations } = definition;
      for (const at of bare.locations.filter(({ key }) => disabledLocations.includes(key))) {
        await this.gdb.send(mi`-break-disable ${id}.${at.index}`);
      }
      if (definition.temporary && !bare.definition.temporary)
        await this.gdb.send(mi`-break-enable delete ${id}`);
      // A spec may have brought its own "if".
      const condition = definition.condition || bare.definition.condition;
      await this.configure(id, bare.definition, { ...definition, condition }, restoring);
      this.table.annotate(id, { group, disabledLocations });
      return id;
    } catch (error) {
      await this.gdb.attempt(mi`-break-delete ${id}`);
      this.table.drop(id);
      throw error;
    }
  }

  private async configure(
    id: number,
    before: Definition,
    after: Definition,
    force: boolean,
  ): Promise<void> {
    if (this.table.standIns.has(id)) {
      const condition = withNameGuard(after.trigger, joinThread(after)[0]!);
      await this.gdb.send(cli(`condition ${id} ${condition}`, IN_C));
    } else if (after.condition !== before.condition || after.thread !== before.thread) {
      const thread = this.table.boundToThread.has(id) ? undefined : after.thread;
      await setCondition(this.gdb, id, { condition: after.condition, thread }, force);
    }
    // A log point's command list is its printf.
    if (after.trigger.kind === 'trace') await this.tracepoints.configure(id, before, after);
    else if (!isDeepStrictEqual(after.commands, before.commands) && after.trigger.kind !== 'log') {
      await this.gdb.send(mi`-break-commands ${id} ${after.commands.map(oneLine)}`);
    }
    if (after.ignoreCount !== before.ignoreCount) {
      await this.gdb.send(mi`-break-after ${id} ${flag(literal(after.ignoreCount))}`);
    }
    if (after.enabled !== before.enabled) {
      this.table.release(id);
      await this.gdb.send(mi`-break-${verb(after.enabled)} ${id}`);
    }
    await this.table.refresh(id);
    this.table.annotate(id, { ignoreCount: after.ignoreCount });
  }
}
