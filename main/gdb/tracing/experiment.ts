import type { Breakpoint } from '../../../app/model/breakpoints';
import type { TraceStatus } from '../../../app/model/tracing';
import { EXIT_NOTE } from '../../../app/trace-actions';
import type { GdbBreakpoints } from '../breakpoints/control';
import { GdbError, type MiConnection } from '../mi/connection';
import { numberOf, textOf, tupleOf } from '../mi/fields';
import { cli, mi } from '../mi/quoting';
import type { Emit, ThreadTable } from '../thread-table';
import type { TraceChecks } from './checks';
import { type FetchedTrace, TraceFetcher } from './fetcher';
import { readHitCounts, withFastHits } from './hit-counts';
import { bringJumpPadNear } from './jump-pad';
import { RED_ZONE_REFUSAL, usesRedZone } from './red-zone';
import { explainStartFailure } from './start-failure';
import { parseStatus } from './status';
import { explainSlowness, isFast } from './tracepoints';

const FAST_REFUSAL = /fast|jump|agent|relocat/i;

const addressesOf = ({ locations }: Breakpoint) =>
  locations.flatMap(({ address }) => (address ? BigInt(address) : []));

/** gdb passes enabling and disabling on to a running experiment, and nothing else. */
const signatureOf = (tracepoints: Breakpoint[]) =>
  JSON.stringify(
    tracepoints.map(({ id, definition }) => [
      id,
      definition.condition,
      definition.commands,
      definition.passCount,
    ]),
  );

/** One run of the tracepoints on the server. gdb must be able to reach the server for each call. */
export class ExperimentControl {
  status?: TraceStatus;
  /** False once a target has said that it cannot trace. */
  isSupported = true;
  /** Called once it is known that another experiment has begun. */
  onNew?: () => void;
  private readonly fetcher: TraceFetcher;
  /** The tracepoints as the server has them. */
  private installed: Breakpoint[] = [];
  private placed = new Set<bigint>();
  private readonly onceBound = new Set<number>();
  /** Those that gdb has told of since it was asked to start. */
  private readonly announced = new Set<number>();
  /** When the experiment began, which is what tells it from the next. */
  private began?: string;
  private fetchedUpTo = 0;
  /** What a stop that the server puts down to a request is really for. */
  private cause?: 'exit' | 'fork';

  constructor(
    private readonly gdb: MiConnection,
    private readonly threads: ThreadTable,
    private readonly breakpoints: GdbBreakpoints,
    private readonly checks: TraceChecks,
    private readonly emit: Emit,
  ) {
    this.fetcher = new TraceFetcher(gdb);
    gdb.on('async', (_, data) => {
      const id = numberOf(tupleOf(data, 'bkpt') ?? {}, 'number') ?? 0;
      if (breakpoints.table.get(id)?.pending === false) this.onceBound.add(id);
      this.announced.add(id);
    });
  }

  get tracepoints(): Breakpoint[] {
    return this.breakpoints.table.all.filter(
      ({ definition }) => definition.trigger.kind === 'trace',
    );
  }

  get hasFast(): boolean {
    return this.tracepoints.some(isFast);
  }

  get isOutdated(): boolean {
    if (!this.status?.running) return false;
    const hasNewPlace = this.tracepoints.flatMap(addressesOf).some((at) => !this.placed.has(at));
    return hasNewPlace || signatureOf(this.installed) !== signatureOf(this.tracepoints);
  }

  get unfetched(): number {
    return (this.status?.created ?? 0) - this.fetchedUpTo;
  }

  async start(): Promise<void> {
    await this.renewUnloaded();
    // One that was pending, or typed at the console, has not been checked yet.
    for (const tracepoint of this.tracepoints.filter(isFast))
      if (await usesRedZone(this.gdb, tracepoint.locations))
        await this.slowDown(tracepoint, RED_ZONE_REFUSAL);
    await this.breakpoints.tracepoints.beforeExperiment();
    await bringJumpPadNear(this.gdb, this.tracepoints.filter(isFast).flatMap(addressesOf));
    this.announced.clear();
    try {
      await this.gdb.send(mi`-trace-start`, 'Starting to trace');
    } catch (error) {
      if (!(error instanceof GdbError)) throw error;
      if (await this.slowDownOne(error.message)) return this.start();
      const unsent = this.tracepoints.filter(({ id }) => !this.announced.has(id));
      throw await explainStartFailure(error.message, unsent, this.checks);
    }
    this.status = this.began = undefined;
    await this.refresh();
  }

  async stop(forExit: boolean): Promise<void> {
    if (!this.status?.running) return;
    await this.refresh();
    if (!this.status.running) return;
    this.cause = forExit ? 'exit' : undefined;
    // This fails if the server has only just stopped by itself.
    await this.gdb.attempt(cli(`tstop ${forExit ? EXIT_NOTE : ''}`));
    await this.refresh();
  }

