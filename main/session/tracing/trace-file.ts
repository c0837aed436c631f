import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { UserError, messageOf } from '../../../app/errors';
import type { Target } from '../../../app/model/target';
import { baseName } from '../../../app/paths';
import { FileSource } from '../../../native/binary/source';
import { ElfFile } from '../../../native/elf/elf-file';
import { originOf, readDescription } from '../../../native/trace/description';
import { findProgram } from '../../targets/program';
import { isExecutableFile } from '../../targets/search-path';
import type { Debuggee, SessionServices } from '../debuggee';
import { type TargetPlan, planTarget } from '../target-plan';
import { ReadOnlyTrace, RunnableTrace } from './file-debuggees';
import { OpenTrace } from './open-trace';

type TraceTarget = Extract<Target, { kind: 'trace' }>;

const MOST_NEIGHBOURS = 20;
const GDB_PATIENCE_MS = 10_000;

function isProgram(path: string): boolean {
  const file = isExecutableFile(path) ? ElfFile.tryOpen(path) : undefined;
  const answer = !!file?.isProgram;
  file?.close();
  return answer;
}

/** The one that the file names, the one that is open, and those beside the file. */
function likelyPrograms(trace: string, open: string | null): string[] {
  const source = FileSource.open(trace);
  try {
    const named = originOf(readDescription(source))?.program;
    const folder = dirname(trace);
    const beside = readdirSync(folder)
      .slice(0, 2000)
      .map((name) => join(folder, name))
      .filter(isProgram);
    const first = [named, named && join(folder, baseName(named)), open].filter(
      (path) => !!path,
    ) as string[];
    return [...new Set([...first, ...beside.slice(0, MOST_NEIGHBOURS)])];
  } finally {
    source.close();
  }
}

async function openWithProgram(
  path: string,
  target: TraceTarget,
  open: string | null,
  signal: AbortSignal,
) {
  let refusal = '';
  for (const program of target.program
    ? [findProgram(target.program)]
    : likelyPrograms(path, open)) {
    const trace = new OpenTrace(path, { program });
    const cancel = () => trace.worker.cancel();
    signal.addEventListener('abort', cancel);
    try {
      await trace.worker.call('summary');
      return trace;
    } catch (error) {
      await trace.close();
      if (target.program || signal.aborted) throw error;
      if (program === open) refusal = ` ${baseName(program)} is the wrong program for it.`;
    } finally {
      signal.removeEventListener('abort', cancel);
    }
  }
  throw new UserError(
    `${baseName(path)} needs the program that was traced.${refusal} Drop the two together, or open the program first.`,
  );
}

/** Throws if there is no gdb for the program, or none that starts. */
async function planRun(
  services: SessionServices,
  program: string,
  gdb: string | undefined,
): Promise<TargetPlan> {
  const plan = await planTarget({ kind: 'launch', program, gdb }, (subject) =>
    services.workspaceOf(subject),
  );
  await promisify(execFile)(plan.gdbPath, ['-nx', '--version'], { timeout: GDB_PATIENCE_MS }).catch(
    () => {
      throw new UserError(`${plan.gdbPath} does not start. Run it in a terminal to see why.`);
    },
  );
  return plan;
}

/** Reads the trace, so that the wrong program is refused before the current session ends. */
export async function planTraceFile(
  services: SessionServices,
  target: TraceTarget,
  signal: AbortSignal,
) {
  const { store } = services;
  const path = resolve(target.trace);
  store.set({ opening: { activity: `Reading ${baseName(path)}`, progress: null } });
  const trace = await openWithProgram(path, target, store.state.program, signal).finally(() =>
    store.set({ opening: null }),
  );
  const { program } = trace.options;
  const file = { ...target, trace: path, program };
  const begin = await planRun(services, program, target.gdb).then(
    (plan) => (): Debuggee => new RunnableTrace(services, plan, file, trace),
    (error: unknown) => (): Debuggee => new ReadOnlyTrace(services, file, trace, messageOf(error)),
  );
  return { target: file, begin };
}
