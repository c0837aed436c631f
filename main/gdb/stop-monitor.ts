import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../../app/errors';
import type { Stop, StopReason } from '../../app/model/execution';
import { processExists, tracerOf } from '../targets/processes';
import { InsertionFailure } from './breakpoints/insertion-failure';
import { parseFrame } from './frames';
import type { InsistentPause } from './insistent-pause';
import { BUSY_AFTER_MS, type MiConnection } from './mi/connection';
import { numberOf, tupleOf } from './mi/fields';
import type { MiTuple } from './mi/parser';
import { type MiCommand, cli, mi, within } from './mi/quoting';
import { PauseWait } from './pause-wait';
import type { GdbStack } from './stack';
import { parseStopReason } from './stop-reasons';
import { ThreadNews } from './thread-news';
import { type Emit, type ThreadTable, groupId } from './thread-table';

/**
 * Looks at a stop before the user does, and may put a better reason in it. Returning a promise
 * holds the stop back until it settles; on 'resume', or another command to go on with, the user
 * never learns of the stop.
 */
export type StopFilter = (stop: Stop) => Promise<'resume' | 'show' | MiCommand> | void;

const DISASSEMBLES = /^-data-disassemble |^-interpreter-exec .*"((x|disp\w*) *\/\w*i|disas)/;
/** Any sooner, the first signal may still be on its way, and the second would pause again later. */
const REPEAT_STOP_MS = 400;
const PAUSE_SIGNALS = ['SIGSTOP', 'SIGINT', '0'];

/** Turns gdb's run and stop records into the engine's events, and pauses the program. */
export class StopMonitor {
  /** False for a process behind a server, whose pid means nothing on this machine. */
  isLocal = true;
  nonStop = false;
  /** A failure of commands that had already resumed the program, which is a stop's reason. */
  knownFailure?: { pattern: RegExp; explain(): Promise<StopReason> };
  /** Fills in what gdb left out of a stop, before the filters see it. */
  completeStop?: (stop: Stop) => Promise<void> | undefined;
  /** For a server that may drop an interrupt. */
  insistence?: InsistentPause;
  readonly pauseWait: PauseWait;
  readonly insertionFailure: InsertionFailure;
  private readonly filters = new Set<StopFilter>();
  private pauseRequests = new Set<'user' | 'engine'>();
  private readonly news: ThreadNews;
  private holding = 0;
  private latest?: Stop;
  private stopsAndPauses = 0;
  private expected?: StopReason;
  /** The end of the last process, while gdb may yet say more of how it came. */
  private unexplainedEnd?: Stop;

  constructor(
    private readonly gdb: MiConnection,
    private readonly table: ThreadTable,
    private readonly stack: GdbStack,
    private readonly emit: Emit,
  ) {
    this.pauseWait = new PauseWait(gdb, table, emit);
    this.insertionFailure = new InsertionFailure(gdb);
    this.news = new ThreadNews(table, () => this.holding > 0 || !!this.unexplainedEnd);
    // gdb 13 aborts if it has to read code from a server whose program is running. This goes by the
    // run state and not by generations, since code is also asked for while the program runs.
    gdb.wouldCrash = (command, hasJustResumed) =>
      DISASSEMBLES.test(command) &&
      !this.isLocal &&
      !this.nonStop &&
      (hasJustResumed || table.firstRunning !== undefined);
    gdb.on('async', (name, data) => this.onRecord(name, data));
    gdb.on('lateError', (error) =>
      this.inBackground(this.afterFailure(error, this.insertionFailure.explain(error))),
    );
  }

  /** Whether only a *stopped, or a failure, can end the run. */
  get expectsStopRecord(): boolean {
    return !this.expected && !this.nonStop;
  }

  /** For an error that has left the program stopped. */
  async afterFailure(error: string, message = error): Promise<void> {
    const known = this.knownFailure;
    const explained = known?.pattern.test(error) ? known.explain() : undefined;
    if (!explained) this.emit({ type: 'notice', severity: 'error', message });
    await this.resynchronise(await explained);
  }

  /** Returns the function that removes the filter. */
  addFilter(filter: StopFilter): () => void {
    this.filters.add(filter);
    return () => this.filters.delete(filter);
  }

  /** Names the next stop or end, for which gdb will give no reason. */
  expect(reason: StopReason | undefined): void {
    this.expected = reason;
  }

