// Usage: download-electron.js ELECTRON_PACKAGE_FOLDER STAGING
// Unpacks official Electron into STAGING/electron, or prints a Failure as JSON. Electron's own
// install.js needs Node 22.12, ignores proxies, and writes where a global install may not.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/**
 * `unreachable`: no way leads to the server. `refused`: one does, but not to the right file.
 * @typedef {{ kind: 'unreachable' | 'refused' | 'local', reason: string }} Failure
 */

const STALL_SECONDS = 30;

const [packageFolder = '', staging = ''] = process.argv.slice(2);
const { resolve } = createRequire(join(packageFolder, 'package.json'));

/** @type {(name: string) => Promise<unknown>} */
const importOfElectrons = (name) => import(pathToFileURL(resolve(name)).href);
/** @type {(name: string) => unknown} */
const readJson = (name) => JSON.parse(readFileSync(join(packageFolder, name), 'utf8'));

async function download() {
  const get = /** @type {typeof import('@electron/get')} */ (
    await importOfElectrons('@electron/get')
  );
  if (Object.entries(process.env).some(([name, value]) => /^https?_proxy$/i.test(name) && value)) {
    // The library's own switch for this goes on without the proxy if anything is wrong with it.
    const path = createRequire(resolve('@electron/get')).resolve('undici');
    const undici = /** @type {typeof import('undici')} */ (await importOfElectrons(path));
    undici.setGlobalDispatcher(new undici.EnvHttpProxyAgent());
  }
  const stall = new AbortController();
  const timer = setTimeout(() => stall.abort(), STALL_SECONDS * 1000);
  /** @param {{ percent: number }} progress */
  const getProgressCallback = ({ percent }) => {
    timer.refresh();
    if (process.stderr.isTTY) process.stderr.write(`${Math.floor(percent * 100)}%\r`);
  };
  return get
    .downloadArtifact({
      artifactName: 'electron',
      version: /** @type {{ version: string }} */ (readJson('package.json')).version,
      checksums: /** @type {Record<string, string>} */ (readJson('checksums.json')),
      cacheMode: get.ElectronDownloadCacheMode.ReadOnly,
      tempDirectory: staging,
      downloadOptions: { quiet: true, signal: stall.signal, getProgressCallback },
    })
    .catch((/** @type {unknown} */ error) => {
      throw stall.signal.aborted ? new Error('stalled') : error;
    })
    .finally(() => clearTimeout(timer));
}

/**
 * @param {unknown} error
 * @returns {Failure}
 */
function failureOf(error) {
  let cause = /** @type {NodeJS.ErrnoException} */ (error);
  const isOfNetwork = /^(fetch failed|terminated)$/.test(cause.message);
  while (cause.cause instanceof Error) cause = cause.cause;
  const { code = '', message } = cause;
  const reason = message.split('\n')[0] || code;
  const status = /^(?:Proxy response \(|Response code )(\d+)/.exec(reason)?.[1];
  if (reason === 'stalled')
    return { kind: 'unreachable', reason: `nothing came for ${STALL_SECONDS} seconds` };
  if (status) return { kind: /^(403|5..)$/.test(status) ? 'unreachable' : 'refused', reason };
  if (/CERT|SIGNATURE/.test(code)) {
    const remedy = 'if a proxy of yours signs it, name its certificate in NODE_EXTRA_CA_CERTS';
    return { kind: 'refused', reason: `${reason}; ${remedy}` };
  }
  if (/checksum/i.test(reason)) return { kind: 'refused', reason };
  return { kind: isOfNetwork ? 'unreachable' : 'local', reason };
}

try {
  const { extract } = /** @type {typeof import('@electron-internal/extract-zip')} */ (
    await importOfElectrons('@electron-internal/extract-zip')
  );
  await extract(await download(), { dir: join(staging, 'electron') });
} catch (error) {
  process.stdout.write(JSON.stringify(failureOf(error)), () => process.exit(1));
}
