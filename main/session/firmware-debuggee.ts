import type { EngineEvent, FirstStop } from '../../app/engine';
import { UserError } from '../../app/errors';
import type { Payload } from '../../app/ipc';
import type { WriteOutcome } from '../../app/model/peripheral-read-back';
import type { ProbeTarget } from '../../app/model/target';
import type { FlashPlan } from '../cortex-m/flash-plan';
import { NOT_LET_GO } from '../cortex-m/leaving';
import { planWrite } from '../cortex-m/peripheral-writing';
import { Peripherals } from '../cortex-m/peripherals';
import { flashesOnConnecting } from '../cortex-m/probe-plan';
import { recoveredEngine } from '../cortex-m/recovered-engine';
import { Recovery } from '../cortex-m/recovery';
import { saveSnapshot } from '../cortex-m/snapshots';
import { TargetControl } from '../cortex-m/target-control';
import { withOverrides } from '../cortex-m/overrides';
import { SERVERS } from '../targets/probe/servers';
import { withSetupSaved } from '../targets/probe/setup';
import type { SessionServices } from './debuggee';
import { FirmwareProject } from './firmware-project';
import { LiveDebuggee } from './live-debuggee';
import { applySettings, restateStop } from './report-settings';
import { ServerKeeper } from './server-keeper';
import type { TargetPlan } from './target-plan';

/** Leaving a probe takes several slow round trips, and giving up leaves the target halted. */
const PROBE_PATIENCE = 3;

/** Cortex-M firmware, behind a probe's server or any other. */
export class FirmwareDebuggee extends LiveDebuggee {
  readonly peripherals: Peripherals;
  private readonly recovery: Recovery;
  private readonly control: TargetControl;
  private readonly project: FirmwareProject;
  private readonly server = new ServerKeeper(this.store, () => {
    // gdb notices that a halted target has gone only when it next speaks to it.
    this.recovery.gdb.remote.exchange(['qC']).catch(() => {});
  });
  private runsOnceJoined = false;

  constructor(services: SessionServices, plan: TargetPlan) {
    let parts!: { recovery: Recovery; control: TargetControl };
    super(services, plan, (emit) => {
      const recovery = new Recovery(plan.gdbPath, emit);
      const control = new TargetControl(recovery, (severity, message) =>
        emit({ type: 'notice', severity, message }),
      );
      const engine = recoveredEngine(recovery);
      const end = (how: 'kill' | 'detach') => recovery.hold(() => control.end(how));
      const patienceMs = () => PROBE_PATIENCE * engine.execution.patienceMs();
      parts = { recovery, control };
      return withOverrides(engine, {
        execution: withOverrides(engine.execution, { end, patienceMs }),
      });
    });
    ({ recovery: this.recovery, control: this.control } = parts);
    this.project = new FirmwareProject({
      ...{ recovery: this.recovery, builds: this.builds, code: this.code, log: this.server.log },
      program: () => this.program!.path,
      // A plain connection has the firmware's files, and no server's commands.
      setup: () =>
        this.target.kind === 'probe' ? this.target : (this.binding.workspace?.data.firmware ?? {}),
      warn: (message) => this.store.notify('warning', message),
    });
    this.control.afterReset = () => this.project.runCommands('afterReset');
    this.peripherals = new Peripherals(this.recovery.connection.client, () => this.haltedLink());
    this.binding.onSettings = async ({ svd }, mappings) => {
      const { client } = this.recovery.connection;
      if (!(await applySettings(client, this.peripherals, { svd, mappings }))) return;
      await this.recovery.reread();
      restateStop(this.run, this.store.state.faultReport);
    };
  }

  override async open(signal: AbortSignal): Promise<void> {
    this.store.set({ probeLog: [] });
    await this.joining(() => super.open(signal));
    this.publishFirmware();
  }