  async pause(by: 'user' | 'engine' = 'user'): Promise<void> {
    const thread = this.table.firstRunning;
    if (!thread) {
      // The user cannot see a stop that is held back, and it must not be resumed now.
      if (this.holding > 0) this.pauseRequests.add(by);
      return;
    }
    this.pauseRequests.add(by);
    if (by === 'user') this.pauseWait.begin(this.isLocal);
    const pid = this.table.pidOf(thread.inferiorId);
    // gdb would send SIGINT, which a program that waits for it takes as an order to quit.
    if (this.isLocal && !this.nonStop && pid && (await this.stopsOnSigstop())) {
      if (!this.table.firstRunning) return;
      process.kill(pid, 'SIGSTOP');
      if (tracerOf(pid)?.name === 'gdbserver') this.inBackground(this.repeatStop(pid));
    } else {
      if (this.insistence) this.inBackground(this.insistence.begin());
      // gdb may be waiting for a server that has gone silent.
      await Promise.race([this.gdb.send(mi`-exec-interrupt --all`), delay(BUSY_AFTER_MS)]);
    }
  }

  /** Stops the program, if it runs, for just as long as the task takes. */
  async whilePaused<T>(task: () => Promise<T>): Promise<T> {
    if (this.nonStop || !this.table.firstRunning) return task();
    let finish = () => {};
    const finished = new Promise<void>((resolve) => (finish = resolve));
    let remove = () => {};
    const paused = new Promise<void>((resolve) => {
      remove = this.addFilter(async ({ reason }) => {
        remove();
        resolve();
        await finished;
        return reason.kind === 'pause' ? 'resume' : 'show';
      });
    });
    try {
      await this.pause('engine');
      await paused;
      return await task();
    } finally {
      remove();
      finish();
    }
  }

  /** Reads the run state afresh, after gdb changed it and sent no *stopped. */
  async resynchronise(reason: StopReason = { kind: 'other' }): Promise<void> {
    await this.table.refreshStates(this.nonStop);
    const selection = await this.stack.readSelection();
    if (selection?.frame) this.publish({ reason, ...selection });
    else this.table.publish();
  }

  /** Tells of the last process's end, if that was waiting for a reason, which this may give. */
  publishEnd(reason?: StopReason): void {
    const end = this.unexplainedEnd;
    this.unexplainedEnd = undefined;
    if (end) this.filterThenPublish({ reason: reason ?? end.reason });
  }

  inBackground(work: Promise<unknown>): void {
    // Such work fails when gdb is gone, and that is reported in its own way.
    work.catch(() => {});
  }

  /** gdbserver stops threads by the same signal at each tracepoint, and may take ours for its own. */
  private async repeatStop(pid: number): Promise<void> {
    const serial = ++this.stopsAndPauses;
    for (;;) {
      await delay(REPEAT_STOP_MS, undefined, { ref: false });
      await this.catchUp();
      if (serial !== this.stopsAndPauses || !this.table.firstRunning) return;
      process.kill(pid, 'SIGSTOP');
    }
  }

  /** `handle all nostop` would make gdb pass it on. A busy gdb cannot be asked. */
  private async stopsOnSigstop(): Promise<boolean> {
    if (this.gdb.isBusy) return true;
    const reply = await this.gdb.attempt(cli('info signals SIGSTOP'));
    return !/^SIGSTOP\s+No/m.test(reply?.output ?? '');
  }

  private onRecord(name: string, data: MiTuple): void {
    const pid = name === 'thread-group-exited' ? this.table.pidOf(groupId(data, 'id')) : undefined;
    if (name === 'thread-selected') return this.onSelected(data);
    if (name === 'stopped' || name === 'thread-group-exited') this.stopsAndPauses++;
    const wasRunning = name === 'stopped' && this.table.isRunning(numberOf(data, 'thread-id') ?? 0);
    if (name === 'stopped') this.unexplainedEnd = undefined;
    else if (name === 'thread-group-started') this.publishEnd();
    // Each new thread is announced as running too.
    const isChurn =
      name === 'thread-created' ||
      name === 'thread-exited' ||
      (name === 'running' && this.table.isRunning(numberOf(data, 'thread-id') ?? 0));
    if (!this.table.apply(name, data)) return;

    if (name === 'stopped' && !wasRunning && data.reason === 'signal-received')
      return this.inBackground(this.onSignalInCall(data));
    if (name === 'stopped') return this.onStopped(data);
    if (name === 'thread-group-started') this.inBackground(this.news.publishPrograms());
    if (name === 'thread-group-exited' && !this.table.isLive) return this.onEnded(data, pid);
    if (isChurn) this.news.publishChurn();
    else this.news.publish();
  }

  private onSelected(data: MiTuple): void {
    const threadId = numberOf(data, 'id') ?? 0;
    const tuple = tupleOf(data, 'frame');
    const frame = tuple && parseFrame(tuple);
    this.stack.selected = { threadId, level: frame?.level ?? 0 };
    this.emit({ type: 'selected', selection: { threadId, frame } });
  }

