import { resolve } from 'node:path';
import type { FaultReport } from '../../app/fault-report';
import { hexAddress } from '../../app/model/machine';
import type { CoreTarget } from '../../app/model/target';
import { FirmwareClient } from '../cortex-m/firmware-client';
import { withOverrides } from '../cortex-m/overrides';
import { Peripherals } from '../cortex-m/peripherals';
import { stopOfReport } from '../cortex-m/report-stop';
import { type OpenSnapshot, openSnapshot } from '../cortex-m/snapshots';
import { NativeEngine } from '../native/native-engine';
import { Debuggee, type SessionServices } from './debuggee';
import { applySettings, restateStop } from './report-settings';

function stopInNoFault({ processor }: FaultReport) {
  const cause = `A snapshot ${processor ? 'of a processor in' : 'that records'} no fault`;
  return {
    reason: { kind: 'core', crashed: false, cause },
    place: { threadId: 1, level: 0 },
  } as const;
}

/** A snapshot that has been read, so it is worth ending the current session for. */
interface SnapshotPlan {
  target: CoreTarget;
  snapshot: OpenSnapshot;
  client: FirmwareClient;
  report: FaultReport;
}

async function reportOn({ client, snapshot }: Pick<SnapshotPlan, 'client' | 'snapshot'>) {
  const report = await client.call('report');
  return { ...report, warnings: [...report.warnings, ...snapshot.warnings] };
}

/** The engine reads a page from its first byte, and a stack may have been saved from its middle. */
function readingFrom(starts: bigint[], engine: NativeEngine): NativeEngine {
  async function read(address: string, length: number) {
    const [first, end] = [BigInt(address), BigInt(address) + BigInt(length)];
    const cuts = [first, ...starts.filter((start) => start > first && start < end)];
    const pieces = cuts.map((cut, at) =>
      engine.memory.read(hexAddress(cut), Number((cuts[at + 1] ?? end) - cut)),
    );
    return (await Promise.all(pieces)).flat();
  }
  return withOverrides(engine, { memory: withOverrides(engine.memory, { read }) });
}

export async function planSnapshot(services: SessionServices, wanted: CoreTarget) {
  const target = { ...wanted, core: resolve(wanted.core) };
  const snapshot = openSnapshot(target.core, target.program ? [target.program] : []);
  const client = new FirmwareClient();
  try {
    await client.open(snapshot.firmware);
    client.use(snapshot.link);
    const plan = { target, snapshot, client, report: await reportOn({ client, snapshot }) };
    return { target, begin: (): Debuggee => new SnapshotDebuggee(services, plan) };
  } catch (error) {
    await client.dispose();
    snapshot.close();
    throw error;
  }
}

/** A Cortex-M as it was saved. It needs neither a probe nor gdb. */
export class SnapshotDebuggee extends Debuggee<NativeEngine> {
  readonly peripherals: Peripherals;

  constructor(
    services: SessionServices,
    private readonly plan: SnapshotPlan,
  ) {
    super(services, plan.target, undefined, (emit) =>
      readingFrom(plan.snapshot.starts, new NativeEngine(plan.client, emit)),
    );
    this.peripherals = new Peripherals(plan.client, () => plan.snapshot.link);
    this.binding.onSettings = async ({ svd }, mappings) => {
      if (!(await applySettings(plan.client, this.peripherals, { svd, mappings }))) return;
      plan.report = await reportOn(plan);
      if (!this.run.stop) return;
      this.store.set({ faultReport: plan.report });
      restateStop(this.run, plan.report);
    };
  }

  async open(): Promise<void> {
    const program = this.plan.snapshot.firmware[0]!.path;
    await this.bindCoreWorkspace(program);
    const { report } = this.plan;
    const ids = new Set([1, ...report.tasks.flatMap(({ threadId }) => threadId ?? [])]);
    const threads = [...ids].map((id) => ({ id, inferiorId: 1, running: false }));
    this.run.onThreads([{ id: 1, program }], threads);

    const { reason, place } = stopOfReport(report) ?? stopInNoFault(report);
    const frame = await this.engine.stack.select(place);
    this.store.set({
      program,
      faultReport: report,
      firmware: { catchesFaults: false },
      engine: this.engine.name,
      noConsole: { reason: 'A snapshot opens without gdb.', canRetry: false },
    });
    await this.run.onStopped({ reason, threadId: place.threadId, frame });
  }

  protected override get programBuiltAt(): number | undefined {
    return this.plan.snapshot.firmware[0]!.modified;
  }

  override async close(): Promise<void> {
    await super.close();
    this.plan.snapshot.close();
  }
}
