import { isDeepStrictEqual } from 'node:util';
import type { FaultReport } from '../../app/fault-report';
import type { PathMapping } from '../../app/model/workspace';
import type { FirmwareClient } from '../cortex-m/firmware-client';
import type { Peripherals } from '../cortex-m/peripherals';
import { stopOfReport } from '../cortex-m/report-stop';
import type { RunState } from './run-state';

/** Gives the engine an SVD file's names and the path mappings, and says whether either is news. */
export async function applySettings(
  client: FirmwareClient,
  peripherals: Peripherals,
  { svd, mappings }: { svd?: string; mappings: PathMapping[] },
) {
  // The Peripherals panel says what is wrong with a file.
  const device = svd ? await peripherals.outline(svd).catch(() => undefined) : undefined;
  const before = client.settings;
  client.settings = { interrupts: device?.interrupts ?? {}, mappings };
  return !isDeepStrictEqual(client.settings, before);
}

/** Words the current stop afresh, and has the panels ask for their frames again. */
export function restateStop(run: RunState, report: FaultReport | null): void {
  const { phase, stop } = run;
  if (phase !== 'stopped') return;
  const reason = report && stopOfReport(report)?.reason;
  // Some assertions show only while their source can be found.
  if (stop && reason && ['fault', 'attach', 'pause', 'core'].includes(stop.reason.kind))
    run.stop = { ...stop, reason };
  else if (stop?.reason.kind === 'fault') run.stop = { ...stop, reason: { kind: 'other' } };
  run.invalidate();
}
