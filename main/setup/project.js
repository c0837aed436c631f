// This folder is plain JavaScript, typed through JSDoc, because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** @param {string} message */
export function say(message) {
  console.error(`faultline: ${message}`);
}

/**
 * Runs a command in the checkout, and ends this process if it fails.
 * @param {string} command
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 */
export function run(command, args, env = {}) {
  const options = { cwd: root, env: { ...process.env, ...env } };
  const { status, error } = spawnSync(command, args, { ...options, stdio: 'inherit' });
  if (error) say(`could not run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/**
 * @param {string} stampFile
 * @param {string} inputs
 * @param {() => void} work
 */
function whenChanged(stampFile, inputs, work) {
  const stamp = createHash('sha256').update(inputs).digest('hex');
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return;
  work();
  mkdirSync(dirname(stampFile), { recursive: true });
  writeFileSync(stampFile, stamp);
}

/** On any other Node, npm silently leaves out the bundler's native part. */
export function requireNodeToBuild() {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  if (major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19)) return;
  say(
    `the build needs Node 22.12 or later, or Node 20 from 20.19 on, and this is ${process.version}. Update Node.`,
  );
  process.exit(1);
}

export function ensureNpmPackages() {
  requireNodeToBuild();
  const lock = readFileSync(join(root, 'package-lock.json'), 'utf8');
  whenChanged(join(root, 'node_modules/.faultline-stamp'), lock, () => {
    say('installing npm packages');
    run('npm', ['ci', '--include=dev', '--loglevel=error']);
  });
}

export function ensureBuilt() {
  const sources = ['app', 'main', 'native', 'renderer'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' }).map((name) =>
      join(folder, name),
    ),
  );
  const listing = [...sources, 'package.json', 'package-lock.json'].sort().map((path) => {
    const { mtimeMs, size } = statSync(join(root, path));
    return `${path} ${mtimeMs} ${size}`;
  });
  whenChanged(join(root, 'dist/.stamp'), listing.join('\n'), () => {
    say('building');
    run(process.execPath, ['main/setup/build.js']);
  });
}
