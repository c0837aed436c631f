import type {
  Engine,
  EngineEvent,
  MemoryReader,
  RegisterReader,
  SourceIndex,
  StackReader,
} from '../../app/engine';
import { UserError } from '../../app/errors';
import type { ModuleIndex } from '../../app/model/code';
import type { MemoryInspector } from '../../app/model/machine';
import type { PathMapping } from '../../app/model/workspace';
import { realPath } from '../../native/modules/source-paths';
import { applyMappings } from '../workspace/path-mappings';
import { NativeValues } from './native-values';
import type { ReadingClient } from './worker-client';

/** Serves the panels from a core or a microcontroller that a worker thread has open. */
export class NativeEngine implements Engine {
  readonly name = 'Native engine';
  readonly values: NativeValues;
  private mappings: PathMapping[] = [];

  constructor(
    private readonly worker: ReadingClient,
    emit: (event: EngineEvent) => void,
    /** For frames that are shown among gdb's, which names a source by its real path. */
    private readonly followsLinks = false,
  ) {
    this.values = new NativeValues(worker);
    worker.onBusy = (busy) => emit({ type: 'busy', activity: busy ? 'Reading the core' : null });
  }

  readonly stack: StackReader = {
    threadDetails: async (threadIds) =>
      (await this.worker.call('threadDetails', threadIds)).map((details) => ({
        ...details,
        frame: details.frame && this.placed(details.frame),
      })),
    frames: async (threadId, from, count) => {
      const { frames, more } = await this.worker.call('frames', threadId, from, count);
      return { frames: frames.map((frame) => this.placed(frame)), more };
    },
    select: async ({ threadId, level }) => {
      const [frame] = (await this.stack.frames(threadId, level, 1)).frames;
      if (!frame) throw new UserError(`Thread ${threadId} has no frame ${level}.`);
      return frame;
    },
  };

  readonly sources: SourceIndex = {
    files: async () => (await this.worker.call('sourceFiles')).map(this.mapped),
    entry: async () => {
      const entry = await this.worker.call('entry');
      return entry && this.placed(entry);
    },
    has: async (file) => (await this.worker.call('programFiles')).map(this.mapped).includes(file),
    setMappings: (mappings) => {
      this.mappings = mappings;
      return Promise.resolve();
    },
  };

  readonly registers: RegisterReader = { list: (frame) => this.worker.call('registers', frame) };

  readonly memory: MemoryReader = {
    locate: (frame, expression) => this.worker.call('locate', frame, expression),
    read: (address, length) => this.worker.call('readMemory', address, length),
  };

  readonly modules: ModuleIndex = { list: () => this.worker.call('modules') };

  readonly inspector: MemoryInspector = {
    format: () => this.worker.call('dataFormat'),
    regions: () => this.worker.call('regions'),
    measure: (frame, expression) => this.worker.call('measure', frame, expression),
    bytesOf: (frame, expression) => this.worker.call('bytesOf', frame, expression),
  };

  cancel(): void {
    if (this.worker.isBusy) this.worker.cancel();
  }

  dispose(): Promise<void> {
    return this.worker.dispose();
  }

  private readonly mapped = (file: string) => applyMappings(file, this.mappings);

  private placed<Place extends { file?: string }>(place: Place): Place {
    const file = place.file && this.mapped(place.file);
    return file ? { ...place, file: this.followsLinks ? realPath(file) : file } : place;
  }
}
