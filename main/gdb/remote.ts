import { StaleError } from '../../app/errors';
import type { Stop } from '../../app/model/execution';
import { hexAddress } from '../../app/model/machine';
import type { HiddenBreakpoints } from './breakpoints/hidden';
import type { MiConnection } from './mi/connection';
import { numberOf } from './mi/fields';
import type { MiTuple } from './mi/parser';
import { cli, mi, oneLine } from './mi/quoting';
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

const unescaped = (text: string) =>
  text.replace(/\\x([\da-f]{2})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

/** What only a server for bare hardware offers: raw packets, `monitor`, flashing. */
export class GdbRemote {
  private traps: number[] = [];

  constructor(private readonly parts: Parts) {}

  async bePatient(): Promise<void> {
    await this.parts.gdb.send(mi`-gdb-set remotetimeout ${TIMEOUT_SECONDS}`);
  }

  /**
   * Sends packets behind gdb's back, so its caches stay as they are and it reports no step. They
   * go as one command, which nothing typed at the console can come in the middle of. With `at`,
   * none is sent unless that thread is still stopped at that address.
   */
  async exchange(packets: string[], at?: { threadId: number; pc: string }): Promise<string[]> {
    const guard = at ? [`output 1 / ((unsigned) $pc == ${hexAddress(BigInt(at.pc))})`] : [];
    const lines = [...guard, ...packets.map((packet) => `maint packet ${oneLine(packet)}`)];
    const { output } = await this.parts.stack.request(
      at ? { threadId: at.threadId, level: 0 } : null,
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

  async monitor(command: string): Promise<void> {
    await this.parts.gdb.send(cli(`monitor ${command}`), 'Waiting for the server');
  }

  /** Stops the target, if it runs, and lets it go on once the work is done. */
  whilePaused<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.parts.monitor.whilePaused(work);
  }

  /** gdb does not know that a `monitor` command has changed the registers and the memory. */
  async forgetState(): Promise<void> {
    const { gdb } = this.parts;
    if (!(await gdb.attempt(cli('maint flush register-cache'))))
      await gdb.attempt(cli('flushregs'));
    await gdb.attempt(cli('maint flush dcache'));
  }

  /** Reports the target as stopped, wherever it now is. */
  async announce(reason: Stop['reason']): Promise<void> {
    const [thread] = this.parts.table.threads;
    if (thread) await this.parts.stack.select({ threadId: thread.id, level: 0 });
    await this.parts.monitor.resynchronise(reason);
  }

  /** Writes the program to the target. */
  async download(onProgress: (fraction: number) => void): Promise<void> {
    const { gdb } = this.parts;
    const listen = (name: string, data: MiTuple) => {
      const facts = Object.values(data).find((value) => typeof value === 'object') ?? data;
      const [sent, size] = ['total-sent', 'total-size'].map((key) =>
        numberOf(facts as MiTuple, key),
      );
      if (name === 'download' && sent && size) onProgress(sent / size);
    };
    gdb.on('status', listen);
    await gdb.send(mi`-target-download`, 'Flashing').finally(() => gdb.off('status', listen));
  }

  /** Replaces the breakpoints that stand in for a vector catch. The user never sees them. */
  async setTraps(addresses: bigint[]): Promise<void> {
    const { hidden } = this.parts;
    for (const id of this.traps.splice(0)) await hidden.remove(id);
    for (const address of addresses)
      this.traps.push(await hidden.insert({ address: hexAddress(address) }, { lasting: true }));
  }

  isTrap({ reason }: Stop): boolean {
    return reason.kind === 'breakpoint' && this.traps.includes(reason.breakpointId);
  }

  /** Leaves a server that cannot detach. */
  async disconnect(): Promise<void> {
    const { gdb, monitor } = this.parts;
    monitor.expect({ kind: 'detached' });
    await gdb.send(mi`-target-disconnect`).finally(() => monitor.expect(undefined));
    monitor.publishEnd();
  }
}
