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

/**
 * Runs one Playwright project, under Xvfb where there is no display.
 * @param {string} project
 */
export function runInWindow(project) {
  const args = [
    'playwright',
    'test',
    '-c',
    'e2e',
    `--project=${project}`,
    ...process.argv.slice(2),
  ];
  const { DISPLAY, WAYLAND_DISPLAY } = process.env;
  if (process.platform !== 'linux' || DISPLAY || WAYLAND_DISPLAY) run('npx', args);
  else
    run('xvfb-run', ['-a', '-s', '-screen 0 1920x1200x24 -nolisten tcp -noreset', 'npx', ...args]);
}
