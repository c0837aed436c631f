import { spawnSync } from 'node:child_process';
import { findElectron } from './electron-runtime.js';
import { ensureBuilt, ensureNpmPackages, root, run, say } from './project.js';
import { PACKAGES_TO_TEST, ensureSystemPackages } from './system-packages.js';

/** Installs and builds all that the tests and benchmarks need. */
export function prepareTestBed() {
  ensureNpmPackages();
  // Most who write Rust have it from rustup, and Debian 12's plain rustc is too old.
  const rust = spawnSync('rustc', ['--version']).error ? ['rustc-web', 'rust-web-gdb'] : [];
  if (!ensureSystemPackages([...PACKAGES_TO_TEST, ...rust])) process.exit(1);
  ensureBuilt();
  process.env.FAULTLINE_TEST_ELECTRON = findElectron(root, say);
}

/** @param {string} project */
export function runInWindow(project) {
  run('npx', ['playwright', 'test', '-c', 'e2e', `--project=${project}`, ...process.argv.slice(2)]);
}
