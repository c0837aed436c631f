import { statSync } from 'node:fs';
import { UserError } from '../../app/errors';
import { hexAddress } from '../../app/model/machine';
import type { Device, DeviceOutline, PeripheralRegister } from '../../app/model/peripherals';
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

/** The peripherals of an SVD file, and their values on the target. */
export class Peripherals {
  private loaded?: { version: string; device: Promise<Device> };

  constructor(
    private readonly client: FirmwareClient,
    private readonly link: () => TargetLink,
  ) {}

  async outline(svd: string): Promise<DeviceOutline> {
    const { peripherals, ...device } = await this.device(svd);
    return { ...device, peripherals: peripherals.map(({ registers, ...rest }) => rest) };
  }

  async registers(svd: string, peripheral: number): Promise<PeripheralRegister[]> {
    const found = (await this.device(svd)).peripherals[peripheral];
    if (!found) throw new UserError('The SVD file no longer has this peripheral.');
    return found.registers;
  }

  /**
   * A value for each register that is named by its place, or null where there is none. Unless
   * `onRequest`, that is also so for a register that a read would change.
   */
  async read(svd: string, peripheral: number, places: number[], onRequest: boolean) {
    const all = await this.registers(svd, peripheral);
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
    for (const run of runsOf(wanted.filter(({ readEffect }) => !readEffect))) await readRun(run);
    for (const register of wanted) if (register.readEffect && onRequest) await readRun([register]);
    return places.map((place) => values.get(all[place]) ?? null);
  }

  private device(path: string): Promise<Device> {
    const version = `${path} ${statSync(path, { throwIfNoEntry: false })?.mtimeMs}`;
    if (this.loaded?.version !== version) {
      const device = Promise.resolve().then(() => this.client.readSvd(path));
      this.loaded = { version, device };
      // It may have been cancelled.
      device.catch(() => (this.loaded = undefined));
    }
    return this.loaded.device;
  }
}