  /**
   * A kill, a detach and a lost connection end a process with no *stopped. An exit or a fatal signal
   * has one, which gdb writes before it takes another command.
   */
  private onEnded(data: MiTuple, pid: number | undefined): void {
    let reason: StopReason = { kind: 'disconnected' };
    if (typeof data['exit-code'] === 'string') {
      reason = { kind: 'exit', code: parseInt(data['exit-code'], 8) };
    } else if (this.isLocal) {
      reason = { kind: pid && processExists(pid) ? 'detached' : 'killed' };
    }
    this.insistence?.end();
    const { expected } = this;
    this.expected = undefined;
    this.stack.selected = undefined;
    if (expected?.kind === 'killed' || expected?.kind === 'detached') {
      if (this.isLocal) return this.filterThenPublish({ reason: expected });
      // The server may have been gone already, which only the command's reply will tell.
      reason = expected;
    }
    const end = (this.unexplainedEnd = { reason });
    const settle = () => this.unexplainedEnd === end && this.publishEnd();
    this.catchUp().then(settle, settle);
  }

  /** Settles once gdb has finished telling of the event that it is at. */
  private catchUp(): Promise<unknown> {
    return this.gdb.send(mi`-list-features`);
  }

  /** gdb reports the stop, and then may abandon the call and put the program back as it was. */
  private async onSignalInCall(data: MiTuple): Promise<void> {
    const now = await this.stack.frames(numberOf(data, 'thread-id') ?? 0, 0, 1).catch(() => {});
    const stoppedAt = tupleOf(data, 'frame')?.addr;
    if (!now || now.frames[0]?.pc === stoppedAt) this.onStopped(data);
  }

  private onStopped(data: MiTuple): void {
    const frame = tupleOf(data, 'frame');
    const threadId = numberOf(data, 'thread-id');
    const stop: Stop = {
      reason: parseStopReason(data),
      threadId,
      frame: frame && parseFrame(frame),
    };
    const { reason } = stop;
    if (threadId && !this.nonStop) this.stack.selected = { threadId, level: 0 };

    if (reason.kind === 'signal' && PAUSE_SIGNALS.includes(reason.name)) {
      if (reason.name === 'SIGSTOP') {
        this.inBackground(this.gdb.send(within({ threadId }, cli('queue-signal 0'))));
      }
      if (reason.name !== 'SIGINT' || this.pauseRequests.size > 0) stop.reason = { kind: 'pause' };
    }
    if (this.insistence?.end() && reason.kind === 'other') stop.reason = { kind: 'pause' };
    if (this.expected?.kind === 'attach' || this.expected?.kind === 'entry') {
      if (['other', 'pause'].includes(stop.reason.kind)) stop.reason = this.expected;
      this.expected = undefined;
    }
    if (reason.kind !== 'step') this.inBackground(this.news.publishPrograms());
    const completing = this.completeStop?.(stop);
    const isSilent = reason.kind === 'other' && !frame;
    this.latest = stop;
    if (completing || isSilent) this.inBackground(this.publishCompleted(stop, completing));
    else this.filterThenPublish(stop);
  }

  private async publishCompleted(stop: Stop, completing?: Promise<void>): Promise<void> {
    const wasSilent = !stop.frame;
    this.holding++;
    try {
      await completing?.catch(() => {});
      // A silent stop does not say which threads it is of.
      if (wasSilent && this.nonStop) await this.table.refreshStates(true);
      else if (wasSilent) stop.threadId ??= await this.stack.currentThread();
    } finally {
      this.holding--;
    }
    const { threadId } = stop;
    // A breakpoint's commands may have resumed the program, or ended it.
    const hasMovedOn = threadId
      ? this.table.isRunning(threadId)
      : !this.nonStop && this.table.firstRunning;
    const isOvertaken = !this.nonStop && stop !== this.latest;
    if (hasMovedOn || isOvertaken || !this.table.isLive) return;
    if (wasSilent && threadId && !this.nonStop) this.stack.selected = { threadId, level: 0 };
    this.filterThenPublish(stop);
  }

  private filterThenPublish(stop: Stop): void {
    const verdicts = [...this.filters].flatMap((filter) => filter(stop) ?? []);
    if (verdicts.length === 0) return this.publish(stop);
    this.holding++;
    Promise.all(verdicts)
      .then(async (all) => {
        const command = all.find((each): each is MiCommand => each !== 'resume' && each !== 'show');
        const wanted = !(command ?? all.includes('resume')) || this.pauseRequests.has('user');
        if (wanted || !this.table.isLive) return false;
        this.pauseRequests.clear();
        await this.gdb.send(within({ threadId: stop.threadId }, command ?? mi`-exec-continue`));
        return true;
      })
      .catch((error: unknown) => {
        this.emit({ type: 'notice', severity: 'error', message: messageOf(error) });
        return false;
      })
      .then(
        (resumed) => {
          this.holding--;
          // If the process ended meanwhile, that has been published, and this stop is history.
          if (!resumed && (this.table.isLive || !stop.frame)) this.publish(stop);
        },
        () => {},
      );
  }

  private publish(stop: Stop): void {
    this.insistence?.end();
    this.pauseRequests = new Set();
    this.pauseWait.end();
    this.table.publish();
    this.emit({ type: 'stopped', stop });
  }
}
