import { UserError, attempt } from '../../app/errors';
import type { firmwareRequests } from '../../app/requests/firmware';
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

    deviceOutline: (svd) => peripherals().outline(svd),
    peripheralRegisters: ({ svd, peripheral }) => peripherals().registers(svd, peripheral),
    readPeripheral: ({ generation, svd, peripheral, registers, onRequest }) =>
      session.current.run.query(generation, () =>
        peripherals().read(svd, peripheral, registers, onRequest),
      ),
  };
}
