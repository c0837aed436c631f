import { resolve } from 'node:path';
import {
  type ProbeSetup,
  type ProbeTarget,
  firmwareFilesSchema,
  probeSetupSchema,
  serverSetupSchema,
} from '../../../app/model/target';
import type { ProbeServerName } from '../../../app/model/probe';
import type { WorkspaceData } from '../../workspace/workspace';
import { expandHome } from '../home-paths';

type Saved = Pick<WorkspaceData, 'firmware' | 'servers'>;

/** The files are the firmware's, whichever server reaches it. The rest is that server's. */
export const savedSetup = (saved: Saved | undefined, server: ProbeServerName): ProbeSetup => ({
  ...saved?.firmware,
  ...saved?.servers?.[server],
});

export const withSetupSaved = ({ servers }: Saved, target: ProbeTarget): Saved => ({
  firmware: firmwareFilesSchema.parse(target),
  servers: { ...servers, [target.server]: serverSetupSchema.parse(target) },
});

export function withoutSetup(target: ProbeTarget): ProbeTarget {
  const entries = Object.entries(target).filter(([key]) => !(key in probeSetupSchema.shape));
  return Object.fromEntries(entries) as ProbeTarget;
}

/** Makes its paths absolute, so that they mean the same when Faultline is started elsewhere. */
export function resolveSetup<Setup extends ProbeSetup>(setup: Setup, folder: string): Setup {
  const absolute = (path: string) => resolve(folder, expandHome(path));
  const { otherPrograms, flashFiles, jlinkScript, serverArguments } = setup;
  return {
    ...setup,
    ...(otherPrograms && { otherPrograms: otherPrograms.map(absolute) }),
    ...(flashFiles && { flashFiles: flashFiles.map(absolute) }),
    ...(jlinkScript && { jlinkScript: absolute(jlinkScript) }),
    ...(serverArguments && { serverArguments: serverArguments.map(expandHome) }),
  };
}
