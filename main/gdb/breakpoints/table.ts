import { constants } from 'node:os';
import { isDeepStrictEqual } from 'node:util';
import { CATCH_LABELS, isStub, movedTo, requestedLine } from '../../../app/breakpoint-rules';
import type { Breakpoint, BreakpointLocation, Definition } from '../../../app/model/breakpoints';
import type { Stop } from '../../../app/model/execution';
import type { MiConnection } from '../mi/connection';
import { numberOf, tupleOf, tuplesOf } from '../mi/fields';
import type { MiTuple } from '../mi/parser';
import { cli, mi } from '../mi/quoting';
import type { StopMonitor } from '../stop-monitor';
import type { Emit } from '../thread-table';
import { raisedName } from './ada-hooks';
import type { HiddenBreakpoints } from './hidden';
import { LogPoints } from './log-points';
import { parseBreakpoint, standInOf } from './records';

/** The engine's copy of gdb's breakpoints, with the little that gdb does not keep. */
export class BreakpointTable {
  /** Switched off in gdb for the moment, though not by the user. */
  readonly held = new Set<number>();
  /** Switched off by gdb, as the process became a program without their code. */
  readonly lostToExec = new Set<number>();
  /** Those with a thread of gdb's own, which only a new breakpoint can change. */
  readonly boundToThread = new Set<number>();
  /** Breakpoints that stand in for Ada catchpoints. */
  readonly standIns = new Set<number>();
  /** A tracepoint's actions, where gdb cannot take them until it has a server. */
  readonly standInActions = new Map<number, { sent: string[]; wanted: string[] }>();
  readonly logPoints: LogPoints;
  private readonly byId = new Map<number, Breakpoint>();
  /** Addresses that may be hit before the request to disable them takes effect. */
  private readonly beingDisabled = new Set<string>();
  private readonly announced = new Map<number, Breakpoint>();
  private editing = 0;
  private lastHit?: Breakpoint;
  private refreshQueued = false;

  constructor(
    private readonly gdb: MiConnection,
    private readonly monitor: StopMonitor,
    private readonly hidden: HiddenBreakpoints,
    private readonly emit: Emit,
  ) {
    this.logPoints = new LogPoints(gdb);
    gdb.on('async', (name, data) => {
      if (name === 'breakpoint-created' || name === 'breakpoint-modified') {
        this.update(tupleOf(data, 'bkpt') ?? {});
      } else if (name === 'breakpoint-deleted') {
        this.drop(numberOf(data, 'id') ?? 0);
      } else if (name === 'library-unloaded' || name === 'thread-group-exited') {
        this.refreshSoon();
      }
    });
    monitor.completeStop = (stop) => hidden.completeStop(stop);
    monitor.addFilter((stop) => this.onStop(stop));
  }

  get all(): Breakpoint[] {
    return [...this.byId.values()];
  }

  get(id: number): Breakpoint | undefined {
    return this.byId.get(id);
  }

  /** Announces only the outcome of an edit that takes several commands, or that is undone. */
  async edit<T>(work: () => Promise<T>): Promise<T> {
    this.editing++;
    try {
      return await work();
    } finally {
      if (--this.editing === 0) this.announceAll();
    }
  }

  /** Sets the parts of a definition that gdb has no place for. */
  annotate(id: number, parts: Partial<Definition>): void {
    const known = this.byId.get(id);
    if (known) this.put({ ...known, definition: { ...known.definition, ...parts } });
  }

  /** For a tracepoint, whose hits gdb miscounts. */
  setHits(id: number, hits: number): void {
    const known = this.byId.get(id);
    if (known) this.put({ ...known, hits });
  }

  async refresh(id?: number): Promise<void> {
    const data = await this.gdb.send(id === undefined ? mi`-break-list` : mi`-break-info ${id}`);
    const records = tuplesOf(tupleOf(data, 'BreakpointTable') ?? {}, 'body');
    const listed = new Set(records.map((record) => numberOf(record, 'number')));
    records.forEach((record) => this.update(record));
    for (const known of id === undefined ? [...this.byId.keys()] : [id]) {
      if (!listed.has(known)) this.drop(known);
    }
  }

