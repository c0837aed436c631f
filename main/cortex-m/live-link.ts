import { UserError } from '../../app/errors';
import { bytesSource } from '../../native/binary/source';
import { CORE_REGISTERS } from '../../native/cortex-m/architecture';
import type { FirmwareFile } from '../../native/cortex-m/firmware-file';
import { ElfFile } from '../../native/elf/elf-file';
import { SectionFlag } from '../../native/elf/headers';
import { type DeviceBus, deviceBus, qemuBus } from './device-bus';
import type { TargetLink } from './link';
import type { RemoteTarget } from './remote-target';
import { type Places, SPECIAL_REGISTERS, encodeMrs, stepMrs } from './step-mrs';

/** What J-Link gives for every register of a processor that it has not halted. */
const NOT_HALTED = 0xdeadbeefn;

export function placesIn(firmware: FirmwareFile[]): Places {
  const files = firmware.map(({ bytes, path }) => new ElfFile(bytesSource(bytes), path));
  const flagged = (flag: number) =>
    files.flatMap((file) =>
      file.sections
        .filter(({ flags, size }) => flags & SectionFlag.allocated && flags & flag && size)
        .map((section) => ({ ...section, file })),
    );
  return {
    ram: flagged(SectionFlag.write).map(({ address }) => address),
    ownInstruction(field) {
      for (const section of flagged(SectionFlag.execute)) {
        const code = Buffer.from(section.file.contentsOf(section) ?? []);
        for (let register = 0; register <= 12; register++) {
          const at = code.indexOf(encodeMrs(field, register));
          if (at >= 0 && at % 2 === 0)
            return { address: section.address + BigInt(at), register: `r${register}` };
        }
      }
      return undefined;
    },
  };
}

/** A target behind a gdb server, from when it halts until it next runs. */
export class LiveLink implements TargetLink {
  /** Kept when the rest is read afresh, so that each is stepped for once. */
  private readonly stepped = new Map<string, bigint | undefined>();
  private lastReply?: string;

  constructor(
    private readonly target: RemoteTarget,
    private readonly places: Places,
  ) {}

  get offered(): string[] {
    return this.target.offered;
  }

  read(address: bigint, length: number): Promise<Uint8Array> {
    return this.target.read(address, length);
  }

  /** `isQemu` is for one that must be reached in ways of its own. */
  devices(isQemu: boolean): DeviceBus {
    const { target, places } = this;
    return isQemu ? qemuBus(target, () => this.coreRegisters(), places.ram) : deviceBus(target);
  }

  async registers(name: string): Promise<Map<string, bigint | undefined>> {
    if (CORE_REGISTERS.includes(name)) return this.coreRegisters();
    if (this.offered.includes(name)) return this.target.readOne(name);
    const banked = await this.bankedName(name);
    if (banked) return new Map([[name, await this.valueOf(banked)]]);
    if (!this.stepped.has(name) && name in SPECIAL_REGISTERS) {
      // Should the step go wrong, it is not tried again.
      this.stepped.set(name, undefined);
      const before = await this.coreRegisters();
      this.stepped.set(name, await stepMrs(this.target, name, before, this.places));
    }
    return new Map([[name, this.stepped.get(name)]]);
  }

  /** OpenOCD and pyOCD name the stack limits only by their security state. */
  private async bankedName(name: string): Promise<string | undefined> {
    const [secure, nonSecure] = [`${name}_s`, `${name}_ns`].map((each) =>
      this.offered.includes(each) ? each : undefined,
    );
    if (!secure) return nonSecure;
    return (await this.valueOf('msp')) === (await this.valueOf('msp_s')) ? secure : nonSecure;
  }

  private async valueOf(name: string): Promise<bigint | undefined> {
    return (await this.target.readOne(name)).get(name);
  }

  private async coreRegisters(): Promise<Map<string, bigint | undefined>> {
    const reply = await this.target.ask('g');
    // A command at the console may have reset the target.
    if (reply !== (this.lastReply ?? reply)) this.stepped.clear();
    this.lastReply = reply;
    const values = this.target.decodeAll(reply);
    for (const name of CORE_REGISTERS) {
      const value = values.get(name) ?? (await this.valueOf(name));
      if (value === undefined || (name === 'xpsr' && value === NOT_HALTED)) {
        throw new UserError(
          "The server cannot read the processor's registers. Check that the target is powered and halted.",
        );
      }
      values.set(name, value);
    }
    return values;
  }
}
