import { isDeepStrictEqual } from 'node:util';
import type { LoadedModule } from '../../app/model/code';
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
  /** The server answers a read that failed with zeros. */
  hidesBusErrors = false;
  private traits?: ServerTraits;
  /** The ELF files that gdb has beside the program. */
  private others: string[] = [];

  constructor(private readonly remote: GdbRemote) {}

  async load(path: string): Promise<void> {
    this.firmware = undefined;
    await this.open([path, ...this.others], []);
  }

  get otherPrograms(): FirmwareFile[] {
    return this.firmware?.slice(1) ?? [];
  }

  /** Takes the files that gdb has. Those that were read stay as they are, like the target. */
  async follow(added: LoadedModule[]): Promise<void> {
    const { firmware } = this;
    const paths = added.filter(({ loadBias }) => !BigInt(loadBias)).map(({ path }) => path);
    if (!firmware || isDeepStrictEqual(paths, this.others)) return;
    this.others = paths;
    await this.open([firmware[0]!.path, ...paths], firmware);
  }

  private async open(paths: string[], known: FirmwareFile[]): Promise<void> {
    const firmware = readFirmwareFiles(paths, known);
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
