import * as fs from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './cache-folder.js';

/** @param {number} pid */
function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return /** @type {NodeJS.ErrnoException} */ (error).code === 'EPERM';
  }
}

/** A folder to work in. Those of starts that were interrupted go first. */
function makeStaging() {
  const cache = cacheFolder();
  try {
    fs.mkdirSync(cache, { recursive: true });
    for (const name of fs.readdirSync(cache)) {
      const pid = /^staging-(\d+)-/.exec(name)?.[1];
      if (pid && !isRunning(+pid)) fs.rmSync(join(cache, name), { recursive: true, force: true });
    }
    return fs.mkdtempSync(join(cache, `staging-${process.pid}-`));
  } catch (error) {
    const { code } = /** @type {NodeJS.ErrnoException} */ (error);
    throw new Error(
      `Electron cannot be unpacked into ${cache} (${code}). Set XDG_CACHE_HOME to a folder that you can write to.`,
      { cause: error },
    );
  }
}

/**
 * Puts a runtime in the user's cache, whole or not at all.
 * @param {string} name
 * @param {(staging: string) => string} unpack Returns the folder that is to be kept.
 */
export function addToCache(name, unpack) {
  const [folder, staging] = [join(cacheFolder(), name), makeStaging()];
  try {
    const unpacked = unpack(staging);
    // Another start may have been quicker.
    if (!fs.existsSync(folder)) fs.renameSync(unpacked, folder);
  } finally {
    fs.rmSync(staging, { recursive: true, force: true });
  }
}