  update(record: MiTuple): void {
    const breakpoint = parseBreakpoint(record);
    const { id, definition } = breakpoint;
    if (this.hidden.has(id)) return;
    definition.trigger = this.logPoints.fromGdb(definition.trigger);
    if (standInOf(record)) this.standIns.add(id);
    if (record.thread) this.boundToThread.add(id);
    if (this.isLostToExec(breakpoint) || this.held.has(id)) definition.enabled = true;
    const actions = this.standInActions.get(id);
    if (isDeepStrictEqual(actions?.sent, definition.commands))
      definition.commands = actions!.wanted;
    else this.standInActions.delete(id);

    const previous = this.byId.get(id);
    if (previous) {
      if (definition.trigger.kind === 'trace') breakpoint.hits = previous.hits;
      definition.group = previous.definition.group;
      const stops = previous.ignoreRemaining === 0 && definition.trigger.kind !== 'log';
      if (breakpoint.hits > previous.hits && stops) this.lastHit = breakpoint;
      // gdb counts the ignore count down, and the definition keeps where it started.
      if (
        breakpoint.hits !== previous.hits ||
        breakpoint.ignoreRemaining === previous.ignoreRemaining
      ) {
        definition.ignoreCount = previous.definition.ignoreCount;
      }
      // With its library unloaded, gdb is back to the file's name as it was typed.
      const resolved = requestedLine(previous.definition);
      if (resolved && breakpoint.pending)
        definition.trigger = movedTo(definition, resolved).trigger;
      this.keepLocationsDisabled(previous, breakpoint);
    }
    this.disableStubs(previous, breakpoint);
    this.put(breakpoint);
  }

  /** From here on, it is enabled only if gdb says so. */
  release(id: number): void {
    this.held.delete(id);
    this.lostToExec.delete(id);
  }

  drop(id: number): void {
    this.byId.delete(id);
    this.release(id);
    this.standIns.delete(id);
    this.standInActions.delete(id);
    this.boundToThread.delete(id);
    if (this.editing === 0) this.announce(id);
  }

  private isLostToExec({ id, definition, pending }: Breakpoint): boolean {
    const before = this.byId.get(id);
    const wasActive = before?.definition.enabled && !before.pending;
    if (definition.enabled) this.lostToExec.delete(id);
    else if (wasActive && pending && this.editing === 0) this.lostToExec.add(id);
    return this.lostToExec.has(id);
  }

  /** gdb forgets that a location was disabled when its library is unloaded. */
  private keepLocationsDisabled(
    previous: Breakpoint,
    { id, definition, locations }: Breakpoint,
  ): void {
    const wanted = new Set(previous.definition.disabledLocations);
    if (wanted.size === 0) return;
    const before = new Map(previous.locations.map((at) => [at.key, at]));
    for (const at of locations) {
      if (!wanted.has(at.key) || !at.enabled || !at.address) continue;
      const place = `${id} ${at.address}`;
      if (before.get(at.key)?.address === at.address && !this.beingDisabled.has(place)) {
        wanted.delete(at.key);
        continue;
      }
      this.disableSoon(id, at);
    }
    definition.disabledLocations = [...new Set([...wanted, ...definition.disabledLocations])];
  }

  /** gdb 13 keeps a C++ function's stub beside the function, and so stops twice for each call. */
  private disableStubs(previous: Breakpoint | undefined, { id, locations }: Breakpoint): void {
    const hasFunction = (all: BreakpointLocation[]) => all.some((at) => at.address && at.file);
    const isNew = hasFunction(locations) && !hasFunction(previous?.locations ?? []);
    for (const at of locations.filter((each) => each.enabled && isStub(each))) {
      if (isNew || this.beingDisabled.has(`${id} ${at.address}`)) this.disableSoon(id, at);
    }
  }

