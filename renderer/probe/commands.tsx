import type { CommandId } from '../../app/commands';
import { faultReportAsText } from '../../app/fault-report-text';
import { baseName } from '../../app/paths';
import { afterConfirmingEnd } from '../launch/confirm-end';
import { loadSvd } from '../peripherals/svd';
import { showPanel } from '../shell/layout';
import { request } from '../store/requests';
import { followSession, useSession } from '../store/session';
import { copyText } from '../ui/clipboard';
import { showDialog } from '../ui/dialog';

const session = () => useSession.getState();

async function connectProbe(): Promise<void> {
  const { ProbeDialog } = await import('./probe-dialog');
  showDialog(<ProbeDialog />);
}

async function saveSnapshot(): Promise<void> {
  const name = `${baseName(session().program ?? 'firmware').replace(/\.(elf|axf|out)$/, '')}.core`;
  const path = await request('chooseSavePath', { title: 'Save Snapshot', name });
  if (path) await request('saveSnapshot', path);
}

async function chooseSvd(): Promise<void> {
  const svd = await request('choosePath', { title: 'Load SVD File', kind: 'file' });
  if (svd) await loadSvd(svd);
}

async function copyFaultReport(): Promise<void> {
  const { faultReport } = session();
  if (faultReport) await copyText(faultReportAsText(faultReport));
}

export const PROBE_ACTIONS = {
  connectProbe: () => afterConfirmingEnd(connectProbe),
  openFaultDemo: () => afterConfirmingEnd(() => request('openFaultDemo', undefined)),
  resetAndHalt: () => request('resetTarget', { thenRun: false }),
  resetAndRun: () => request('resetTarget', { thenRun: true }),
  flashAndRun: () => request('flashTarget', undefined),
  catchFaults: () => request('catchFaults', true),
  ignoreFaults: () => request('catchFaults', false),
  saveSnapshot,
  copyFaultReport,
  loadSvd: chooseSvd,
  showFaultReport: () => showPanel('fault'),
  showPeripherals: () => showPanel('peripherals'),
  showProbeLog: () => showPanel('probeLog'),
} satisfies Partial<Record<CommandId, () => unknown>>;

let wasInFault = false;

// The report opens by itself, though not again at each step through the handler.
followSession((now, before) => {
  if (now.stopCount === before.stopCount) return;
  const isNew = !wasInFault || now.stop?.reason.kind === 'fault';
  wasInFault = !!now.faultReport;
  if (wasInFault && isNew && now.phase === 'stopped') showPanel('fault', { focus: false });
});
