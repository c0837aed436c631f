import { execFile } from 'node:child_process';
import { UserError } from '../../../app/errors';
import type { Trigger } from '../../../app/model/breakpoints';
import { tracerOf } from '../../targets/processes';
import type { MiConnection } from '../mi/connection';
import { numberOf, textOf, tupleOf, tuplesOf } from '../mi/fields';
import { mi } from '../mi/quoting';
import type { StopMonitor } from '../stop-monitor';
import type { Emit, ThreadTable } from '../thread-table';

const DEAD =
  'This machine accepts hardware watchpoints and breakpoints but never fires them, as some virtual machines do.';
const USES_SOFTWARE = `${DEAD} Faultline uses software watchpoints instead, which are much slower and see only the current thread.`;

const probes = new Map<string, Promise<boolean>>();

/** Watches the argument count of a program that does nothing, which its start-up code must read. */
function debugRegistersAreDead(gdbPath: string): Promise<boolean> {
  const commands = [
    'set startup-with-shell off',
    'starti',
    'set language c',
    'awatch -location *(int *) $sp',
    'continue',
  ];
  const args = [
    '-nx',
    '-batch',
    '-readnever',
    ...commands.flatMap((line) => ['-ex', line]),
    '/bin/true',
  ];
  const probe =
    probes.get(gdbPath) ??
    new Promise<boolean>((resolve) => {
      execFile(
        gdbPath,
        args,
        { timeout: 20_000, env: { ...process.env, LC_ALL: 'C' } },
        (_, output) => resolve(/Hardware access/.test(output) && /exited normally/.test(output)),
      );
    });
  probes.set(gdbPath, probe);
  return probe;
}

/** Finds out whether the processor's debug registers work, and does without them if not. */
export class HardwareSupport {
  private dead = false;
  private told = false;
  private replaying = false;

  constructor(
    private readonly gdb: MiConnection,
    private readonly gdbPath: string,
    private readonly threads: ThreadTable,
    private readonly monitor: StopMonitor,
    private readonly emit: Emit,
  ) {
    // Ahead of need, since a `watch` typed at the console gives no warning.
    gdb.on('async', (name, data) => {
      if (name === 'thread-group-started') monitor.inBackground(this.check());
      if (name !== 'breakpoint-created') return;
      const type = textOf(tupleOf(data, 'bkpt') ?? {}, 'type') ?? '';
      if (/watchpoint|^hw /.test(type)) monitor.inBackground(this.explainCreated(type));
    });
  }

  /** Returns the nearest trigger that will really fire. */
  async adapt(trigger: Trigger): Promise<Trigger> {
    const usesHardware = trigger.kind === 'watch' || (trigger.kind === 'code' && trigger.hardware);
    if (!usesHardware || !(await this.check())) return trigger;
    if (trigger.kind === 'code') {
      this.warn(`${DEAD} An ordinary breakpoint was set instead.`);
      return { ...trigger, hardware: false };
    }
    if (trigger.access === 'read') {
      throw new UserError(
        `${DEAD} Only hardware can see a read. Watch for writes, or run the program on real hardware.`,
      );
    }
    if (trigger.access === 'access') {
      this.warn(`${DEAD} Only hardware can see a read, so this watchpoint stops on writes alone.`);
    }
    return { ...trigger, access: 'write' };
  }

  /** Returns whether the debug registers are dead. */
  async check(): Promise<boolean> {
    const dead = this.runsOnThisMachine() && (await debugRegistersAreDead(this.gdbPath));
    // This also turns the hardware watchpoints that exist into software ones, at the next run.
    if (dead !== this.dead) await this.allow(!dead && !this.replaying);
    return (this.dead = dead);
  }

  /** gdb misses hardware watchpoints as it replays its log, so they are software ones meanwhile. */
  async setReplaying(replaying: boolean): Promise<void> {
    if (replaying === this.replaying) return;
    this.replaying = replaying;
    await this.allow(!this.dead && !replaying);
    const table = tupleOf(await this.gdb.send(mi`-break-list`), 'BreakpointTable') ?? {};
    const unfit = replaying ? 'hw watchpoint' : 'watchpoint';
    const ids = tuplesOf(table, 'body')
      .filter(({ type, enabled }) => type === unfit && enabled === 'y')
      .flatMap((watchpoint) => numberOf(watchpoint, 'number') ?? []);
    // Enabling a watchpoint makes gdb choose its kind again.
    if (ids.length > 0) await this.gdb.attempt(mi`-break-enable ${ids}`);
  }

  private async allow(allowed: boolean): Promise<void> {
    await this.gdb.send(mi`-gdb-set can-use-hw-watchpoints ${allowed ? 1 : 0}`);
  }

  private runsOnThisMachine(): boolean {
    if (this.monitor.isLocal) return true;
    const pid = this.threads.inferiors.find((inferior) => inferior.pid)?.pid;
    return pid !== undefined && tracerOf(pid)?.name === 'gdbserver';
  }

  private async explainCreated(type: string): Promise<void> {
    if (!(await this.check())) return;
    if (type !== 'watchpoint' && (this.threads.isLive || type !== 'hw watchpoint')) {
      this.warn(`${DEAD} Delete this one, and set an ordinary breakpoint or a write watchpoint.`);
    } else if (!this.told) {
      this.told = true;
      this.warn(USES_SOFTWARE);
    }
  }

  private warn(message: string): void {
    this.emit({ type: 'notice', severity: 'warning', message });
  }
}
