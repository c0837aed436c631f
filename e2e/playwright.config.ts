import { defineConfig } from '@playwright/test';

export default defineConfig({
  outputDir: '../test-results',
  reporter: 'list',
  forbidOnly: true,
  fullyParallel: true,
  timeout: 90_000,
  expect: { timeout: Number(process.env.FAULTLINE_EXPECT_MS ?? 20_000) },
  projects: [
    { name: 'window', testDir: 'window', workers: 2 },
    { name: 'bench', testDir: 'bench', testMatch: '*.bench.ts', workers: 1, timeout: 600_000 },
    { name: 'pictures', testMatch: 'pictures.ts', workers: 1 },
  ],
  workers: 2,
});
