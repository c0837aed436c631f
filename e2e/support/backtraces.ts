import { execFileSync } from 'node:child_process';
import { basename } from 'node:path';
import type { CrashReport, ReportFrame } from '../../app/crash-report';
import { CoreDump, type CoreOptions } from '../../native/core/core-dump';
import { fixture } from './compile';

/** What gdb and the native engine should agree on. Fields that are false or unknown are absent. */
export type ComparableFrame = Partial<
  Pick<ReportFrame, 'pc' | 'function' | 'file' | 'line' | 'inlined' | 'tailCall' | 'kind'>
>;

/** By thread id. */
export type Backtraces = Record<string, ComparableFrame[]>;

export function runGdb(program: string, core: string, commands: string[], sysroot?: string) {
  const settings = ['set auto-load off', ...(sysroot ? [`set sysroot ${sysroot}`] : [])];
  const options = [
    ...settings.flatMap((setting) => ['-iex', setting]),
    ...commands.flatMap((command) => ['-ex', command]),
  ];
  return execFileSync('gdb-multiarch', ['-nx', '-batch', ...options, program, core], {
    encoding: 'utf8',
    stdio: 'pipe',
    maxBuffer: 1 << 28,
    timeout: 50_000,
    killSignal: 'SIGKILL',
  });
}

export function gdbBacktraces(program: string, core: string, sysroot?: string): Backtraces {
  const output = runGdb(program, core, [`source ${fixture('crashes/backtraces.py')}`], sysroot);
  return JSON.parse(output.split('BACKTRACES')[1]!) as Backtraces;
}

function comparable({ pc, kind, file, line, inlined, tailCall, ...rest }: ReportFrame) {
  const frame = { pc, kind, function: rest.function, file: file && basename(file), line };
  const fields = Object.entries({ ...frame, inlined, tailCall }).filter(([, value]) => value);
  return Object.fromEntries(fields) as ComparableFrame;
}

export function withCore<T>(path: string, options: CoreOptions, use: (core: CoreDump) => T): T {
  const core = CoreDump.open(path, options);
  try {
    return use(core);
  } finally {
    core.close();
  }
}

export const reportOf = (path: string, options: CoreOptions = {}) =>
  withCore(path, options, (core) => core.report());

export function nativeBacktraces(path: string, options: CoreOptions = {}): Backtraces {
  return withCore(path, options, (core) =>
    Object.fromEntries(
      core.threadIds.map((id, thread) => [
        id,
        core.frames(thread, 0, Infinity).frames.map(comparable),
      ]),
    ),
  );
}

/** The names in the crashing thread's stack that come from one source file, innermost first. */
export function functionsFrom(source: string, report: CrashReport): (string | undefined)[] {
  const frames = report.threads[0]?.frames ?? [];
  return frames.filter(({ file }) => file?.endsWith(source)).map((frame) => frame.function);
}
