import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  root: `${import.meta.dirname}/..`,
  test: {
    include: ['{app,main,native,renderer}/**/*.test.ts'],
    setupFiles: ['e2e/support/seed.ts', 'e2e/support/built-worker.ts', 'e2e/support/tidy.ts'],
    // Loading and warming up the engines again for each file took a third of the time.
    isolate: false,
    // The default leaves a core free, and these tests spend much of their time waiting for gdb.
    maxWorkers: availableParallelism() + 1,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 20_000, interval: 5 } },
  },
});
