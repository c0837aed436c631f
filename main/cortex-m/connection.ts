import { type FirmwareFile, readFirmwareFiles } from '../../native/cortex-m/firmware-file';
import type { GdbRemote } from '../gdb/remote';
import { FirmwareClient } from './firmware-client';
import { LiveLink, placesIn } from './live-link';
import { RemoteTarget, type ServerTraits, learnTraits } from './remote-target';

/** The native engine's way to a target that gdb is connected to. */
export class Connection {
  readonly client = new FirmwareClient();
  firmware?: FirmwareFile[];
  /** The ELF files that are on the target beside the program. */
  otherPrograms: string[] = [];
  private traits?: ServerTraits;

  constructor(private readonly remote: GdbRemote) {}

  async load(path: string): Promise<void> {
    this.firmware = undefined;
    const firmware = readFirmwareFiles([path, ...this.otherPrograms]);
    await this.client.open(firmware);
    this.firmware = firmware;
  }

  /** The next server may be another. */
  forgetServer(): void {
    this.traits = undefined;
  }

  /** With `at`, packets that change the target are sent only while it is still stopped there. */
  async target(at?: { threadId: number; pc: string }): Promise<RemoteTarget> {
    const { remote } = this;
    const transport = {
      exchange: (packets: string[]) =>
        remote.exchange(packets, packets.some((packet) => /^[MPs]/.test(packet)) ? at : undefined),
    };
    this.traits ??= await learnTraits(transport, await remote.packetSize());
    return new RemoteTarget(transport, this.traits);
  }

  async link(at: { threadId: number; pc: string }): Promise<LiveLink> {
    return new LiveLink(await this.target(at), placesIn(this.firmware!));
  }
}
