import { StaleError, UserError } from '../../app/errors';
import type { Device } from '../../app/model/peripherals';
import { Turns } from '../../app/turns';
import type { FirmwareFile } from '../../native/cortex-m/firmware-file';
import type { Fact, Need } from '../../native/cortex-m/target-cache';
import { WorkerClient } from '../native/worker-client';
import { FirmwareHost, type NamedPlace, type Question } from './firmware-host';
import type { FirmwareService, ReportSettings } from './firmware-service';
import type { TargetLink } from './link';

/** Asks the native engine about a halted Cortex-M, and fetches from the target what it lacks. */
export class FirmwareClient {
  onBusy?: (busy: boolean) => void;
  settings: ReportSettings = { interrupts: {}, mappings: [] };
  /** A window must not wait for the engine. The other fronts have nothing else to do. */
  private readonly worker = process.versions.electron
    ? new WorkerClient<FirmwareHost>('firmware')
    : undefined;
  private readonly local = new FirmwareHost();
  private halt?: { serial: number; link: TargetLink; facts: Fact[]; told: number };
  private serial = 0;
  private cancellations = 0;
  private readonly turns = new Turns();

  constructor() {
    if (this.worker) this.worker.onBusy = (busy) => this.onBusy?.(busy);
  }

  get isBusy(): boolean {
    return this.worker?.isBusy ?? false;
  }

  get link(): TargetLink | undefined {
    return this.halt?.link;
  }

  /** All that has been read in this halt. */
  get fetched(): Fact[] {
    return this.halt?.facts ?? [];
  }

  async open(files: FirmwareFile[]): Promise<void> {
    this.use(this.halt?.link);
    if (!this.worker) return this.local.open(files);
    await this.worker.call('open', files);
    this.worker.setUp = { method: 'open', args: [files] };
  }

  /** Forgets all that was read. With no link, the target is running or gone. */
  use(link: TargetLink | undefined): void {
    this.halt = link && { serial: ++this.serial, link, facts: [], told: 0 };
  }

  readSvd(path: string): Promise<Device> {
    return this.worker?.call('readSvd', path) ?? Promise.resolve(this.local.readSvd(path));
  }

  /** As `FirmwareHost.properNames`. */
  async properNames(places: NamedPlace[]): Promise<string[]> {
    return this.worker ? this.worker.call('properNames', places) : this.local.properNames(places);
  }

  /** One at a time, so that no two fetch the same block. */
  call<Name extends keyof FirmwareService>(
    method: Name,
    ...args: Parameters<FirmwareService[Name]>
  ) {
    const { cancellations, link } = this;
    const check = () => {
      if (!link || link !== this.halt?.link) throw new StaleError();
      if (cancellations !== this.cancellations) throw new UserError('This was cancelled.');
      return this.halt;
    };
    const done = this.turns.take(async () => {
      for (;;) {
        const halt = check();
        const facts = halt.facts.slice(halt.told);
        halt.told = halt.facts.length;
        const { offered } = halt.link;
        const question = { halt: halt.serial, offered, facts, method, args };
        const answer = await this.attempt({ ...question, settings: this.settings });
        check();
        if ('value' in answer) return answer.value;
        halt.facts.push(...(await fetch(halt.link, answer.need)));
      }
    });
    return done as Promise<Awaited<ReturnType<FirmwareService[Name]>>>;
  }

  cancel(): void {
    this.cancellations++;
    if (this.worker?.isBusy) this.worker.cancel();
  }

  async dispose(): Promise<void> {
    this.use(undefined);
    this.local.close();
    await this.worker?.dispose();
  }

  private async attempt(question: Question) {
    return this.worker ? this.worker.call('attempt', question) : this.local.attempt(question);
  }
}

async function fetch(link: TargetLink, need: Need): Promise<Fact[]> {
  if ('address' in need) return [{ ...need, bytes: await link.read(need.address, need.length) }];
  const values = await link.registers(need.register);
  const answered = new Map([[need.register, undefined], ...values]);
  return [...answered].map(([register, value]) => ({ register, value }));
}
