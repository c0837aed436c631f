import { afterAll, vi } from 'vitest';

// The next file runs in this process, with the same modules.
afterAll(() => void vi.restoreAllMocks().unstubAllEnvs().useRealTimers());
