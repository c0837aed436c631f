import type { EngineEvent } from '../../app/engine';
import { StaleError, messageOf } from '../../app/errors';
import type { FaultReport } from '../../app/fault-report';
import type { Frame, FrameRef, Selection, Stop, Thread } from '../../app/model/execution';
import { GdbEngine } from '../gdb/gdb-engine';
import { BUSY_AFTER_MS } from '../gdb/mi/connection';
import { NativeEngine } from '../native/native-engine';
import { Connection } from './connection';
import type { Overview } from './firmware-service';
import type { LiveLink } from './live-link';
import { properlyNamed } from './proper-names';
import { stopOfReport } from './report-stop';

type ThreadsEvent = Extract<EngineEvent, { type: 'threads' }>;

/** What is known of the target while it stays halted. */
export interface Halt extends Overview {
  link: LiveLink;
  /** gdb's thread for the processor, which the native engine knows as thread 1. */
  threadId: number;
  report: FaultReport | null;
}

/** These wait their turn behind a recovery. The others have nothing to do with one. */
const ORDERED: EngineEvent['type'][] = ['threads', 'stopped', 'selected', 'console-command'];
/** The user asked for these stops, and wants to see the place asked for. */
const DELIBERATE: Stop['reason']['kind'][] = [
  'step',
  'breakpoint',
  'cursor',
  'returned',
  'watchpoint',
];

const isHalted = ({ threads }: ThreadsEvent) =>
  threads.length > 0 && threads.every(({ running }) => !running);
const keyOf = (threadId?: number, frame?: Frame) => `${threadId} ${frame?.level} ${frame?.pc}`;

/** Stands between gdb and the session, and adds to each stop what gdb cannot see of a Cortex-M. */
export class Recovery {
  readonly gdb: GdbEngine;
  readonly connection: Connection;
  readonly native: NativeEngine;
  halt?: Halt;
  /** True while the session is being told of something that was read a moment ago. */
  isPublishing = false;
  private latest?: ThreadsEvent;
  private taskThreads: number[] = [];
  private queue: EngineEvent[] = [];
  private pumping = Promise.resolve();
  private holds = 0;
  /** Counts the times that the target has run or changed, each of which ends a recovery. */
  private moves = 0;
  private recoveredAt = -1;
  private lastPc?: string;
  /** The last stop was asked for, so there is no call to search the target for a cause. */
  private wasDeliberate = false;
  private hadReport = false;
  private gdbSelection?: string;
  private onStop: (() => void)[] = [];

  constructor(
    gdbPath: string,
    private readonly emit: (event: EngineEvent) => void,
  ) {
    this.gdb = new GdbEngine(gdbPath, (event) => this.onGdbEvent(event));
    this.connection = new Connection(this.gdb.remote);
    this.native = new NativeEngine(this.connection.client, () => {}, true);
    this.connection.client.onBusy = (busy) =>
      emit({ type: 'busy', activity: busy ? 'Reading the firmware' : null });
  }

  get isLive(): boolean {
    return !!this.latest?.threads.length;
  }

  /** The native engine's number for a thread, if it is the one to unwind that thread. */
  nativeThread(threadId: number): number | undefined {
    const { halt } = this;
    if (threadId === halt?.threadId)
      return halt.inHandler ||
        halt.isOutside ||
        halt.inAssembly ||
        halt.isMisplaced ||
        halt.report?.halt
        ? 1
        : undefined;
    return this.isTask(threadId) ? threadId : undefined;
  }

  isTask(threadId: number): boolean {
    return this.taskThreads.includes(threadId);
  }

  /** Selects a frame in gdb, and remembers that it is no news when gdb repeats it. */
  async selectInGdb(ref: FrameRef): Promise<Frame | undefined> {
    const frame = await this.gdb.stack.select(ref);
    this.gdbSelection = keyOf(ref.threadId, frame);
    return this.named(frame);
  }

