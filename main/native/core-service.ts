import { UserError } from '../../app/errors';
import { baseName } from '../../app/paths';
import { unpack } from '../../native/compression/unpack';
import { CoreDump, type CoreOptions } from '../../native/core/core-dump';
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

  /** Returns nothing for a file that is not an archive. */
  async unpack(path: string, folder: string) {
    const onProgress = (read: number, total: number) => this.onProgress(read / total);
    const unpacked = await unpack(path, { folder, onProgress, keep: true });
    return unpacked && { path: unpacked.path, warning: unpacked.warning };
  }

  /** Returns whether it took the candidate for the program. */
  open(path: string, options: CoreOptions, candidate?: string): boolean {
    const withCandidate = candidate ? openWithCandidate(path, options, candidate) : undefined;
    this.adopt(withCandidate ?? CoreDump.open(path, options));
    return withCandidate !== undefined;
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
