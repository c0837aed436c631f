import { StaleError } from '../../app/errors';
import type { Stop, TargetState } from '../../app/model/execution';
import { hexAddress } from '../../app/model/machine';
import { countOf } from '../../app/wording';
import { Refusal, type Server, ask, outputOf } from '../targets/probe/monitor';
import type { HiddenBreakpoints } from './breakpoints/hidden';
import { InsistentPause } from './insistent-pause';
import { GdbError, type MiConnection } from './mi/connection';
import { numberOf, tupleOf, tuplesOf } from './mi/fields';
import type { MiTuple } from './mi/parser';
import { cli, cliWord, mi, oneLine } from './mi/quoting';
import type { GdbStack } from './stack';
import type { StopMonitor } from './stop-monitor';
import type { ThreadTable } from './thread-table';

interface Parts {
  gdb: MiConnection;
  table: ThreadTable;
  stack: GdbStack;
  monitor: StopMonitor;
  hidden: HiddenBreakpoints;
}

/** A probe answers slowly while it erases flash, and QEMU while it starts. */
const TIMEOUT_SECONDS = 20;

/** All that gdb says of a `monitor` command that the server refused. */
const REFUSED = /^(Protocol error with Rcmd|Target does not support this command)/;

const unescaped = (text: string) =>
  text.replace(/\\x([\da-f]{2})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

/** What only a server for bare hardware offers: raw packets, `monitor`, flashing. */
export class GdbRemote implements Server {
  private traps: number[] = [];
  private hardwareTraps = 0;
  private flushRegisters = 'maint flush register-cache';

  constructor(private readonly parts: Parts) {}

  async prepare(): Promise<void> {
    const { gdb, monitor, hidden } = this.parts;
    monitor.insistence ??= new InsistentPause(gdb, hidden);
    monitor.insertionFailure.advice = () => {
      const traps = `, or stop halting on faults, which takes ${countOf(this.hardwareTraps, 'breakpoint')}`;
      return `A processor has only a few hardware breakpoints and watchpoints. Disable one${this.hardwareTraps > 0 ? traps : ''}.`;
    };
    await gdb.send(mi`-gdb-set remotetimeout ${TIMEOUT_SECONDS}`);
    // Its name before gdb 11.
    if (!(await gdb.attempt(cli(this.flushRegisters)))) this.flushRegisters = 'flushregs';
    // pyOCD's memory map leaves the peripherals out.
    await gdb.send(mi`-gdb-set mem inaccessible-by-default off`);
  }

  /**
   * Sends packets behind gdb's back, so its caches stay as they are and it reports no step. They
   * go as one command, which nothing typed at the console can come in the middle of. With `at`,
   * the registers are that thread's, and nothing is changed unless it is still stopped there.
   */
  async exchange(packets: string[], at?: { threadId: number; pc: string }): Promise<string[]> {
    const has = (kinds: RegExp) => packets.some((packet) => kinds.test(packet));
    const lines: string[] = [];
    // The server answers for the thread whose registers gdb last fetched.
    if (at && has(/^[gpPs]/) && this.parts.table.threads.length > 1)
      lines.push(this.flushRegisters, 'output $pc');
    if (at && has(/^[MPs]/))
      lines.push(`output 1 / ((unsigned) $pc == ${hexAddress(BigInt(at.pc))})`);
    const context = at && lines.length > 0 ? { threadId: at.threadId, level: 0 } : null;
    lines.push(...packets.map((packet) => `maint packet ${oneLine(packet)}`));
    const { output } = await this.parts.stack.request(
      context,
      mi`-interpreter-exec console ${lines}`,
      'Reading the target',
    );
    const replies = output.split(/sending: .*\nreceived: /).slice(1);
    if (replies.length !== packets.length) throw new StaleError();
    return replies.map((reply) => unescaped(reply.slice(1, reply.lastIndexOf('"'))));
  }

  /** Asking the server again would undo what gdb has agreed with it. */
  async packetSize(): Promise<number> {
    const { output } = await this.parts.gdb.request(cli('show remote memory-read-packet-size'));
    return Number(/limited to (\d+)/.exec(output)?.[1] ?? 0);
  }

  async monitor(command: string): Promise<string> {
    const sent = this.parts.gdb.request(cli(`monitor ${command}`), 'Waiting for the server');
    const { transcript } = await sent.catch((error: unknown) => {
      if (error instanceof GdbError && REFUSED.test(error.message))
        throw new Refusal(command, error.printed);
      throw error;
    });
    return outputOf(command, transcript);
  }

  /** As it has when it knows of an RTOS, which it learns only once gdb has connected. */
  async hasServerThreads(): Promise<boolean> {
    await this.parts.gdb.attempt(mi`-thread-list-ids`);
    return this.parts.table.threads.length > 1;
  }

  /** For before a reset, after which pyOCD would still give the last task's registers. */
  async deselectServerThread(): Promise<void> {
    if (this.parts.table.threads.length > 1) await ask(this, 'Hg-1');
  }

  /** Stops the target, if it runs, and lets it go on once the work is done. */
  whilePaused<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.parts.monitor.whilePaused(work);
  }

  /** gdb does not know that a `monitor` command has changed the registers and the memory. */
  async forgetState(): Promise<void> {
    const { gdb } = this.parts;
    await gdb.attempt(cli(this.flushRegisters));
    await gdb.attempt(cli('maint flush dcache'));
  }

  /** Reports the target as stopped, wherever it now is. */
  async announce(reason: Stop['reason']): Promise<void> {
    const threadId = (await this.runningThread()) ?? this.parts.table.threads[0]?.id;
    if (threadId) await this.parts.stack.select({ threadId, level: 0 });
    await this.parts.monitor.resynchronise(reason);
  }

  /** Writes a file to the target. */
  async download(path: string, onProgress: (fraction: number) => void): Promise<void> {
    const { gdb } = this.parts;
    const listen = (name: string, data: MiTuple) => {
      const facts = Object.values(data).find((value) => typeof value === 'object') ?? data;
      const [sent, size] = ['total-sent', 'total-size'].map((key) =>
        numberOf(facts as MiTuple, key),
      );
      if (name === 'download' && sent && size) onProgress(sent / size);
    };
    gdb.on('status', listen);
    // Only MI's command tells its progress, but it does not undo MI's escapes.
    const command = /^[ -~]*$/.test(path)
      ? mi`-target-download ${path}`
      : cli(`load ${cliWord(path)}`);
    await gdb.send(command, 'Flashing').finally(() => gdb.off('status', listen));
  }

  /** Replaces the breakpoints that stand in for a vector catch. The user never sees them. */
  async setTraps(traps: { address: bigint; hardware: boolean }[]): Promise<void> {
    const { hidden } = this.parts;
    for (const id of this.traps.splice(0)) await hidden.remove(id);
    this.hardwareTraps = traps.filter(({ hardware }) => hardware).length;
    for (const { address, hardware } of traps) {
      const place = { address: hexAddress(address) };
      this.traps.push(await hidden.insert(place, { lasting: true, hardware }));
    }
  }

  /**
   * For before the target is resumed behind gdb's back. gdb leaves its breakpoints in a halted
   * target if one of them did not fit, or under `always-inserted`, and only disabling lifts them.
   */
  async liftBreakpoints(): Promise<void> {
    const { gdb, hidden } = this.parts;
    await gdb.send(mi`-gdb-set breakpoint always-inserted off`);
    const table = tupleOf(await gdb.send(mi`-break-list`), 'BreakpointTable') ?? {};
    const ids = tuplesOf(table, 'body')
      .filter(({ type, enabled }) => type !== 'catchpoint' && enabled === 'y')
      .flatMap((breakpoint) => numberOf(breakpoint, 'number') ?? []);
    if (ids.length > 0) await gdb.send(mi`-break-disable ${ids}`);
    for (const id of ids) await gdb.attempt(mi`-break-enable ${id}`);
    await hidden.lift();
  }

  isTrap({ reason }: Stop): boolean {
    return reason.kind === 'breakpoint' && this.traps.includes(reason.breakpointId);
  }

  /** `detach` tells the server, and `disconnect` only closes the connection. */
  async leave(how: 'detach' | 'disconnect', target: TargetState): Promise<void> {
    const { gdb, monitor } = this.parts;
    monitor.expect({ kind: 'detached', target });
    try {
      await gdb.send(cli(how));
    } catch (error) {
      monitor.publishEnd({ kind: 'disconnected' });
      throw error;
    } finally {
      monitor.expect(undefined);
    }
    monitor.publishEnd();
  }

  /** Of a server's own threads, the one that is on the processor. */
  private async runningThread(): Promise<number | undefined> {
    if (!(await this.hasServerThreads())) return undefined;
    // OpenOCD answers only the first, and pyOCD only the second.
    const reply = (await ask(this, 'qC')) || (await ask(this, '?'));
    const id = /(?:^QC|thread:)(?:p[\da-f]+\.)?([\da-f]+)/i.exec(reply)?.[1];
    // gdb lets go of its last thread only once it has another.
    if (!(await this.hasServerThreads()) || !id) return undefined;
    const find = cli(`thread find ^Thread [0-9.]*\\b${parseInt(id, 16)}$`);
    const { output } = await this.parts.gdb.request(find);
    return Number(/^Thread (\d+) has target id/m.exec(output)?.[1]) || undefined;
  }
}
