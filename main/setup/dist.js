import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { findElectron } from './electron-runtime.js';
import { installedOfficial } from './official-electron.js';
import { ensureBuilt, ensureNpmPackages, root, run, say } from './project.js';

/** A deb must name a homepage, and Faultline has no site. One in package.json overrules this. */
const INSTALLED_README = 'file:///opt/Faultline/README.md';

const { values } = parseArgs({
  options: { release: { type: 'boolean' }, output: { type: 'string' } },
});
const output = resolve(root, values.output ?? 'release');

ensureNpmPackages();
const electron = findElectron(root, say);
const isRelease = electron === installedOfficial(root);
if (values.release && !isRelease) {
  say(
    'a release is built on official Electron only. Unset ELECTRON_OVERRIDE_DIST_PATH and check the network, or leave --release out for a test build.',
  );
  process.exit(1);
}
ensureBuilt();

/** The app's own folder. All but the terminal add-on is bundled, and Electron is not a part of it. */
function stageApp() {
  const folder = join(output, 'app');
  rmSync(folder, { recursive: true, force: true });
  for (const path of ['dist', 'assets/demo', 'LICENSE', 'node_modules/@lydell'])
    cpSync(join(root, path), join(folder, path), { recursive: true });
  /** @type {unknown} */
  const parsed = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const { scripts, devDependencies, dependencies, version, ...kept } =
    /** @type {typeof import('../../package.json')} */ (parsed);
  const { electron: runtime, ...packaged } = dependencies;
  const manifest = {
    ...(process.platform === 'linux' && { homepage: INSTALLED_README }),
    ...kept,
    version: isRelease ? version : `${version}-test-build`,
    dependencies: packaged,
  };
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest, null, 2));
  return folder;
}

// The installers need tools that electron-builder downloads, and a test build is not for installing.
const testBuild = ['--dir', `-c.electronDist=${dirname(electron)}`];
run('npx', [
  'electron-builder',
  ...['--publish', 'never', `-c.directories.app=${stageApp()}`, `-c.directories.output=${output}`],
  ...(isRelease ? [] : testBuild),
]);
say(
  isRelease
    ? `the release is in ${output}`
    : `${join(output, 'linux-unpacked')} is a TEST BUILD, since its Electron is not the official one. Do not release it.`,
);
