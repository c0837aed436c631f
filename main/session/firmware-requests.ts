import { UserError, attempt } from '../../app/errors';
import { baseName } from '../../app/paths';
import type { firmwareRequests } from '../../app/requests/firmware';
import { isSvdFile } from '../../native/cortex-m/svd/text';
import { buildFaultDemo } from '../cortex-m/demo';
import { expandHome } from '../targets/home-paths';
import { savedSetup } from '../targets/probe/setup';
import { inspectProgram } from '../targets/program';
import type { Debuggee } from './debuggee';
import type { FirmwareDebuggee } from './firmware-debuggee';
import type { Handlers } from './requests';
import type { Session } from './session';
import type { SnapshotDebuggee } from './snapshot-debuggee';

// `instanceof` would load all the Cortex-M code at every start.
const isLiveFirmware = (open: Debuggee): open is FirmwareDebuggee => 'flashAndRun' in open;
const hasPeripherals = (open: Debuggee): open is FirmwareDebuggee | SnapshotDebuggee =>
  'peripherals' in open;

export function firmwareHandlers(session: Session): Handlers<keyof typeof firmwareRequests> {
  const live = () => {
    if (isLiveFirmware(session.current)) return session.current;
    throw new UserError('This needs a live Cortex-M. Use Connect to Probe.');
  };
  const peripherals = () =>
    (hasPeripherals(session.current) ? session.current : live()).peripherals;
  return {
    async openFaultDemo() {
      const { target, svd } = await session.prepareDemo(buildFaultDemo);
      await session.open(target);
      const { binding } = session.current;
      if (!binding.settings.svd) await binding.setSettings({ svd });
    },
    probeSetup({ program, server }) {
      const subject = attempt(() => inspectProgram(expandHome(program)))?.realPath;
      return subject ? savedSetup(session.workspaceOf(subject).data, server) : {};
    },
    resetTarget: ({ thenRun }) => live().reset(thenRun),
    flashTarget: () => live().flashAndRun(),
    catchFaults: (on) => live().catchFaults(on),
    saveSnapshot: (path) => session.cancellable((signal) => live().saveSnapshot(path, signal)),

    svdFilesAmong: (paths) => paths.filter((path) => attempt(() => isSvdFile(path))),
    deviceOutline(svd) {
      if (session.store.state.firmware) return peripherals().outline(svd);
      throw new UserError(
        `${baseName(svd)} describes a microcontroller's peripherals. Use Connect to Probe or open a snapshot, then load it again.`,
      );
    },
    peripheralRegisters: async (place) => (await peripherals().peripheral(place)).registers,
    readPeripheral: ({ generation, registers, onRequest, ...place }) =>
      session.current.run.query(generation, () => peripherals().read(place, registers, onRequest)),
    writePeripheral(order) {
      if (hasPeripherals(session.current) && !isLiveFirmware(session.current))
        throw new UserError('A snapshot cannot be written. Use Connect to Probe.');
      return live().writePeripheral(order);
    },
  };
}
