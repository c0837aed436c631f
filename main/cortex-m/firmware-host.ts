import { Firmware } from '../../native/cortex-m/firmware';
import type { FirmwareFile } from '../../native/cortex-m/firmware-file';
import { asRunning } from '../../native/cortex-m/running-image';
import { readSvd } from '../../native/cortex-m/svd/device';
import { type Fact, type Need, TargetCache, Unfetched } from '../../native/cortex-m/target-cache';
import { isDefaultHandler } from '../../native/elf/firmware-symbols';
import { FirmwareService, type ReportSettings } from './firmware-service';

export interface Question {
  /** Differs whenever the target may have changed. */
  halt: number;
  /** The registers that the server reports. */
  offered: string[];
  /** What has been fetched since the last attempt. */
  facts: Fact[];
  settings: ReportSettings;
  method: string;
  args: unknown[];
}

export interface NamedPlace {
  address: bigint;
  name: string;
}

/** All that a worker thread does for firmware. It never waits for the target: it says what it lacks. */
export class FirmwareHost {
  private firmware?: Firmware;
  private current?: { halt: number; cache: TargetCache; service?: FirmwareService };

  open(files: FirmwareFile[]): void {
    this.close();
    this.firmware = Firmware.of(files);
  }

  readSvd = readSvd;

  /** gdb may call a default handler by any of its aliases or labels. Its other names are kept. */
  properNames(places: NamedPlace[]): string[] {
    return places.map(({ address, name }) => {
      const symbol = this.firmware?.symbolAt(address);
      if (!name || !isDefaultHandler(symbol)) return name;
      const frames = this.firmware!.sourceFramesAt(address);
      return frames.some((frame) => frame.inlined && frame.function === name) ? name : symbol.name;
    });
  }

  close(): void {
    this.firmware?.close();
    this.current = undefined;
  }

  attempt(question: Question): { value: unknown } | { need: Need } {
    const { halt, offered, facts, settings, method, args } = question;
    if (this.current?.halt !== halt)
      this.current = { halt, cache: new TargetCache(this.firmware!) };
    const { current } = this;
    const { cache } = current;
    for (const fact of facts) cache.supply(fact);
    try {
      current.service ??= new FirmwareService(asRunning(this.firmware!, cache), cache, offered);
      const { service } = current;
      service.follow(settings);
      return { value: Reflect.apply(Reflect.get(service, method) as () => unknown, service, args) };
    } catch (error) {
      if (error instanceof Unfetched) return { need: error.need };
      throw error;
    }
  }
}