  private disableSoon(id: number, at: BreakpointLocation): void {
    const place = `${id} ${at.address}`;
    at.enabled = false;
    if (this.beingDisabled.has(place)) return;
    this.beingDisabled.add(place);
    const disabled = this.gdb.attempt(mi`-break-disable ${id}.${at.index}`);
    this.monitor.inBackground(disabled.then(() => this.beingDisabled.delete(place)));
  }

  private onStop(stop: Stop): Promise<'resume' | 'show'> | undefined {
    const { lastHit } = this;
    this.lastHit = undefined;
    const hit = lastHit?.definition.trigger;
    if (stop.reason.kind === 'other' && hit?.kind === 'catch' && hit.event === 'signal') {
      return this.nameCaughtSignal(stop, lastHit?.id);
    }
    if (stop.reason.kind !== 'breakpoint') return undefined;
    // gdb names only the oldest breakpoint at a place, and ours would be passed over in silence.
    const isHere = lastHit?.locations.some((at) => at.address === stop.frame?.pc);
    if (lastHit && isHere && this.hidden.has(stop.reason.breakpointId))
      stop.reason.breakpointId = lastHit.id;
    const { breakpointId } = stop.reason;
    const breakpoint = this.byId.get(breakpointId);
    const trigger = breakpoint?.definition.trigger;
    if (trigger?.kind === 'catch') {
      const label = CATCH_LABELS[trigger.event];
      const reason = {
        kind: 'catch' as const,
        breakpointId,
        event: `${label.startsWith('A') ? 'an' : 'a'} ${label}`,
      };
      stop.reason = reason;
      if (
        this.standIns.has(breakpointId) &&
        trigger.event === 'exception' &&
        trigger.argument !== 'unhandled'
      ) {
        return raisedName(this.gdb).then((name) => {
          if (name) reason.event = `the exception ${name}`;
          return 'show';
        });
      }
    }
    const location = breakpoint?.locations.find((at) => at.address === stop.frame?.pc);
    return location && !location.enabled ? Promise.resolve('resume') : undefined;
  }

  /** MI gives no reason for a stop at a signal catchpoint. */
  private async nameCaughtSignal(stop: Stop, breakpointId: number | undefined): Promise<'show'> {
    const reply = await this.gdb.attempt(mi`-data-evaluate-expression $_siginfo.si_signo`);
    const number = reply && numberOf(reply.data, 'value');
    const name = Object.entries(constants.signals).find(([, value]) => value === number)?.[0];
    if (name === 'SIGSTOP') {
      await this.gdb.attempt(cli('queue-signal 0'));
      stop.reason = { kind: 'pause' };
      return 'show';
    }
    stop.reason = { kind: 'catch', breakpointId, event: name ? `the signal ${name}` : 'a signal' };
    return 'show';
  }

  /** Not every gdb announces that locations went away with their library. */
  private refreshSoon(): void {
    if (this.refreshQueued || this.byId.size === 0) return;
    this.refreshQueued = true;
    this.monitor.inBackground(this.refresh().finally(() => (this.refreshQueued = false)));
  }

  private put(breakpoint: Breakpoint): void {
    const previous = this.byId.get(breakpoint.id);
    // The same array again tells the session that it need not send the locations.
    if (previous && isDeepStrictEqual(previous.locations, breakpoint.locations)) {
      breakpoint.locations = previous.locations;
    }
    this.byId.set(breakpoint.id, breakpoint);
    if (this.editing === 0) this.announce(breakpoint.id);
  }

  private announceAll(): void {
    for (const id of new Set([...this.byId.keys(), ...this.announced.keys()])) this.announce(id);
  }

  private announce(id: number): void {
    const breakpoint = this.byId.get(id);
    if (isDeepStrictEqual(breakpoint, this.announced.get(id))) return;
    if (breakpoint) this.announced.set(id, breakpoint);
    else this.announced.delete(id);
    this.emit(breakpoint ? { type: 'breakpoint', breakpoint } : { type: 'breakpoint-deleted', id });
  }
}
