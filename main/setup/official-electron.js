import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { cacheFolder } from './cache-folder.js';
import { addToCache } from './runtime-cache.js';

/** @typedef {import('./download-electron.js').Failure} Failure */

/** @type {Record<string, string>} */
const EXECUTABLES = { darwin: 'Electron.app/Contents/MacOS/Electron', win32: 'electron.exe' };
const EXECUTABLE = EXECUTABLES[process.platform] ?? 'electron';

/** With the server out of reach there is a fallback to run, so there is no hurry. */
const MINUTES_TO_RETRY = { unreachable: 24 * 60, refused: 5, local: 0 };
const SETTINGS =
  /^((https?|no)_proxy|(npm_config_)?electron_(mirror|custom_\w+)|NODE_EXTRA_CA_CERTS)$/i;

export class DownloadError extends Error {
  /**
   * @param {Failure} failure
   * @param {boolean} isRemembered
   */
  constructor(failure, isRemembered) {
    const retry = isRemembered
      ? ` at the last try (to try again now, delete ${failureFile()})`
      : '';
    super(`official Electron could not be downloaded${retry}: ${failure.reason}`);
    this.failure = failure;
    this.isRemembered = isRemembered;
  }

  /** Spares the next starts the wait, until it is time or the network's settings change. */
  remember() {
    const minutes = MINUTES_TO_RETRY[this.failure.kind];
    if (this.isRemembered || !minutes) return;
    const until = Date.now() + minutes * 60_000;
    try {
      fs.writeFileSync(
        failureFile(),
        JSON.stringify({ ...this.failure, until, settings: settings() }),
      );
    } catch {
      // The next start tries again, then.
    }
  }
}

const failureFile = () => join(cacheFolder(), 'download-failed.json');

/** A digest, since a proxy's address may hold a password. */
function settings() {
  const entries = Object.entries(process.env).filter(([name]) => SETTINGS.test(name));
  return createHash('sha256').update(JSON.stringify(entries.sort())).digest('hex');
}

/** @param {() => string} read */
function parsed(read) {
  try {
    return /** @type {unknown} */ (JSON.parse(read()));
  } catch {
    return undefined;
  }
}

function rememberedFailure() {
  const saved = /** @type {(Failure & { until: number, settings: string }) | undefined} */ (
    parsed(() => fs.readFileSync(failureFile(), 'utf8'))
  );
  return saved?.settings === settings() && Date.now() < saved.until ? saved : undefined;
}

/** @param {string} root */
function electronPackage(root) {
  const folder = dirname(createRequire(join(root, 'package.json')).resolve('electron'));
  const { version } = /** @type {{ version: string }} */ (
    parsed(() => fs.readFileSync(join(folder, 'package.json'), 'utf8'))
  );
  return { folder, cacheName: `electron-${version}-${process.platform}-${process.arch}` };
}

/**
 * In the user's cache, or where Electron's own installer puts it.
 * @param {string} root
 */
export function installedOfficial(root) {
  const { folder, cacheName } = electronPackage(root);
  const places = [join(folder, 'dist', EXECUTABLE), join(cacheFolder(), cacheName, EXECUTABLE)];
  return places.find((path) => fs.existsSync(path));
}

/** Where only .npmrc names the proxy or the mirror, those serve. */
function downloadEnvironment() {
  const env = { ...process.env };
  for (const [name, key] of Object.entries({
    HTTPS_PROXY: 'https-proxy',
    ELECTRON_MIRROR: 'electron_mirror',
  })) {
    if (env[name] || env[name.toLowerCase()]) continue;
    const { stdout } = spawnSync('npm', ['config', 'get', key], { encoding: 'utf8' });
    if (/^https?:/.test(stdout)) env[name] = stdout.trim();
  }
  return env;
}

/**
 * Throws a DownloadError.
 * @param {string} root
 * @param {(message: string) => void} say
 */
export function downloadOfficial(root, say) {
  const remembered = rememberedFailure();
  if (remembered) throw new DownloadError(remembered, true);
  const { folder, cacheName } = electronPackage(root);
  addToCache(cacheName, (staging) => {
    say(`downloading Electron into ${cacheFolder()}`);
    const script = join(root, 'main/setup/download-electron.js');
    const { status, signal, stdout, error } = spawnSync(
      process.execPath,
      ['--no-warnings', script, folder, staging],
      { stdio: ['ignore', 'pipe', 'inherit'], encoding: 'utf8', env: downloadEnvironment() },
    );
    if (status === 0) return join(staging, 'electron');
    const { kind, reason } = /** @type {Failure | undefined} */ (parsed(() => stdout)) ?? {
      kind: 'local',
      reason: error?.message ?? `the download ended with ${signal ?? `status ${status}`}`,
    };
    throw new DownloadError({ kind, reason: reason.replace(/\/\/[^/\s]*@/g, '//') }, false);
  });
  return join(cacheFolder(), cacheName, EXECUTABLE);
}
