import type { FirstStop } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { Stop } from '../../app/model/execution';
import { tracerOf } from '../targets/processes';
import type { HiddenBreakpoints, HiddenOptions, HiddenPlace } from './breakpoints/hidden';
import { LIBC_START, addressOfMain, startsThroughLibc } from './breakpoints/stripped-main';
import type { LaunchSetup } from './launch-setup';
import { GdbError, type MiConnection } from './mi/connection';
import { cli, cliWord, mi } from './mi/quoting';
import { addRustSupport } from './rust-support';
import type { StopMonitor } from './stop-monitor';
import type { ThreadTable } from './thread-table';

/** Anything looser would let gdb take "| command" for an address, and run it. */
const SERVER_ADDRESS = /^(([\w.-]*|\[[\da-f:.]+\]):(?<port>\d{1,5})|\/[\w./:-]+)$/i;

export function checkServerAddress(address: string): void {
  const match = SERVER_ADDRESS.exec(address);
  if (!match || Number(match.groups?.port ?? 1) > 65535) {
    throw new UserError(
      `"${address}" is not a server's address. Write HOST:PORT, as in localhost:3333.`,
    );
  }
}

function explainAttachFailure(pid: number, message: string): string {
  if (/No such process/.test(message))
    return `There is no process ${pid}. It may have exited; pick it again.`;
  if (!/not permitted|already traced/.test(message))
    return `Could not attach to process ${pid}: ${message}`;
  const tracer = tracerOf(pid)?.pid;
  return tracer
    ? `Process ${pid} is already being debugged by process ${tracer}. Detach that debugger first.`
    : `The system does not let you attach to process ${pid}. It must be your own, and kernel.yama.ptrace_scope must be 0: sudo sysctl kernel.yama.ptrace_scope=0`;
}

/** Begins and ends processes. */
export class ProcessControl {
  /** The program that the user means to debug; after an exec, gdb has another. */
  program?: string;
  private mainTasks: (() => Promise<void>)[] = [];
  private mainBreakpoint?: number;
  /** In a stripped program, `mainBreakpoint` is at first where the C library is told of main. */
  private seeksMain = false;
  private showMain = false;
  private newProcess = false;

  constructor(
    private readonly gdb: MiConnection,
    private readonly table: ThreadTable,
    private readonly monitor: StopMonitor,
    private readonly setup: LaunchSetup,
    private readonly hidden: HiddenBreakpoints,
  ) {
    gdb.on('async', (name) => {
      if (name === 'thread-group-started') this.newProcess = true;
    });
    monitor.addFilter((stop) => {
      if (this.seeksMain && hidden.wasHit(this.mainBreakpoint)) return this.goOnToMain(stop);
      const { reason } = stop;
      const ours = reason.kind === 'breakpoint' && reason.breakpointId === this.mainBreakpoint;
      const isFirst = this.newProcess && stop.frame !== undefined;
      if (isFirst) this.newProcess = false;
      if (ours) stop.reason = { kind: 'entry' };
      const waiting = this.mainTasks.length > 0 || this.mainBreakpoint !== undefined;
      return ours || (isFirst && waiting) ? this.runMainTasks(ours) : undefined;
    });
  }

  async load(program: string): Promise<void> {
    await this.returnToFirstInferior();
    await this.gdb.send(cli(`file ${cliWord(program)}`, ['confirm off']), 'Reading symbols');
    // With no folder, this only makes gdb forget the source text of the last build.
    await this.gdb.attempt(mi`-environment-directory`);
    await addRustSupport(this.gdb);
    await this.table.refreshPrograms();
    this.program = this.table.inferiors[0]?.program;
    await this.setup.afterLoad();
    this.table.publish();
  }

  async atNextMain(task: () => Promise<void>): Promise<void> {
    this.mainTasks.push(task);
    // Another process that is live now is not the one that the task waits for.
    if (this.table.isLive) this.newProcess = false;
    await this.plantAtMain();
  }

  async start(stopAtMain: FirstStop, mainName: string): Promise<void> {
    this.setup.checkFolder();
    await this.returnToFirstInferior();
    await this.table.refreshPrograms();
    if (this.program && this.table.inferiors[0]?.program !== this.program)
      await this.load(this.program);
    await this.setup.beforeProcess();
    this.monitor.isLocal = true;
    this.showMain = stopAtMain === true;
    // A stripped program that is linked statically has no main to be found.
    if (stopAtMain === 'first-instruction' || (stopAtMain && !(await this.plantAtMain(mainName)))) {
      this.monitor.expect({ kind: 'entry' });
      await this.gdb.send(cli('starti &'), 'Starting the program');
      return;
    }
    try {
      await this.gdb.send(mi`-exec-run`, 'Starting the program');
    } catch (error) {
      if (!(error instanceof GdbError)) throw error;
      await this.monitor.resynchronise();
      const hint = /During startup/.test(error.message) ? ' The program terminal may say why.' : '';
      throw new UserError(`The program could not be started. ${error.message}${hint}`);
    }
  }

