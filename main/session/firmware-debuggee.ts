import type { EngineEvent, FirstStop } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { ProbeTarget } from '../../app/model/target';
import { NOT_SEEN_RUNNING } from '../cortex-m/leaving';
import { Peripherals } from '../cortex-m/peripherals';
import { recoveredEngine } from '../cortex-m/recovered-engine';
import { Recovery } from '../cortex-m/recovery';
import { saveSnapshot } from '../cortex-m/snapshots';
import { TargetControl } from '../cortex-m/target-control';
import { withOverrides } from '../cortex-m/overrides';
import { SERVERS } from '../targets/probe/servers';
import { type StartedServer, startServer } from '../targets/probe/start-server';
import type { SessionServices } from './debuggee';
import { LiveDebuggee } from './live-debuggee';
import type { TargetPlan } from './target-plan';

const LOG_LINES = 300;
const LONGEST_LOG_LINE = 1000;
/** What gdb says of a server that has died, before or after we say why. */
const BROKEN_LINK = /^Remote (connection closed|communication error)/;

/** Cortex-M firmware, behind a probe's server or any other. */
export class FirmwareDebuggee extends LiveDebuggee {
  readonly peripherals: Peripherals;
  private readonly recovery: Recovery;
  private readonly control: TargetControl;
  private server?: StartedServer;
  private runsOnceJoined = false;
  private hasServerDied = false;

  constructor(services: SessionServices, plan: TargetPlan) {
    let parts!: { recovery: Recovery; control: TargetControl };
    super(services, plan, (emit) => {
      const recovery = new Recovery(plan.gdbPath, emit);
      const control = new TargetControl(recovery, (severity, message) =>
        emit({ type: 'notice', severity, message }),
      );
      const engine = recoveredEngine(recovery);
      const end = (how: 'kill' | 'detach') => recovery.hold(() => control.end(how));
      parts = { recovery, control };
      return withOverrides(engine, { execution: withOverrides(engine.execution, { end }) });
    });
    ({ recovery: this.recovery, control: this.control } = parts);
    this.peripherals = new Peripherals(this.recovery.connection.client, () => this.haltedLink());
  }

  override async open(signal: AbortSignal): Promise<void> {
    this.store.set({ probeLog: [] });
    await this.joining(() => super.open(signal));
    this.publishFirmware();
  }

  override start(stopAtMain: FirstStop, signal: AbortSignal): Promise<void> {
    return this.joining(() => super.start(stopAtMain, signal));
  }

  override end(how: 'kill' | 'detach'): Promise<void> {
    return this.leaving(() => super.end(how));
  }

  override close(): Promise<void> {
    return this.leaving(() => super.close());
  }

  reset(thenRun: boolean): Promise<void> {
    return this.changeTarget(() => this.control.reset(), thenRun);
  }

  flashAndRun(): Promise<void> {
    return this.changeTarget(async () => {
      await this.recovery.stop();
      await this.reloadIfRebuilt();
      await this.flash();
    }, true);
  }

  async catchFaults(on: boolean): Promise<void> {
    this.requireLive();
    await this.inTurn(() => this.control.catchFaults(on));
    this.publishFirmware();
  }

  async saveSnapshot(path: string, signal: AbortSignal): Promise<void> {
    const { client, firmware } = this.recovery.connection;
    const link = this.haltedLink();
    await this.showingProgress('Saving the snapshot', (onProgress) =>
      saveSnapshot(path, { client, link, firmware: firmware!, onProgress, signal }),
    );
    this.store.notify('info', `The snapshot was saved as ${path}.`);
  }

  protected override async join(signal: AbortSignal): Promise<void> {
    const { target, control } = this;
    await this.recovery.gdb.remote.prepare();
    if (target.kind === 'probe') return this.joinProbe(target, signal);
    await super.join(signal);
    await control.greet();
    if (control.catchesFaults) await control.catchFaults(true);
  }

  protected override onEvent(event: EngineEvent): void {
    if (event.type === 'notice' && this.hasServerDied && BROKEN_LINK.test(event.message)) return;
    const program = event.type === 'console-command' && event.changes.program;
    // A program that is no firmware is left to gdb alone.
    if (program) this.recovery.connection.load(program).catch(() => {});
    super.onEvent(event);
  }

