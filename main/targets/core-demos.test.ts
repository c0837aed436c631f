import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { projectRoot, scratchFolder } from '../../e2e/support/compile';
import { CORE_DEMOS } from './core-demos';
import { findOnPath } from './search-path';

test('a demo names the tool that it lacks', async () => {
  const [folder, gdb] = [scratchFolder(), findOnPath('gdb')!];
  const build = (name: 'crash' | 'mpx') =>
    CORE_DEMOS[name](join(projectRoot, 'assets'), scratchFolder(), new AbortController().signal);
  vi.stubEnv('PATH', folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  await expect(build('crash')).rejects.toThrow('Install gdb');
  await expect(build('mpx')).rejects.toThrow('Install gcc or clang');
  symlinkSync(gdb, join(folder, 'gdb'));
  await expect(build('crash')).rejects.toThrow('Install gcc or clang');
});
