import { setFlagsFromString } from 'node:v8';
import { reportAsJson, reportAsText } from '../../app/crash-report-text';
import { CoreDump } from '../../native/core/core-dump';
import { isArchive } from '../targets/file-kinds';
import { print } from './print';

export interface TriageOptions {
  exe?: string;
  sysroot?: string;
  variables?: boolean;
  json?: boolean;
}

/** A script is better served by every frame, so JSON folds only long recursion. */
const JSON_FOLD_FROM = 200;

/** What this needs is loaded only for an archive. */
async function unpacked(path: string) {
  const { unpackCore } = await import('../../native/core/packed-core');
  const copy = (await import('../targets/held-file')).HeldFile.temporary();
  return { copy, archive: { path, ...(await unpackCore(path, copy.path)) } };
}

/**
 * V8 is tuned for programs that run for minutes. In a third of a second, growing the young heap and
 * inlining in the optimiser both cost more than they give back. Unpacking does gain by them.
 */
function tuneForShortRun(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--no-turbo-inlining');
}

export async function triage(path: string, { exe, sysroot, variables, json }: TriageOptions) {
  const { copy, archive } = isArchive(path) ? await unpacked(path) : {};
  tuneForShortRun();
  const core = CoreDump.open(copy?.path ?? path, { program: exe, sysroot, archive });
  const report = core.report({ variables, foldFrom: json ? JSON_FOLD_FROM : undefined });
  core.close();
  copy?.release();
  await print(json ? reportAsJson(report) : reportAsText(report));
}