  override async start(stopAtMain: FirstStop, signal: AbortSignal): Promise<void> {
    // The target that is open must not be given up for files that are not there.
    if (this.target.kind === 'probe' && flashesOnConnecting(this.target)) this.project.planFlash();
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
      const plan = this.project.planFlash();
      await this.recovery.stop();
      await this.reloadIfRebuilt();
      await this.flash(plan);
    }, true);
  }

  async catchFaults(on: boolean): Promise<void> {
    this.requireLive();
    await this.turns.take(() => this.control.catchFaults(on));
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

  async writePeripheral({ seen, ...order }: Payload<'writePeripheral'>): Promise<WriteOutcome> {
    const peripheral = await this.peripherals.peripheral(order);
    return this.turns.take(() => {
      const known = seen?.generation === this.store.state.generation ? seen.value : undefined;
      const bus = this.haltedLink().devices(this.control.isEmulated);
      const write = planWrite(peripheral, { ...order, seen: known });
      return this.recovery.changing(() => write(bus)).finally(() => this.run.invalidate());
    });
  }

  protected override async join(signal: AbortSignal): Promise<void> {
    const { target, control } = this;
    control.hasLeft = false;
    await this.recovery.gdb.remote.prepare();
    await this.project.addFiles();
    if (target.kind === 'probe') return this.joinProbe(target, signal);
    await super.join(signal);
    await control.greet();
    if (control.catchesFaults) await control.catchFaults(true);
  }

  protected override onEvent(event: EngineEvent): void {
    if (event.type === 'notice' && this.server.isOldNews(event.message)) return;
    const program = event.type === 'console-command' && event.changes.program;
    // A program that is no firmware is left to gdb alone.
    if (program) this.recovery.connection.load(program).catch(() => {});
    if (event.type === 'console-command') this.project.watchBuilds();
    if (event.type === 'threads' && event.threads.some(({ running }) => running))
      this.control.isPartlyFlashed = false;
    const isCutOff =
      event.type === 'lost' ||
      (event.type === 'stopped' && event.stop.reason.kind === 'disconnected');
    if (isCutOff && this.run.phase !== 'loading' && !this.control.isEmulated)
      this.control.warnUnlessLeft(NOT_LET_GO);
    super.onEvent(event);
  }

  protected override async reloadIfRebuilt(): Promise<boolean> {
    await this.project.reloadRebuilt();
    return super.reloadIfRebuilt();
  }

  private async joinProbe(target: ProbeTarget, signal: AbortSignal): Promise<void> {
    this.binding.save(withSetupSaved(this.binding.workspace!.data, target));
    const server = await this.server.start(target, signal);
    let isConnected = false;
    try {
      await this.engine.execution.connect(server.address);
      isConnected = true;
      await this.prepare(target);
    } catch (error) {
      // J-Link would run what there is of the firmware as it exits.
      const left = this.control.isPartlyFlashed
        ? this.control.end('detach')
        : this.recovery.gdb.remote.leave('disconnect', 'unseen');
      await left.catch(() => {});
      await this.server.stop();
      const why = isConnected ? undefined : server.explainRejection?.();
      // A probe's server halts the target as soon as gdb calls.
      if ((isConnected || why) && !SERVERS[target.server].isEmulator) this.control.warnUnlessLeft();
      throw why ? new UserError(why) : error;
    }
  }

  private leaving(work: () => Promise<void>): Promise<void> {
    const wasLive = this.run.isLive;
    // Ending cancels a recovery that is under way, which is then no failure.
    this.recovery.forget();
    return this.server.stop(() =>
      work().finally(() => {
        if (wasLive) this.control.warnUnlessLeft();
      }),
    );
  }

  private async prepare(target: ProbeTarget): Promise<void> {
    const { control, recovery } = this;
    const kind = SERVERS[target.server];
    // This refuses another kind of processor before anything is done to it.
    await recovery.connection.target();
    await control.greet(kind.launcher && kind);
    if (target.interface === 'jtag' && kind.launcher) await control.checkJtag();

    if (await this.project.runCommands('afterConnect')) await control.announce('attach');

    if (flashesOnConnecting(target)) await this.flash(this.project.planFlash());
    await control.catchFaults(
      this.store.state.firmware?.catchesFaults ?? target.catchFaults ?? true,
    );
    this.runsOnceJoined = target.mode === 'flash' && !target.staysHalted;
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
    return this.turns.take(() =>
      this.recovery.hold(() =>
        this.control.beforeLeaving(async () => {
          await work();
          if (thenRun) await this.engine.execution.resume();
        }),
      ),
    );
  }

  private async flash(plan: FlashPlan): Promise<void> {
    await this.showingProgress('Flashing', (onProgress) => this.control.flash(plan, onProgress));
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
