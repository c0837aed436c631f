import type { ProbeTarget } from '../../app/model/target';
import { readFirmwareFiles } from '../../native/cortex-m/firmware-file';
import { SERVERS } from '../targets/probe/servers';
import { resolveSetup, savedSetup } from '../targets/probe/setup';
import { checkRequest } from '../targets/probe/start-server';
import type { WorkspaceData } from '../workspace/workspace';
import { planFlash } from './flash-plan';
import { checkSetupCommands } from './setup-commands';

export const flashesOnConnecting = ({ mode, server }: ProbeTarget) =>
  mode === 'flash' || !!SERVERS[server].isEmulator;

/** Adds what the workspace keeps, and makes every check that needs no probe. */
export function planProbe(wanted: ProbeTarget, saved: WorkspaceData): ProbeTarget {
  const target = resolveSetup({ ...savedSetup(saved, wanted.server), ...wanted }, process.cwd());
  checkRequest(target);
  checkSetupCommands(target);
  const programs = [target.program, ...(target.otherPrograms ?? [])];
  if (flashesOnConnecting(target)) planFlash(programs, target.flashFiles);
  else if (programs.length > 1) readFirmwareFiles(programs);
  return target;
}