  private async joinProbe(target: ProbeTarget, signal: AbortSignal): Promise<void> {
    await this.stopServer();
    this.store.set({
      busy: SERVERS[target.server].launcher ? "Starting the probe's server" : null,
    });
    const server = await startServer(target, (line) => this.log(line), signal).finally(() =>
      this.store.set({ busy: null }),
    );
    this.server = server;
    this.hasServerDied = false;
    void server.died.then((why) => this.server === server && this.onServerDied(why));
    try {
      await this.engine.execution.connect(server.address);
      await this.prepare(target);
    } catch (error) {
      await this.recovery.gdb.remote.leave('disconnect', 'unseen').catch(() => {});
      await this.stopServer();
      throw error;
    }
  }

  private async leaving(work: () => Promise<void>): Promise<void> {
    const { server } = this;
    const wasLive = this.run.isLive;
    // It may exit as gdb leaves, which is then no news.
    this.server = undefined;
    try {
      await work();
    } finally {
      if (wasLive && !this.control.hasLeft) this.store.notify('warning', NOT_SEEN_RUNNING);
      await server?.stop();
    }
  }

  private async stopServer(): Promise<void> {
    const { server } = this;
    this.server = undefined;
    await server?.stop();
  }

  private async prepare(target: ProbeTarget): Promise<void> {
    const { control, recovery } = this;
    const kind = SERVERS[target.server];
    // This refuses another kind of processor before anything is done to it.
    await recovery.connection.target();
    await control.greet(kind.launcher && kind);
    if (target.interface === 'jtag' && kind.launcher) await control.checkJtag();

    const flashes = target.mode === 'flash';
    if (flashes || kind.isEmulator) await this.flash();
    await control.catchFaults(
      this.store.state.firmware?.catchesFaults ?? target.catchFaults ?? true,
    );
    this.runsOnceJoined = flashes && !target.staysHalted;
    // Connecting again must not wipe out a fault.
    if (!kind.isEmulator) this.target = { ...target, mode: 'attach' };
  }

  /** Firmware that has just been flashed runs only once its breakpoints are set. */
  private joining(work: () => Promise<void>): Promise<void> {
    return this.recovery.hold(async () => {
      this.runsOnceJoined = false;
      await work();
      if (this.runsOnceJoined) await this.engine.execution.resume();
    });
  }

  private changeTarget(work: () => Promise<void>, thenRun: boolean): Promise<void> {
    this.requireLive();
    return this.inTurn(() =>
      this.recovery.hold(async () => {
        await work();
        if (thenRun) await this.engine.execution.resume();
      }),
    );
  }

  private flash(): Promise<void> {
    return this.showingProgress('Flashing', (onProgress) => this.control.flash(onProgress));
  }

  private async showingProgress(
    activity: string,
    work: (onProgress: (fraction: number) => void) => Promise<void>,
  ): Promise<void> {
    const show = (fraction: number) =>
      this.store.set({ busy: `${activity}: ${Math.floor(100 * fraction)}%` });
    show(0);
    await work(show).finally(() => this.store.set({ busy: null }));
  }

  private onServerDied(why: string): void {
    this.hasServerDied = true;
    for (const { id, message } of this.store.state.notices)
      if (BROKEN_LINK.test(message)) this.store.dismiss(id);
    this.store.notify('error', `${why} See the Probe log, then connect again.`);
    // gdb notices that a halted target has gone only when it next speaks to it.
    this.recovery.gdb.remote.exchange(['qC']).catch(() => {});
  }

  private log(line: string): void {
    const lines = [...this.store.state.probeLog, line.slice(0, LONGEST_LOG_LINE)];
    this.store.set({ probeLog: lines.slice(-LOG_LINES) });
  }

  private publishFirmware(): void {
    this.store.set({ firmware: { catchesFaults: this.control.catchesFaults } });
  }

  private requireLive(): void {
    if (!this.recovery.isLive) throw new UserError('No target is connected. Connect first.');
  }

  private haltedLink() {
    this.requireLive();
    const link = this.recovery.halt?.link;
    if (!link) throw new UserError('The target is running. Pause it first.');
    return link;
  }
}
