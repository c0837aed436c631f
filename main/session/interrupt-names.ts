import { isDeepStrictEqual } from 'node:util';
import type { FaultReport } from '../../app/fault-report';
import type { FirmwareClient } from '../cortex-m/firmware-client';
import type { Peripherals } from '../cortex-m/peripherals';
import { stopOfReport } from '../cortex-m/report-stop';
import type { RunState } from './run-state';

/** Gives the engine an SVD file's names, and says whether they are news. */
export async function nameInterrupts(client: FirmwareClient, from: Peripherals, svd?: string) {
  // The Peripherals panel says what is wrong with a file.
  const device = svd ? await from.outline(svd).catch(() => undefined) : undefined;
  const before = client.interrupts;
  client.interrupts = device?.interrupts ?? {};
  return !isDeepStrictEqual(client.interrupts, before);
}

/** Words the current stop afresh, and has the panels ask for their frames again. */
export function restateStop(run: RunState, report: FaultReport | null): void {
  if (run.phase !== 'stopped') return;
  const reason = report && stopOfReport(report)?.reason;
  if (reason && run.stop?.reason.kind === 'fault') run.stop = { ...run.stop, reason };
  run.invalidate();
}
