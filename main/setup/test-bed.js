import { findElectron } from './electron-runtime.js';
import { ensureBuilt, ensureNpmPackages, root, run, say } from './project.js';
import { PACKAGES_TO_TEST, ensureSystemPackages } from './system-packages.js';

/** Installs and builds all that the tests and benchmarks need. */
export function prepareTestBed() {
  ensureNpmPackages();
  if (!ensureSystemPackages(PACKAGES_TO_TEST)) process.exit(1);
  ensureBuilt();
  process.env.FAULTLINE_TEST_ELECTRON = findElectron(root, say);
}

/** @param {string} project */
export function runInWindow(project) {
  run('npx', ['playwright', 'test', '-c', 'e2e', `--project=${project}`, ...process.argv.slice(2)]);
}
