import { type FirmwareFile, readFirmwareFiles } from '../../native/cortex-m/firmware-file';
import type { GdbRemote } from '../gdb/remote';
import type { Server } from '../targets/probe/monitor';
import { showingBusErrors } from './bus-errors';
import { FirmwareClient } from './firmware-client';
import { LiveLink, placesIn } from './live-link';
import { RemoteTarget, type ServerTraits, learnTraits } from './remote-target';

/** The native engine's way to a target that gdb is connected to. */
export class Connection {
  readonly client = new FirmwareClient();
  firmware?: FirmwareFile[];
  /** The ELF files that are on the target beside the program. */
  otherPrograms: string[] = [];
  /** The server answers a read that failed with zeros. */
  hidesBusErrors = false;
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
    this.hidesBusErrors = false;
  }

  /** `at` is the processor's thread, and where it is stopped. */
  async target(at?: { threadId: number; pc: string }): Promise<RemoteTarget> {
    const { remote } = this;
    const server: Server = {
      exchange: (packets) => remote.exchange(packets, at),
      monitor: (command) => remote.monitor(command),
    };
    this.traits ??= await learnTraits(server, await remote.packetSize());
    return new RemoteTarget(this.hidesBusErrors ? showingBusErrors(server) : server, this.traits);
  }

  async link(at: { threadId: number; pc: string }): Promise<LiveLink> {
    return new LiveLink(await this.target(at), placesIn(this.firmware!));
  }
}
