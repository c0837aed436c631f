import { constants } from 'node:os';
import { reportAsJson } from '../../app/crash-report-text';
import { UserError } from '../../app/errors';
import type { FaultReport } from '../../app/fault-report';
import { faultReportAsText } from '../../app/fault-report-text';
import { readFirmwareFiles } from '../../native/cortex-m/firmware-file';
import { readSvd } from '../../native/cortex-m/svd/device';
import { type Inspection, inspectLink, inspectServer } from '../cortex-m/inspect';
import { openSnapshot } from '../cortex-m/snapshots';
import { startServer } from '../targets/probe/start-server';
import { print } from './print';

export interface FaultOptions {
  elf?: string[];
  jlink?: string;
  server?: string;
  snapshot?: string;
  interface?: 'swd' | 'jtag';
  speed?: number;
  serial?: string;
  ipAddress?: string;
  jlinkScript?: string;
  svd?: string;
  save?: string;
  resume?: boolean;
  json?: boolean;
}

type Wording = Pick<Inspection, 'foldFrom' | 'interrupts'>;

/** A script is better served by every frame, so JSON folds only long recursion. */
const JSON_FOLD_FROM = 200;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

async function fromSnapshot(path: string, elf: string[] | undefined, wording: Wording) {
  const snapshot = openSnapshot(path, elf);
  const report = await inspectLink(snapshot.link, { ...snapshot, ...wording }).finally(() =>
    snapshot.close(),
  );
  return { ...report, warnings: [...report.warnings, ...snapshot.warnings] };
}

async function fromTarget(options: FaultOptions, signal: AbortSignal, wording: Wording) {
  const { elf = [], jlink, save, resume } = options;
  const firmware = readFirmwareFiles(elf);
  const isOurs = jlink !== undefined;
  const device = jlink ?? options.server ?? '';
  const request = { ...options, device, keepRunning: true };
  const server = await startServer(
    { ...request, server: isOurs ? 'jlink' : 'running' },
    () => {},
    signal,
  );
  try {
    const warn = (message: string) => console.error(`faultline: ${message}`);
    const { report } = await Promise.race([
      inspectServer(server.address, { ...wording, firmware, save, signal, resume, isOurs, warn }),
      server.died.then((why) => Promise.reject(new UserError(why))),
    ]);
    return report;
  } finally {
    await server.stop();
  }
}

/** A signal must not end the process between changing the target and putting it back. */
async function unlessInterrupted(work: (signal: AbortSignal) => Promise<FaultReport>) {
  const interruption = new AbortController();
  for (const name of SIGNALS) process.on(name, () => interruption.abort(name));
  try {
    return await work(interruption.signal);
  } finally {
    for (const name of SIGNALS) process.removeAllListeners(name);
    const name = SIGNALS.find((each) => each === interruption.signal.reason);
    if (name) process.exit(128 + constants.signals[name]);
  }
}

export async function fault(options: FaultOptions): Promise<void> {
  const { snapshot, elf, svd, json } = options;
  const wording = {
    foldFrom: json ? JSON_FOLD_FROM : undefined,
    interrupts: svd === undefined ? {} : readSvd(svd).interrupts,
  };
  const report =
    snapshot === undefined
      ? await unlessInterrupted((signal) => fromTarget(options, signal, wording))
      : await fromSnapshot(snapshot, elf, wording);
  await print(json ? reportAsJson(report) : faultReportAsText(report));
}
