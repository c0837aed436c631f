import type { FaultReport } from '../../app/fault-report';
import { hasBit } from '../../native/cortex-m/architecture';
import type { FirmwareFile } from '../../native/cortex-m/firmware-file';
import { SystemAddress } from '../../native/cortex-m/system-control';
import type { Dialect } from '../targets/probe/probe-server';
import { SERVERS, recogniseServer } from '../targets/probe/servers';
import { FirmwareClient } from './firmware-client';
import type { TargetLink } from './link';
import { LiveLink, placesIn } from './live-link';
import { RemoteTarget, learnTraits, packetSizeIn } from './remote-target';
import { saveSnapshot } from './snapshots';
import { SocketTransport } from './socket-transport';

const DHCSR_HALTED = 17;

export interface Inspection {
  firmware: FirmwareFile[];
  /** The fewest frames that a recursion must have to be folded. */
  foldFrom?: number;
  /** Where to save a snapshot. */
  save?: string;
  signal?: AbortSignal;
}

export async function inspectLink(link: TargetLink, inspection: Inspection): Promise<FaultReport> {
  const { firmware, foldFrom, save, signal } = inspection;
  const client = new FirmwareClient();
  const cancel = () => client.cancel();
  signal?.addEventListener('abort', cancel);
  try {
    signal?.throwIfAborted();
    await client.open(firmware);
    client.use(link);
    const report = await client.call('report', foldFrom);
    if (save) await saveSnapshot(save, { client, link, firmware, signal });
    return report;
  } finally {
    signal?.removeEventListener('abort', cancel);
    await client.dispose();
  }
}

export interface Visit {
  report: FaultReport;
  roundTrips: number;
  /** False if the server halted the target as it took the connection, and did not say so. */
  knewState: boolean;
}

const monitorPacket = (command: string) => `qRcmd,${Buffer.from(command).toString('hex')}`;

/** Whether the target was running, if the server lets that be known. */
async function wasRunning(target: RemoteTarget, dialect: Dialect, isUnhalted: boolean) {
  const [dhcsr] = dialect.onConnect ? await target.words(SystemAddress.dhcsr) : [];
  if (dhcsr !== undefined && !hasBit(dhcsr, DHCSR_HALTED)) return true;
  return isUnhalted ? false : undefined;
}

/**
 * Reports on the target behind a server, and leaves it halted or running as it was.
 * `isOurs` says that the server is a J-Link that was started without halting the target.
 */
export async function inspectServer(
  address: string,
  inspection: Inspection & { isOurs?: boolean; resume?: boolean },
): Promise<Visit> {
  const transport = await SocketTransport.connect(address);
  const ask = async (packet: string) => (await transport.exchange([packet]))[0]!;
  let leave = async () => {};
  try {
    const supported = await ask('qSupported:xmlRegisters=arm');
    const dialect = inspection.isOurs ? SERVERS.jlink : await recogniseServer(ask);
    const tell = async (command?: string) => void (command && (await ask(monitorPacket(command))));
    let running: boolean | undefined = transport.sawStop || undefined;
    leave = async () => {
      if (!running && !inspection.resume) await tell(dialect.stayHalted);
      else if (dialect.resume) await tell(dialect.resume);
      // Once gdb has been connected, QEMU wants a process's number from every client.
      else if ((await ask('D')) !== 'OK') await ask('D;1');
    };

    const target = new RemoteTarget(
      transport,
      await learnTraits(transport, packetSizeIn(supported)),
    );
    running ??= await wasRunning(target, dialect, !!inspection.isOurs);
    await tell(dialect.onConnect);
    const link = new LiveLink(target, placesIn(inspection.firmware));
    const report = await inspectLink(link, inspection);
    // Only an old QEMU, which has no psp either, can be relied on to say that it has just halted.
    const isOldQemu = dialect === SERVERS.qemu && !link.offered.includes('psp');
    const knewState = running !== undefined || isOldQemu;
    return { report, knewState, roundTrips: transport.roundTrips };
  } finally {
    // This fails only where the connection has, which is the error to report.
    await leave().catch(() => {});
    await transport.close();
  }
}
