import type { TraceOptions } from '../../../native/trace/trace';
import type { TraceService } from '../../native/trace-service';
import { WorkerClient } from '../../native/worker-client';
import type { ScratchFolder } from '../../targets/scratch-folder';

/** A trace that a worker thread of its own reads. */
export class OpenTrace {
  readonly worker = new WorkerClient<TraceService>('trace');
  /** The user's file that it came from, or was saved as. */
  file?: string;
  /** Nothing of it has been saved or exported. */
  isUnsaved: boolean;
  /** Another run has begun since it was recorded or opened. */
  isEarlier = false;

  /** With a folder, it is a recording, whose scratch copy lies in that. */
  constructor(
    readonly path: string,
    readonly options: TraceOptions,
    readonly folder?: ScratchFolder,
  ) {
    this.file = folder ? undefined : path;
    this.isUnsaved = !!folder;
    this.reopenAt(undefined);
  }

  /** A worker that was cancelled comes back with this frame shown. */
  reopenAt(frame: number | undefined): void {
    this.worker.setUp = { method: 'open', args: [this.path, this.options, frame] };
  }

  /** One that outlasts this. */
  copy(): OpenTrace {
    const { path, options, folder, file, isUnsaved, isEarlier } = this;
    folder?.hold();
    return Object.assign(new OpenTrace(path, options, folder), { file, isUnsaved, isEarlier });
  }

  async close(): Promise<void> {
    await this.worker.dispose();
    this.folder?.release();
  }
}
