import { basename, join } from 'node:path';
import type * as threads from 'node:worker_threads';
import { vi } from 'vitest';

// A worker cannot run TypeScript, so it gets what `npm test` has built.
vi.mock('node:worker_threads', async (original) => {
  const real = await original<typeof threads>();
  class Worker extends real.Worker {
    constructor(path: string, options: threads.WorkerOptions) {
      super(join(import.meta.dirname, '../../dist', basename(path)), options);
    }
  }
  return { ...real, Worker };
});
