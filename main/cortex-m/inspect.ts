import type { FaultReport } from '../../app/fault-report';
import type { InterruptNames } from '../../native/cortex-m/architecture';
import type { FirmwareFile } from '../../native/cortex-m/firmware-file';
import { Refusal, type Server, ask, keepRefusal } from '../targets/probe/monitor';
import type { Dialect } from '../targets/probe/probe-server';
import { SERVERS, recogniseServer } from '../targets/probe/servers';
import { hidesBusErrors, showingBusErrors } from './bus-errors';
import { FirmwareClient } from './firmware-client';
import { NOT_SEEN_RUNNING, letRun, observe } from './leaving';
import type { TargetLink } from './link';
import { LiveLink, placesIn } from './live-link';
import { RemoteTarget, learnTraits, packetSizeIn } from './remote-target';
import { saveSnapshot } from './snapshots';
import { SocketTransport } from './socket-transport';

export interface Inspection {
  firmware: FirmwareFile[];
  /** The fewest frames that a recursion must have to be folded. */
  foldFrom?: number;
  interrupts?: InterruptNames;
  /** Where to save a snapshot. */
  save?: string;
  signal?: AbortSignal;
}

export async function inspectLink(link: TargetLink, inspection: Inspection): Promise<FaultReport> {
  const { firmware, foldFrom, save, signal } = inspection;
  const client = new FirmwareClient();
  client.settings.interrupts = inspection.interrupts ?? {};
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
}

interface Visiting extends Inspection {
  /** The server is a J-Link that was started without halting the target. */
  isOurs?: boolean;
  resume?: boolean;
  /** Told if the target was not left as the user would expect, even where the report fails. */
  warn?: (message: string) => void;
}

const NOT_RESUMED =
  'This server does not say whether the target was running before, so it was not resumed. Add --resume for that.';

/** Returns a warning, unless the target was seen to run or an emulator said that it would. */
async function resumeTarget(server: Server, { resume, isEmulator }: Dialect) {
  if (resume) return (await letRun(server, resume)).warning;
  // Once gdb has been connected, QEMU wants a process's number from every client.
  const isDetached = (await ask(server, 'D')) === 'OK' || (await ask(server, 'D;1')) === 'OK';
  return isDetached && isEmulator ? undefined : NOT_SEEN_RUNNING;
}

async function keepHalted(server: Server, { stayHalted, resumesByItself }: Dialect) {
  const answer = stayHalted && (await server.monitor(stayHalted).catch(keepRefusal));
  if (!resumesByItself && !(answer instanceof Refusal)) return undefined;
  return 'This server may resume the target by itself, now that its client has left.';
}

/** Reports on the target behind a server, and leaves it halted or running as it was. */
export async function inspectServer(address: string, visiting: Visiting): Promise<Visit> {
  const { isOurs, resume, warn } = visiting;
  const transport = await SocketTransport.connect(address);
  let leave = (): Promise<string | undefined> => Promise.resolve(undefined);
  let doubt: string | undefined;
  try {
    const supported = await ask(transport, 'qSupported:xmlRegisters=arm');
    const dialect = isOurs ? SERVERS.jlink : await recogniseServer(transport);
    const { onConnect, isEmulator, mayHideBusErrors } = dialect;
    const found = onConnect ? await observe(transport) : 'unseen';
    const wasRunning = transport.sawStop || found === 'running';
    leave = () => (wasRunning || resume ? resumeTarget : keepHalted)(transport, dialect);

    const traits = await learnTraits(transport, packetSizeIn(supported));
    if (onConnect) await transport.monitor(onConnect);
    // A server with threads of its own may still be on the task that its last client looked at.
    if (!isEmulator && !isOurs) await ask(transport, 'Hg0');
    const hidesErrors = mayHideBusErrors && (await hidesBusErrors(transport));
    const target = new RemoteTarget(hidesErrors ? showingBusErrors(transport) : transport, traits);
    const link = new LiveLink(target, placesIn(visiting.firmware));
    const report = await inspectLink(link, visiting);
    // Only an old QEMU, which has no psp either, can be relied on to say that it has just halted.
    const knewState = wasRunning || isOurs || (isEmulator && !link.offered.includes('psp'));
    if (!knewState && !resume && !report.exception)
      doubt = found === 'halted' ? `The target is left halted. ${NOT_RESUMED}` : NOT_RESUMED;
    return { report, roundTrips: transport.roundTrips };
  } finally {
    const warning = (await leave().catch(() => NOT_SEEN_RUNNING)) ?? doubt;
    if (warning) warn?.(warning);
    await transport.close();
  }
}
