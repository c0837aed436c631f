import { constants } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { reportAsJson, reportAsText } from '../../app/crash-report-text';
import { FileSource } from '../../native/binary/source';
import { unpack } from '../../native/compression/unpack';
import { CoreDump } from '../../native/core/core-dump';
import { print } from './print';

export interface TriageOptions {
  exe?: string;
  sysroot?: string;
  variables?: boolean;
  json?: boolean;
}

/** A script is better served by every frame, so JSON folds only long recursion. */
const JSON_FOLD_FROM = 200;

/** Leaving through `exit` deletes the unpacked copy, which may be gigabytes. */
async function unpackUnlessInterrupted(path: string) {
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  for (const signal of signals) {
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  }
  const unpacked = await unpack(path);
  if (!unpacked) for (const signal of signals) process.removeAllListeners(signal);
  return unpacked;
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
  // This refuses a folder or a pipe in plain words, before anything waits on it.
  FileSource.open(path).close();
  const unpacked = await unpackUnlessInterrupted(path);
  tuneForShortRun();
  const archive = unpacked && { path, warning: unpacked.warning };
  const core = CoreDump.open(unpacked?.path ?? path, { program: exe, sysroot, archive });
  const report = core.report({ variables, foldFrom: json ? JSON_FOLD_FROM : undefined });
  core.close();
  await print(json ? reportAsJson(report) : reportAsText(report));
}
