import { EventEmitter } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { StaleError, UserError } from '../../../app/errors';
import { textOf } from './fields';
import { MiParser, type MiRecord, type MiTuple } from './parser';
import type { MiCommand } from './quoting';

/** gdb refused a command. The message is gdb's own. */
export class GdbError extends UserError {
  /** What the command printed before it failed, such as a Python traceback. */
  printed = '';
}

export type Outcome = 'done' | 'refused' | 'lost';

export interface MiReply {
  data: MiTuple;
  /** What the command printed, and its warnings. */
  output: string;
  log: string;
  /** Both of those and a server's own output, in the order that a console would show them. */
  transcript: string;
  notifications: { name: string; data: MiTuple }[];
}

/** Marks a command that may call into the program, and says if the call has a time limit. */
export type CallKind = 'limited' | 'unlimited';

interface Pending {
  command: MiCommand;
  activity?: string;
  call?: CallKind;
  reply: MiReply;
  resolve(reply: MiReply): void;
  reject(error: Error): void;
}

interface Events {
  /** An exec or notify record. */
  async: [name: string, data: MiTuple];
  /** A command failed after it had answered ^running. */
  lateError: [message: string];
  /** A warning or an error, which may belong to no command. */
  log: [text: string];
  /** What gdb printed, whether or not a command was waiting. */
  output: [text: string];
  /** A server's own output, and the command that was waiting, which may have no part in it. */
  target: [text: string, command: MiCommand | undefined];
  /** How far a long command has come. */
  status: [name: string, data: MiTuple];
  busy: [activity: string | null];
  /** A command is over, and this is all that it printed, less the error that it may have ended in. */
  finished: [command: MiCommand, reply: MiReply, outcome: Outcome];
}

export const BUSY_AFTER_MS = 300;
const QUIET_MS = 10;
const QUIET_DEADLINE_MS = 1000;

/** A console command's error comes in the log as well. */
function dropEcho(reply: MiReply, message: string): void {
  const without = (text: string) =>
    text.endsWith(`${message}\n`) ? text.slice(0, -message.length - 1) : text;
  reply.log = without(reply.log);
  reply.transcript = without(reply.transcript);
}

/**
 * Tokened commands and their replies. One command is in flight at a time, since gdb's stream
 * records carry no token, and since a terminal that gdb is not reading holds only 4 kB.
 */
export class MiConnection extends EventEmitter<Events> {
  /** Asked as each command's turn comes, which may be just after another has resumed the program. */
  wouldCrash?: (command: MiCommand, hasJustResumed: boolean) => boolean;
  private readonly parser = new MiParser();
  private readonly queue: Pending[] = [];
  private readonly unread: MiRecord[] = [];
  private laterRead?: NodeJS.Immediate;
  private token = 0;
  private closedBy?: Error;
  private busyTimer?: NodeJS.Timeout;
  private busy = false;
  /** *running may come in a later read than ^running, and a caller must not miss it. */
  private afterRunning?: () => void;
  private waiting: Promise<unknown> = Promise.resolve();
  private quietAt = 0;

  constructor(private readonly write: (line: string) => void) {
    super();
    // Each family of commands listens for its own notifications.
    this.setMaxListeners(50);
  }

  /** Whether gdb has been at one command for longer than a person waits. */
  get isBusy(): boolean {
    return this.busy;
  }

  get isIdle(): boolean {
    return this.queue.length === 0;
  }

  /** That of the command in flight. */
  get call(): CallKind | undefined {
    return this.queue[0]?.call;
  }

