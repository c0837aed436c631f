import { Firmware } from '../../native/cortex-m/firmware';
import { readSvd } from '../../native/cortex-m/svd/device';
import { type Fact, type Need, TargetCache, Unfetched } from '../../native/cortex-m/target-cache';
import { FirmwareService } from './firmware-service';

export interface Question {
  /** Differs whenever the target may have changed. */
  halt: number;
  /** The registers that the server reports. */
  offered: string[];
  /** What has been fetched since the last attempt. */
  facts: Fact[];
  method: string;
  args: unknown[];
}

/** All that a worker thread does for firmware. It never waits for the target: it says what it lacks. */
export class FirmwareHost {
  private firmware?: Firmware;
  private current?: { halt: number; cache: TargetCache; service: FirmwareService };

  open(bytes: Uint8Array, path: string): void {
    this.close();
    this.firmware = new Firmware(bytes, path);
  }

  readSvd = readSvd;

  close(): void {
    this.firmware?.close();
    this.current = undefined;
  }

  attempt({ halt, offered, facts, method, args }: Question): { value: unknown } | { need: Need } {
    if (this.current?.halt !== halt) {
      const cache = new TargetCache(this.firmware!);
      this.current = { halt, cache, service: new FirmwareService(this.firmware!, cache, offered) };
    }
    const { cache, service } = this.current;
    for (const fact of facts) cache.supply(fact);
    try {
      return { value: Reflect.apply(Reflect.get(service, method) as () => unknown, service, args) };
    } catch (error) {
      if (error instanceof Unfetched) return { need: error.need };
      throw error;
    }
  }
}
