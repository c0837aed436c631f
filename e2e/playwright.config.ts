import { availableParallelism } from 'node:os';
import { defineConfig } from '@playwright/test';
import { hasDisplay } from './support/display';

export default defineConfig({
  outputDir: '../test-results',
  reporter: 'list',
  globalSetup: './support/build.ts',
  forbidOnly: true,
  fullyParallel: true,
  timeout: 150_000,
  expect: { timeout: Number(process.env.FAULTLINE_EXPECT_MS ?? 20_000) },
  projects: [
    { name: 'window', testDir: 'window' },
    { name: 'bench', testDir: 'bench', testMatch: '*.bench.ts', workers: 1, timeout: 600_000 },
    { name: 'pictures', testMatch: 'pictures.ts', workers: 1 },
    {
      name: 'tour',
      testDir: 'tour',
      testMatch: '*.tour.ts',
      outputDir: '../test-results/tour-failures',
      workers: 1,
      timeout: 900_000,
    },
  ],
  workers: hasDisplay() ? 1 : availableParallelism() + 1,
});
