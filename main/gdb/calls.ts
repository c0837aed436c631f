import { setTimeout as delay } from 'node:timers/promises';
import { UserError } from '../../app/errors';
import type { FrameRef } from '../../app/model/execution';
import { isExecuting } from '../targets/processes';
import type { GdbProcess } from './gdb-process';
import { GdbError, type MiConnection, type MiReply } from './mi/connection';
import { type MiCommand, cli } from './mi/quoting';
import type { GdbStack } from './stack';
import type { StopMonitor } from './stop-monitor';
import type { Emit, ThreadTable } from './thread-table';

const CALLING = 'Calling a function';
const LIMIT_SECONDS = 3;
const CONSOLE_POLL_MS = 100;

interface Parts {
  process: GdbProcess;
  table: ThreadTable;
  stack: GdbStack;
  monitor: StopMonitor;
  emit: Emit;
}

/** Calls into the program, which gdb does not announce and which may never return. */
export class FunctionCalls {
  private readonly gdb: MiConnection;
  /** Calling these again at each stop would nest calls without end, or waste the limit each time. */
  private readonly abandoned = new Map<string, string>();
  private interrupted = false;
  private atConsole = false;

  constructor(private readonly parts: Parts) {
    this.gdb = parts.process.connection;
    this.gdb.on('async', (name) => name === 'thread-group-started' && this.abandoned.clear());
    let limit: NodeJS.Timeout | undefined;
    this.gdb.on('busy', (activity) => {
      clearTimeout(limit);
      if (activity && this.gdb.call === 'limited')
        limit = setTimeout(() => this.interrupt(), LIMIT_SECONDS * 1000);
    });
  }

  /** Whether there is work of gdb's that `interrupt` would end. */
  get isBusy(): boolean {
    return this.atConsole || this.gdb.isBusy;
  }

  /** Evaluates an expression once, into a convenience variable. No other thread moves. */
  async evaluate(frame: FrameRef | null, expression: string, variable: string): Promise<void> {
    // The rest of a stop's page comes first, in case this takes long.
    await this.gdb.whenQuiet(() => Promise.resolve());
    const known = this.abandoned.get(expression);
    if (known) throw new UserError(known);
    const { output: language } = await this.parts.stack.request(frame, cli('show language'));
    const assign = /\b(ada|pascal|modula-2)"/.test(language) ? ':=' : '=';
    const line = `set var ${variable} ${assign} (${expression})`;
    try {
      await this.send(frame, cli(line, ['scheduler-locking on'])).catch((error: unknown) => {
        const cannotLock = error instanceof GdbError && /cannot support this/.test(error.message);
        if (!cannotLock) throw error;
        return this.send(frame, cli(line));
      });
    } catch (error) {
      if (!(error instanceof GdbError && /call(ed)?\s+from GDB/.test(error.message))) throw error;
      if (!this.interrupted && error.message.includes('restored the context'))
        throw new UserError('The call crashed. The program is back where it was.');
      const reason = this.interrupted
        ? 'The call did not return, so it is not made again in this run. The console has no time limit.'
        : 'The call stopped, so it is not made again in this run.';
      this.abandoned.set(expression, reason);
      throw new UserError(reason);
    }
  }

  /** For any command whose text is the user's, and may call a function. */
  async send(frame: FrameRef | null, command: MiCommand): Promise<void> {
    this.interrupted = false;
    await this.parts.stack.request(frame, command, CALLING, 'limited');
  }

  /** For a console command that may call a function. It has no time limit. */
  sendCommand(command: MiCommand): Promise<MiReply> {
    return this.gdb.request(command, CALLING, 'unlimited');
  }

  /** SIGINT during a call from MI makes gdb lose track of the program, or crash. */
  interrupt(): void {
    const { process: gdbProcess, table, monitor } = this.parts;
    const isOurs = monitor.isLocal && !table.firstRunning;
    const pid = isOurs && table.inferiors.find(({ pid }) => pid && isExecuting(pid))?.pid;
    this.interrupted = true;
    if (pid) process.kill(pid, 'SIGSTOP');
    else if (!isOurs && this.gdb.call) gdbProcess.runAtConsole('interrupt');
    else gdbProcess.interrupt();
  }

  /** Waits out a call that was typed at the console, and shows meanwhile that it is under way. */
  async awaitConsoleCall(): Promise<void> {
    const { stack, emit } = this.parts;
    try {
      while (await stack.isInsideCall()) {
        if (!this.atConsole) emit({ type: 'busy', activity: CALLING });
        this.atConsole = true;
        await delay(CONSOLE_POLL_MS);
      }
    } finally {
      if (this.atConsole) emit({ type: 'busy', activity: null });
      this.atConsole = false;
    }
  }
}