  async attach(pid: number): Promise<void> {
    await this.join(
      true,
      async () => {
        await this.gdb.send(mi`-target-attach ${pid}`, `Attaching to process ${pid}`);
      },
      (message) => explainAttachFailure(pid, message),
    );
  }

  async connect(address: string): Promise<void> {
    checkServerAddress(address);
    // gdb would otherwise retry a refused connection for 15 seconds.
    await this.gdb.send(mi`-gdb-set tcp auto-retry off`);
    await this.join(
      false,
      async () => {
        await this.gdb.send(cli(`target remote ${address}`), `Connecting to ${address}`);
      },
      (message) => {
        const cause = message.replace(`${address}: `, '').replace(/^could not connect: |\.$/g, '');
        return `Could not connect to ${address} (${cause}). Check that the server is running and listens there.`;
      },
    );
  }

  async end(how: 'kill' | 'detach'): Promise<void> {
    const work = async () => {
      for (const { id } of this.table.inferiors.filter(({ pid }) => pid)) {
        this.monitor.expect({ kind: how === 'kill' ? 'killed' : 'detached' });
        await this.gdb.send(cli(`${how} inferiors ${id}`));
      }
    };
    try {
      await (this.monitor.isLocal && how === 'kill' ? work() : this.monitor.whilePaused(work));
      this.monitor.publishEnd();
    } catch (error) {
      if (!(error instanceof GdbError) || this.table.isLive) throw error;
      this.monitor.publishEnd({ kind: 'disconnected' });
    } finally {
      this.monitor.expect(undefined);
    }
  }

  private async join(
    local: boolean,
    begin: () => Promise<void>,
    explain: (message: string) => string,
  ) {
    await this.returnToFirstInferior();
    await this.setup.beforeProcess();
    this.monitor.isLocal = local;
    this.monitor.expect({ kind: 'attach' });
    try {
      await begin();
    } catch (error) {
      this.monitor.expect(undefined);
      throw error instanceof GdbError ? new UserError(explain(error.message)) : error;
    }
  }

  private async plantAtMain(name = 'main'): Promise<boolean> {
    const isPlanted = await this.plant({ function: name });
    this.seeksMain = !isPlanted && startsThroughLibc(this.program);
    return this.seeksMain
      ? this.plant({ function: LIBC_START }, { mayWait: true, stop: 'silent' })
      : isPlanted;
  }

  private async plant(place: HiddenPlace, options?: HiddenOptions): Promise<boolean> {
    if (this.mainBreakpoint !== undefined) await this.hidden.remove(this.mainBreakpoint);
    this.mainBreakpoint = await this.hidden
      .insert(place, { stop: this.showMain ? 'shown' : 'passing', ...options })
      .catch(() => undefined);
    return this.mainBreakpoint !== undefined;
  }

  private async goOnToMain(stop: Stop): Promise<'resume' | 'show'> {
    this.seeksMain = false;
    const address = await addressOfMain(this.gdb);
    // A stop that has a frame is also at a breakpoint of the user's.
    if (address && (await this.plant({ address }))) return stop.frame ? 'show' : 'resume';
    if (!stop.frame) stop.reason = { kind: 'entry' };
    return this.runMainTasks(!stop.frame);
  }

  private async runMainTasks(atOurBreakpoint: boolean): Promise<'resume' | 'show'> {
    const { mainBreakpoint, showMain } = this;
    // A stop before main, in a constructor, leaves a requested stop at main still to come.
    if (mainBreakpoint !== undefined && (atOurBreakpoint || !showMain)) {
      this.mainBreakpoint = undefined;
      this.showMain = false;
      await this.hidden.remove(mainBreakpoint);
    }
    for (const task of this.mainTasks.splice(0)) await task();
    return atOurBreakpoint && !showMain ? 'resume' : 'show';
  }

  /** Following a fork leaves further inferiors behind. */
  private async returnToFirstInferior(): Promise<void> {
    const [first, ...others] = this.table.inferiors;
    if (!first || others.length === 0 || this.table.isLive) return;
    await this.gdb.send(cli(`inferior ${first.id}`));
    await this.gdb.attempt(cli(`remove-inferiors ${others.map(({ id }) => id).join(' ')}`));
  }
}