  /** Runs work that can wait, once the burst of requests that follows a stop has passed. */
  whenQuiet<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.waiting.then(async () => {
      const deadline = performance.now() + QUIET_DEADLINE_MS;
      while (this.token !== this.quietAt && performance.now() < deadline) {
        this.quietAt = this.queue.length > 0 ? -1 : this.token;
        await delay(QUIET_MS);
      }
      // The work's own command is no reason for the next in line to wait.
      this.quietAt = this.token + 1;
      return work();
    });
    this.waiting = done.catch(() => {});
    return done;
  }

  /** `activity` is what the user is told, should the command take long. */
  request(command: MiCommand, activity?: string, call?: CallKind): Promise<MiReply> {
    if (this.closedBy) return Promise.reject(this.closedBy);
    return new Promise((resolve, reject) => {
      const reply = { data: {}, output: '', log: '', transcript: '', notifications: [] };
      if (this.queue.push({ command, activity, call, reply, resolve, reject }) === 1)
        this.sendNext();
    });
  }

  async send(command: MiCommand, activity?: string): Promise<MiTuple> {
    return (await this.request(command, activity)).data;
  }

  /** For a command that may be refused with no harm done. */
  async attempt(command: MiCommand, activity?: string): Promise<MiReply | undefined> {
    try {
      return await this.request(command, activity);
    } catch (error) {
      if (error instanceof GdbError) return undefined;
      throw error;
    }
  }

  receive(chunk: Buffer): void {
    this.unread.push(...this.parser.push(chunk));
    if (!this.laterRead) this.readInOrder();
  }

  close(cause: Error): void {
    while (this.unread.length > 0) this.readUpToAnswer();
    this.closedBy ??= cause;
    this.releaseRunning();
    this.endBusy();
    const [current] = this.queue;
    if (current) this.emit('finished', current.command, current.reply, 'lost');
    for (const pending of this.queue.splice(0)) pending.reject(cause);
  }

  /** A caller gets its answer before what gdb said next, or it would put old news over new. */
  private readInOrder(): void {
    this.readUpToAnswer();
    this.laterRead = this.unread.length > 0 ? setImmediate(() => this.readInOrder()) : undefined;
  }

  private readUpToAnswer(): void {
    for (let record; (record = this.unread.shift());) {
      const releases = this.afterRunning && (record.type === 'exec' || record.type === 'result');
      if (releases) this.releaseRunning();
      this.dispatch(record);
      if (releases || (record.type === 'result' && !this.afterRunning)) return;
    }
  }

  private sendNext(): void {
    const next = this.queue[0];
    if (!next) return;
    if (this.wouldCrash?.(next.command, this.afterRunning !== undefined)) {
      this.queue.shift();
      next.reject(new StaleError());
      return this.sendNext();
    }
    this.busyTimer = setTimeout(() => {
      this.busy = true;
      this.emit('busy', next.activity ?? 'Waiting for gdb');
    }, BUSY_AFTER_MS);
    this.write(`${++this.token}${next.command}\n`);
  }

  private releaseRunning(): void {
    this.afterRunning?.();
    this.afterRunning = undefined;
  }

  private endBusy(): void {
    clearTimeout(this.busyTimer);
    if (this.busy) this.emit('busy', null);
    this.busy = false;
  }

  private dispatch(record: MiRecord): void {
    const current = this.queue[0];
    if (current && 'text' in record && record.type !== 'stray')
      current.reply.transcript += record.text;
    if (record.type === 'result') {
      const message = textOf(record.data, 'msg') ?? 'gdb refused the command.';
      if (!current || record.token !== this.token) {
        if (record.name === 'error') this.emit('lateError', message);
        return;
      }
      this.queue.shift();
      this.endBusy();
      const { command, reply } = current;
      const isRefused = record.name === 'error';
      if (isRefused) dropEcho(reply, message);
      this.emit('finished', command, reply, isRefused ? 'refused' : 'done');
      const resolve = () => current.resolve({ ...reply, data: record.data });
      if (isRefused)
        current.reject(Object.assign(new GdbError(message), { printed: reply.transcript }));
      else if (record.name === 'running') this.afterRunning = resolve;
      else resolve();
      this.sendNext();
    } else if (record.type === 'exec' || record.type === 'notify') {
      current?.reply.notifications.push(record);
      this.emit('async', record.name, record.data);
    } else if (record.type === 'status') {
      this.emit('status', record.name, record.data);
    } else if (record.type === 'console') {
      if (current) current.reply.output += record.text;
      this.emit('output', record.text);
    } else if (record.type === 'log') {
      if (current) current.reply.log += record.text;
      this.emit('log', record.text);
    } else if (record.type === 'target') {
      this.emit('target', record.text, current?.command);
    }
  }
}
