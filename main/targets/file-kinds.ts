import { statSync } from 'node:fs';
import type { CrashReport } from '../../app/crash-report';
import { UserError } from '../../app/errors';
import type { SessionState } from '../../app/model/session-state';
import type { CoreTarget, Target } from '../../app/model/target';
import { baseName } from '../../app/paths';
import { FileSource } from '../../native/binary/source';
import { compressionOf } from '../../native/compression/format';
import { ElfFile } from '../../native/elf/elf-file';
import { lacksCode } from '../../native/elf/image';
import { isTraceFile } from '../../native/trace/description';

interface KnownFile {
  path: string;
  /** A `part` is a library or a debug file. An archive is taken for a core until it is unpacked. */
  kind: 'core' | 'trace' | 'program' | 'part' | 'folder';
  buildId?: string;
}

/** Enough to see past any likely skippable frame. */
const HEAD_SIZE = 64 << 10;
/** Some libraries, glibc for one, can also be run. */
const LIBRARY_NAME = /\.so(\.\d+)*$/;

/** Throws a UserError for what is not a readable file. */
export function isArchive(path: string): boolean {
  const source = FileSource.open(path);
  try {
    return compressionOf(source.read(0, HEAD_SIZE)) !== undefined;
  } finally {
    source.close();
  }
}

function isTrace(path: string): boolean {
  const source = FileSource.open(path);
  try {
    return isTraceFile(source);
  } finally {
    source.close();
  }
}

function identify(path: string): KnownFile {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return { path, kind: 'folder' };
  if (isTrace(path)) return { path, kind: 'trace' };
  if (isArchive(path)) return { path, kind: 'core' };
  const elf = ElfFile.open(path);
  try {
    if (elf.type === 'core') return { path, kind: 'core' };
    const isProgram = elf.isProgram && !lacksCode(elf) && !LIBRARY_NAME.test(path);
    return { path, kind: isProgram ? 'program' : 'part', buildId: elf.buildId };
  } finally {
    elf.close();
  }
}

export function kindOfFile(path: string): KnownFile['kind'] | undefined {
  try {
    return identify(path).kind;
  } catch {
    // Opening it as a program will say what is wrong.
    return undefined;
  }
}

function withFiles(target: CoreTarget, files: KnownFile[]): CoreTarget {
  const pathsOf = (wanted: KnownFile['kind']) =>
    files.filter(({ kind }) => kind === wanted).map(({ path }) => path);
  const programs = pathsOf('program');
  // Among several programs, the build id picks.
  const [program = target.program] = programs.length === 1 ? programs.splice(0) : [];
  const extraFiles = [...new Set([...pathsOf('part'), ...programs, ...(target.extraFiles ?? [])])];
  return { ...target, program, extraFiles, sysroot: pathsOf('folder')[0] ?? target.sysroot };
}

/** Whether a file is meant for the core that is open, and is not the next thing to debug. */
function completes({ modules }: CrashReport, file: KnownFile, dropped: boolean): boolean {
  const program = modules.find(({ isProgram }) => isProgram);
  if (file.kind !== 'program' || program?.status !== 'found') return true;
  // A drop may be the second half of a pair. File > Open is how to get from a core to running it.
  return (
    dropped && (file.buildId ? file.buildId === program.fileBuildId : file.path === program.file)
  );
}

/** What some files amount to, going by their content and by what is open. */
export function targetOfFiles(
  paths: string[],
  { target, crashReport }: Pick<SessionState, 'target' | 'crashReport'>,
  dropped: boolean,
): Target {
  const files = paths.map(identify);
  const [core, secondCore] = files.filter(({ kind }) => kind === 'core');
  if (core && secondCore) {
    throw new UserError(
      `${baseName(core.path)} and ${baseName(secondCore.path)} are both core dumps. Open one at a time.`,
    );
  }
  if (core) return withFiles({ kind: 'core', core: core.path }, files);
  const trace = files.find(({ kind }) => kind === 'trace');
  if (trace)
    return {
      kind: 'trace',
      trace: trace.path,
      program: files.find((file) => file !== trace && file.kind === 'program')?.path,
    };
  if (target?.kind === 'core' && crashReport) {
    if (files.every((file) => completes(crashReport, file, dropped)))
      return withFiles(target, files);
  }
  const programs = files.length === 1 ? files : files.filter(({ kind }) => kind === 'program');
  if (programs.length === 1) return { kind: 'launch', program: programs[0]!.path };
  throw new UserError(
    'None of these files is a core dump. Open one program, or a core with its files.',
  );
}
