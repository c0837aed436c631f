import { UserError } from '../../app/errors';
import { baseName } from '../../app/paths';
import { type FileStamp, changeSince } from '../../native/binary/file-stamp';
import { CoreDump, type CoreOptions } from '../../native/core/core-dump';
import { unpackCore } from '../../native/core/packed-core';
import { ReadingService } from './reading-service';

/** Opens the core with a program that may be its own, unless that proves to be unrelated. */
function openWithCandidate(path: string, options: CoreOptions, candidate: string) {
  let core: CoreDump;
  try {
    core = CoreDump.open(path, { ...options, program: candidate });
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
  const program = core.modules().find(({ isProgram }) => isProgram);
  const isUsed = program?.status === 'found' && program.file === candidate;
  if (isUsed || baseName(program?.path ?? '') === baseName(candidate)) return core;
  core.close();
  return undefined;
}

/** Reads a core dump. The crashing thread is the first. */
export class CoreService extends ReadingService<CoreDump> {
  constructor(private readonly onProgress: (fraction: number) => void) {
    super();
  }

  unpack(archive: string, output: string) {
    const onProgress = (read: number, total: number) => this.onProgress(read / total);
    return unpackCore(archive, output, { onProgress });
  }

  /** Returns whether it took the candidate for the program. */
  open(path: string, options: CoreOptions, candidate?: string): boolean {
    const withCandidate = candidate ? openWithCandidate(path, options, candidate) : undefined;
    this.adopt(withCandidate ?? CoreDump.open(path, options));
    return withCandidate !== undefined;
  }

  /** For a thread that takes over from a cancelled one, and must read the very same files. */
  reopen(path: string, options: CoreOptions, stamps: FileStamp[]): void {
    const changed = stamps.find(changeSince);
    if (changed) {
      const name = changed.path === path ? 'The core' : changed.path;
      throw new UserError(`${name} has changed since it was opened. Open the core again.`);
    }
    this.open(path, options);
  }

  /** Of the modules' files. Their debug files take a while to find. */
  stamps(of: 'files' | 'debug files'): FileStamp[] {
    return this.target.program.modules.flatMap((module) => {
      const { file } = module.parts;
      const debugFile = of === 'debug files' && file ? module.debugFile() : undefined;
      const wanted = of === 'files' ? file : debugFile === file ? undefined : debugFile;
      return wanted?.onDisk?.stamp ?? [];
    });
  }

  report = () => this.target.report();
  moduleFiles = () => this.target.moduleFiles();

  threadDetails(threadIds: number[]) {
    const systemIds = this.target.threadIds;
    return threadIds.map((id) => ({
      id,
      systemId: `LWP ${systemIds[id - 1]}`,
      frame: this.frames(id, 0, 1).frames[0],
    }));
  }
}
