import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { CrashReport } from '../../app/crash-report';
import type { Opening } from '../../app/model/session-state';
import type { CoreTarget, EngineChoice } from '../../app/model/target';
import { baseName } from '../../app/paths';
import { type FileStamp, changeSince, stampOf } from '../../native/binary/file-stamp';
import { WorkerClient } from '../native/worker-client';
import { isArchive } from '../targets/file-kinds';
import { HeldFile } from '../targets/held-file';
import { findProgram } from '../targets/program';

export interface CoreOptions {
  /** By default, gdb wherever it can do the job. */
  engine?: EngineChoice;
  gdb?: string;
  sysroot?: string;
}

/** A core's bytes: the file as it was opened, or an archive's unpacked copy. */
export interface CoreContent {
  /** Of the file that the user chose. */
  origin: FileStamp;
  file: HeldFile;
  warning?: string;
}

/** A core that has been read, so it is worth ending the current session for. */
export interface CorePlan {
  target: CoreTarget;
  report: CrashReport;
  /** It has the core open. Whoever takes the plan disposes of it, and releases the content. */
  worker: WorkerClient;
  content: CoreContent;
  /** How the files stood when the report was made from them. */
  stamps: { content: FileStamp; modules: FileStamp[] };
}

interface Context {
  signal: AbortSignal;
  /** The program that is open, which may be the core's. */
  candidate?: string;
  /** That of the core that is open, so that supplying a file does not unpack it all again. */
  content?: CoreContent;
  onProgress: (opening: Opening) => void;
}

const stampNow = (path: string) => stampOf(path, statSync(path));

async function contentOf(core: string, context: Context): Promise<CoreContent> {
  const isPacked = isArchive(core);
  const origin = stampNow(core);
  if (!isPacked) return { origin, file: HeldFile.open(core) };
  const known = context.content;
  if (known?.origin.path === core && !changeSince(known.origin)) {
    known.file.hold();
    return known;
  }
  const file = HeldFile.temporary();
  const worker = new WorkerClient();
  const activity = `Unpacking ${baseName(core)}`;
  worker.onProgress = (progress) => context.onProgress({ activity, progress });
  worker.onProgress(0);
  let content: CoreContent | undefined;
  try {
    const { warning } = await untilAborted(context.signal, worker, () =>
      worker.call('unpack', core, file.path),
    );
    return (content = { origin, file, warning });
  } finally {
    await worker.dispose();
    if (!content) file.release();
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
  const content = await contentOf(core, context);
  context.onProgress({ activity: `Reading ${baseName(core)}`, progress: null });

  const { path } = content.file;
  const { moduleFiles, extraFiles } = wanted;
  const archive = { path: core, warning: content.warning };
  const options = () => ({ program, sysroot, moduleFiles, extraFiles, archive });
  const worker = new WorkerClient();
  try {
    const stamp = stampNow(path);
    const [report, modules] = await untilAborted(context.signal, worker, async () => {
      const candidate = program ? undefined : context.candidate;
      if (await worker.call('open', path, options(), candidate)) program = candidate;
      return Promise.all([worker.call('report'), worker.call('stamps', 'files')]);
    });
    worker.setUp = { method: 'reopen', args: [path, options(), [stamp, ...modules]] };
    const target = { ...wanted, core, program, sysroot };
    return { target, report, worker, content, stamps: { content: stamp, modules } };
  } catch (error) {
    await worker.dispose();
    content.file.release();
    throw error;
  }
}
