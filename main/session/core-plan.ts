import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { CrashReport } from '../../app/crash-report';
import type { Opening } from '../../app/model/session-state';
import type { CoreTarget, EngineChoice } from '../../app/model/target';
import { baseName } from '../../app/paths';
import { WorkerClient } from '../native/worker-client';
import { isArchive } from '../targets/file-kinds';
import { findProgram } from '../targets/program';
import { ScratchFolder } from '../targets/scratch-folder';

export interface CoreOptions {
  /** By default, gdb wherever it can do the job. */
  engine?: EngineChoice;
  gdb?: string;
  sysroot?: string;
}

/** An archive's content, on disk. */
export interface UnpackedCopy {
  /** Differs for another archive, or once this one has changed. */
  origin: string;
  folder: ScratchFolder;
  path: string;
  warning?: string;
}

/** A core that has been read, so it is worth ending the current session for. */
export interface CorePlan {
  target: CoreTarget;
  report: CrashReport;
  /** It has the core open. Whoever takes the plan disposes of it, and releases the copy. */
  worker: WorkerClient;
  copy?: UnpackedCopy;
}

interface Context {
  signal: AbortSignal;
  /** The program that is open, which may be the core's. */
  candidate?: string;
  /** That of the core that is open, so that supplying a file does not unpack it all again. */
  copy?: UnpackedCopy;
  onProgress: (opening: Opening) => void;
}

async function unpackedCopy(archive: string, context: Context): Promise<UnpackedCopy | undefined> {
  if (!isArchive(archive)) return undefined;
  const { size, mtimeMs } = statSync(archive);
  const origin = `${archive} ${size}@${mtimeMs}`;
  if (context.copy?.origin === origin) {
    context.copy.folder.hold();
    return context.copy;
  }
  const folder = new ScratchFolder();
  const worker = new WorkerClient();
  const activity = `Unpacking ${baseName(archive)}`;
  worker.onProgress = (progress) => context.onProgress({ activity, progress });
  worker.onProgress(0);
  let copy: UnpackedCopy | undefined;
  try {
    const unpacked = await untilAborted(context.signal, worker, () =>
      worker.call('unpack', archive, folder.path),
    );
    return (copy = unpacked && { ...unpacked, origin, folder });
  } finally {
    await worker.dispose();
    if (!copy) folder.release();
  }
}

async function untilAborted<Result>(
  signal: AbortSignal,
  worker: WorkerClient,
  work: () => Promise<Result>,
): Promise<Result> {
  signal.throwIfAborted();
  const cancel = () => worker.cancel();
  signal.addEventListener('abort', cancel);
  return work().finally(() => signal.removeEventListener('abort', cancel));
}

export async function planCore(wanted: CoreTarget, context: Context): Promise<CorePlan> {
  const core = resolve(wanted.core);
  const sysroot = wanted.sysroot && resolve(wanted.sysroot);
  let program = wanted.program && findProgram(wanted.program);
  const copy = await unpackedCopy(core, context);
  context.onProgress({ activity: `Reading ${baseName(core)}`, progress: null });

  const path = copy?.path ?? core;
  const { moduleFiles, extraFiles } = wanted;
  const archive = copy && { path: core, warning: copy.warning };
  const options = () => ({ program, sysroot, moduleFiles, extraFiles, archive });
  const worker = new WorkerClient();
  try {
    const report = await untilAborted(context.signal, worker, async () => {
      const candidate = program ? undefined : context.candidate;
      if (await worker.call('open', path, options(), candidate)) program = candidate;
      return worker.call('report');
    });
    worker.setUp = { method: 'open', args: [path, options()] };
    return { target: { ...wanted, core, program, sysroot }, report, worker, copy };
  } catch (error) {
    await worker.dispose();
    copy?.folder.release();
    throw error;
  }
}
