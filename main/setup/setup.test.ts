import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { projectRoot, scratchFolder } from '../../e2e/support/compile';
import { checkIntegrity, findElectron } from './electron-runtime.js';
import { missingPackages } from './system-packages.js';

afterEach(() => vi.unstubAllEnvs());

const unexpected = (message: string) => expect.fail(message);

function override(...files: string[]): string {
  const folder = scratchFolder();
  for (const file of files) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), '');
  }
  vi.stubEnv('ELECTRON_OVERRIDE_DIST_PATH', folder);
  vi.stubEnv('XDG_CACHE_HOME', scratchFolder());
  return folder;
}

it('counts a package as present when another provides it', () => {
  const listing =
    'installed libasound2t64 libasound2 (= 1.2)\nconfig-files gdb \ninstalled gcc c-compiler\n';
  expect(missingPackages(['libasound2', 'gdb', 'gcc', 'xvfb'], listing)).toEqual(['gdb', 'xvfb']);
});

it('refuses a runtime that does not match its hash', () => {
  expect(() => checkIntegrity(Buffer.from('changed'), 'sha512-pinned')).toThrow('pinned hash');
});

it('uses the Electron that the environment names', () => {
  const folder = override('electron', 'resources/default_app.asar');
  expect(findElectron(projectRoot, unexpected)).toBe(join(folder, 'electron'));
  override();
  expect(() => findElectron(projectRoot, unexpected)).toThrow('holds no Electron');
});

it("never runs, or removes, an app that came with the user's Electron", () => {
  const folder = override('electron', 'resources/app.asar');
  const executable = findElectron(projectRoot, unexpected);
  expect(readdirSync(join(dirname(executable), 'resources'))).toEqual(['app']);
  expect(readdirSync(join(folder, 'resources'))).toEqual(['app.asar']);
});
