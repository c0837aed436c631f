import { statSync } from 'node:fs';
import { UserError } from '../../app/errors';
import { hexAddress } from '../../app/model/machine';
import {
  type Device,
  type DeviceOutline,
  type PeripheralPlace,
  type PeripheralRegister,
  SVD_CHANGED,
  isHarmlessToRead,
} from '../../app/model/peripherals';
import { integerOfBytes } from '../../native/dwarf/reader';
import type { FirmwareClient } from './firmware-client';
import type { TargetLink } from './link';

const WORD = 4;

/** Words that follow each other go in one read. Any other size must be read as that size. */
function runsOf(registers: PeripheralRegister[]): PeripheralRegister[][] {
  const runs: PeripheralRegister[][] = [];
  for (const register of registers) {
    const last = runs.at(-1)?.at(-1);
    const follows = last && BigInt(last.address) + BigInt(WORD) === BigInt(register.address);
    if (follows && last.size === WORD && register.size === WORD) runs.at(-1)!.push(register);
    else runs.push([register]);
  }
  return runs;
}

/** A copy that keeps its original's time still has a time of change of its own. */
function versionOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return `${path} ${stats?.size} ${stats?.ctimeMs}`;
}

/** The peripherals of an SVD file, and their values on the target. */
export class Peripherals {
  private loaded?: { version: string; device: Promise<Device> };

  constructor(
    private readonly client: FirmwareClient,
    private readonly link: () => TargetLink,
  ) {}

  async outline(svd: string): Promise<DeviceOutline> {
    const version = versionOf(svd);
    const { peripherals, ...device } = await this.device(svd, version);
    return { ...device, version, peripherals: peripherals.map(({ registers, ...rest }) => rest) };
  }

  async peripheral({ svd, version, peripheral }: PeripheralPlace) {
    const current = versionOf(svd);
    if (version !== undefined && version !== current) throw new UserError(SVD_CHANGED);
    const found = (await this.device(svd, current)).peripherals[peripheral];
    if (!found) throw new UserError(SVD_CHANGED);
    return found;
  }

  /**
   * A value for each register that is named by its place, or null where there is none. Unless
   * `onRequest`, that is also so for a register that a read would change.
   */
  async read(peripheral: PeripheralPlace, places: number[], onRequest: boolean) {
    const all = (await this.peripheral(peripheral)).registers;
    const link = this.link();
    const values = new Map<PeripheralRegister | undefined, string>();
    const readRun = async (run: PeripheralRegister[]) => {
      const { address, size } = run[0]!;
      const bytes = await link.read(BigInt(address), size * run.length);
      // One register that refuses fails the whole of a read.
      if (bytes.length < size * run.length && run.length > 1)
        for (const register of run) await readRun([register]);
      if (bytes.length < size * run.length) return;
      run.forEach((register, at) => {
        const own = bytes.subarray(at * size, (at + 1) * size);
        values.set(register, hexAddress(integerOfBytes(own, true)));
      });
    };
    const wanted = places
      .flatMap((place) => all[place] ?? [])
      .filter(({ writeOnly }) => !writeOnly);
    for (const run of runsOf(wanted.filter(isHarmlessToRead))) await readRun(run);
    for (const register of wanted) if (register.readEffect && onRequest) await readRun([register]);
    return places.map((place) => values.get(all[place]) ?? null);
  }

  private device(path: string, version: string): Promise<Device> {
    if (this.loaded?.version !== version) {
      const device = Promise.resolve().then(() => this.client.readSvd(path));
      this.loaded = { version, device };
      // It may have been cancelled.
      device.catch(() => this.loaded?.device === device && (this.loaded = undefined));
    }
    return this.loaded.device;
  }
}