  /** Halts the target if it runs. */
  async stop(): Promise<void> {
    if (!this.latest || !this.isLive || isHalted(this.latest)) return;
    const stopped = new Promise<void>((resolve) => this.onStop.push(resolve));
    await this.gdb.execution.pause();
    await stopped;
  }

  /** For work that changes the target in several steps. The session sees only where it ends. */
  async hold<Result>(work: () => Promise<Result>): Promise<Result> {
    this.holds++;
    try {
      // A recovery that is under way may be about to step the target.
      await this.pumping;
      return await work();
    } finally {
      if (--this.holds === 0) {
        const stop = this.queue.findLast(({ type }) => type === 'stopped');
        const runs = this.isLive && !isHalted(this.latest!);
        this.queue = [this.latest, runs ? undefined : stop].flatMap((event) => event ?? []);
        await this.pump();
      }
    }
  }

  /** For work that may change the halted target's memory. It is read again afterwards. */
  changing<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.hold(async () => {
      try {
        return await work();
      } finally {
        await this.gdb.remote.forgetState();
        this.recoveredAt = -1;
      }
    });
  }

  /** gdb is the truth of which ELF files there are, since `add-symbol-file` may add one. */
  async followFiles(): Promise<void> {
    try {
      await this.connection.follow(await this.gdb.modules.addedFiles());
    } catch (error) {
      const message = `Faults are read without the added symbols. ${messageOf(error)}`;
      this.emit({ type: 'notice', severity: 'warning', message });
    }
  }

  /** Makes the report of this stop again, with no change to what is selected. */
  async reread(): Promise<void> {
    const { halt, latest } = this;
    if (!halt || !latest) return;
    await (this.pumping = this.pumping.then(async () => {
      if (halt !== this.halt) return;
      await this.recover(halt.link);
      if (this.halt) this.publishThreads(latest);
    }));
  }

  /** All that was read is out of date. */
  forget(): void {
    this.moves++;
    this.halt = undefined;
    this.connection.client.use(undefined);
  }

  private onGdbEvent(event: EngineEvent): void {
    if (event.type === 'threads') {
      this.latest = event;
      if (!isHalted(event)) this.forget();
      if (!this.isLive) this.connection.forgetServer();
    }
    if (event.type === 'stopped') this.wasDeliberate = DELIBERATE.includes(event.stop.reason.kind);
    if (event.type === 'stopped' || event.type === 'lost')
      for (const resolve of this.onStop.splice(0)) resolve();
    if (!ORDERED.includes(event.type)) return this.emit(event);
    this.queue.push(event);
    void this.pump();
  }

  private pump(): Promise<void> {
    return (this.pumping = this.pumping.then(async () => {
      for (let event; this.holds === 0 && (event = this.queue.shift());) await this.pass(event);
    }));
  }

  private async pass(event: EngineEvent): Promise<void> {
    const { latest, halt } = this;
    if (event.type === 'threads') {
      if (isHalted(event) && this.recoveredAt !== this.moves) await this.recover();
      this.publishThreads(event);
    } else if (event.type === 'stopped') {
      this.gdbSelection = keyOf(event.stop.threadId, event.stop.frame);
      this.publish({ type: 'stopped', stop: await this.explain(event.stop) });
    } else if (event.type === 'selected') {
      const selection = await this.follow(event.selection);
      if (selection) this.publish({ type: 'selected', selection });
    } else {
      await this.followFiles();
      // The command may have written to the target, or reset it.
      if (halt) await this.recover(halt.link);
      if (halt && latest) this.publishThreads(latest);
      this.publish(event);
    }
  }

  private publish(event: EngineEvent): void {
    this.isPublishing = true;
    this.emit(event);
    this.isPublishing = false;
  }

  /** The tasks stay listed while the target runs, so that the call stack does not jump about. */
  private publishThreads(event: ThreadsEvent): void {
    const [processor] = event.threads;
    if (this.halt || !processor || isHalted(event)) this.taskThreads = this.halt?.taskThreads ?? [];
    const tasks = this.taskThreads.map((id): Thread => ({ ...processor!, id }));
    this.publish({ type: 'fault', report: this.halt?.report ?? null });
    this.publish({ ...event, threads: [...event.threads, ...tasks] });
  }

  /** If this fails, gdb's own view is better than none. */
  private async recover(known?: LiveLink): Promise<void> {
    const { gdb, connection, moves, latest } = this;
    if (!connection.firmware || !latest || !isHalted(latest)) return;
    this.recoveredAt = moves;
    let isBusy = false;
    const timer = setTimeout(() => {
      isBusy = true;
      this.emit({ type: 'busy', activity: 'Reading the target' });
    }, BUSY_AFTER_MS);
    try {
      const threadId = this.halt?.threadId ?? gdb.stack.selected?.threadId ?? latest.threads[0]!.id;
      const [top] = (await gdb.stack.frames(threadId, 0, 1)).frames;
      const isSamePlace = top?.pc === this.lastPc;
      this.lastPc = top?.pc;
      const link = known && isSamePlace ? known : await connection.link({ threadId, pc: top!.pc });
      if (moves !== this.moves) return;
      connection.client.use(link);
      const overview = await connection.client.call(
        'overview',
        !this.wasDeliberate || this.hadReport,
        top!,
      );
      let report = overview.hasReport ? await connection.client.call('report') : null;
      this.hadReport = overview.hasReport;
      // A server with threads of its own has the tasks already.
      if (latest.threads.length > 1 || threadId !== 1) {
        overview.taskThreads = [];
        report &&= { ...report, tasks: report.tasks.map(({ threadId, ...task }) => task) };
      }
      if (moves === this.moves) this.halt = { ...overview, link, threadId, report };
    } catch (error) {
      if (moves !== this.moves || error instanceof StaleError) return;
      this.halt = undefined;
      const message = `The stack is shown as gdb sees it. ${messageOf(error)}`;
      this.emit({ type: 'notice', severity: 'warning', message });
    } finally {
      clearTimeout(timer);
      if (isBusy) this.emit({ type: 'busy', activity: null });
    }
  }

  private async explain(told: Stop): Promise<Stop> {
    const isTrap = this.gdb.remote.isTrap(told);
    const stop = { ...told, frame: await this.named(told.frame) };
    const { report, threadId } = this.halt ?? {};
    const found = report && stopOfReport(report);
    if (!found || (DELIBERATE.includes(stop.reason.kind) && !isTrap))
      return isTrap ? { ...stop, reason: { kind: 'other' } } : stop;
    const { reason, place } = found;
    const frame = await this.native.stack.select(place).catch(() => undefined);
    const isTask = frame && this.isTask(place.threadId);
    return { reason, threadId: isTask ? place.threadId : threadId, frame: frame ?? stop.frame };
  }

  /** gdb repeats its selection after every command, and knows nothing of the recovered frames. */
  private async follow(selection: Selection): Promise<Selection | undefined> {
    const { threadId, frame } = selection;
    const isRepeat = this.gdbSelection === keyOf(threadId, frame);
    this.gdbSelection = keyOf(threadId, frame);
    if (isRepeat && this.halt) return undefined;
    if (!frame?.level || !this.nativeThread(threadId))
      return { ...selection, frame: await this.named(frame) };
    return { threadId, frame: (await this.nativeFrame(frame.level)) ?? frame };
  }

  private async named(frame: Frame | undefined): Promise<Frame | undefined> {
    if (frame?.level === 0 && this.halt?.isMisplaced) return (await this.nativeFrame(0)) ?? frame;
    return properlyNamed(this.connection.client, frame, this.halt);
  }

  private nativeFrame(level: number): Promise<Frame | undefined> {
    return this.native.stack.select({ threadId: 1, level }).catch(() => undefined);
  }
}