  /** gdbserver will end the experiment when gdb lets the child go. */
  expectFork(): void {
    if (this.status?.running) this.cause = 'fork';
  }

  async refresh(): Promise<void> {
    const reply = await this.gdb.attempt(mi`-trace-status`);
    if (!reply) return;
    this.isSupported = reply.data.supported === '1';
    const status = parseStatus(reply.data);
    const before = this.status;
    const began = textOf(reply.data, 'start-time');
    // The server outlasts a process, and goes on telling of that one's experiment.
    if (!status || (!before && began !== undefined && began === this.began)) return;
    const isNew =
      !before ||
      began !== this.began ||
      status.created < before.created ||
      (status.running && !before.running);
    if (isNew) {
      this.began = began;
      this.onNew?.();
      // gdb would send the server a tracepoint before it has its actions, and send them all again,
      // which is an error that stops the program, whenever a library is loaded.
      await this.gdb.attempt(cli('set remote install-in-trace-packet off'));
      this.placed = new Set(this.tracepoints.flatMap(addressesOf));
      this.installed = this.tracepoints;
      this.fetchedUpTo = 0;
      this.cause = undefined;
      await this.notePlaces(true);
    }
    const reason = status.stop?.reason === 'request' ? this.cause : undefined;
    this.status = reason ? { ...status, stop: { reason } } : status;
    if (!isNew && status.created === before.created) return;
    if (isNew) this.clearHits();
    const hits = await readHitCounts(this.gdb, this.installed, status.created);
    this.raiseHits(withFastHits(hits, this.installed, status.created));
  }

  /** Several fast tracepoints can be told apart only by the frames, once those have been read. */
  countFastHits(framesOf: Record<number, number>): void {
    this.raiseHits(this.installed.filter(isFast).map(({ id }) => [id, framesOf[id] ?? 0]));
  }

  /** For a new process. A remote server may have gone on recording it while gdb was away. */
  forget(mayGoOn: boolean): void {
    this.status = undefined;
    this.isSupported = true;
    if (mayGoOn) this.began = undefined;
    this.clearHits();
  }

  async fetch(): Promise<FetchedTrace> {
    if (this.threads.isLive) await this.notePlaces(false);
    // Set first, so that a fetch that fails is not tried again and again.
    this.fetchedUpTo = this.status?.created ?? 0;
    return this.fetcher.fetch();
  }

  /** For when the server can no longer say how the experiment ended. */
  abandon(reason: 'exit' | 'unseen'): void {
    if (this.status?.running) this.status = { ...this.status, running: false, stop: { reason } };
    this.fetchedUpTo = this.status?.created ?? 0;
  }

  close(): void {
    this.fetcher.close();
  }

  /** gdb keeps a tracepoint's place in a library that has gone, and then cannot start at all. */
  private async renewUnloaded(): Promise<void> {
    for (const { id, pending, definition } of this.tracepoints) {
      if (!pending || !this.onceBound.delete(id)) continue;
      await this.breakpoints.add(definition, { restoring: true });
      await this.breakpoints.remove([id]);
    }
  }

  private notePlaces(isNew: boolean): Promise<void> {
    const program = this.threads.inferiors[0]?.program;
    return this.fetcher.notePlaces(program, this.tracepoints.flatMap(addressesOf), isNew);
  }

  private clearHits(): void {
    for (const { id } of this.tracepoints) this.breakpoints.table.setHits(id, 0);
  }

  private raiseHits(hits: Iterable<[id: number, count: number]>): void {
    const { table } = this.breakpoints;
    for (const [id, count] of hits)
      if (count > (table.get(id)?.hits ?? 0)) table.setHits(id, count);
  }

  /** The server does not say which one it refused. Libraries lie highest, and are the likeliest. */
  private async slowDownOne(refusal: string): Promise<boolean> {
    const highest = (tracepoint: Breakpoint) => Math.max(0, ...addressesOf(tracepoint).map(Number));
    const [suspect] = this.tracepoints.filter(isFast).sort((a, b) => highest(b) - highest(a));
    if (!suspect || !FAST_REFUSAL.test(refusal)) return false;
    await this.slowDown(suspect, refusal);
    return true;
  }

  private async slowDown(
    { id, definition: { trigger } }: Breakpoint,
    refusal: string,
  ): Promise<void> {
    if (trigger.kind === 'trace')
      await this.breakpoints.change(id, { trigger: { ...trigger, fast: false } });
    this.emit({ type: 'notice', severity: 'warning', message: explainSlowness(refusal) });
  }
}
