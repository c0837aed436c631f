import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { scratchFolder } from '../../e2e/support/compile';
import { startMirror } from '../../e2e/support/electron-mirror';
import { freePort } from '../../e2e/support/live';

const { root, certificate, seen, mirror, proxy } = await startMirror();

const FIND = `
  const { findElectron } = await import(process.argv[1] + '/main/setup/electron-runtime.js');
  try { console.log(findElectron(process.argv[1], console.error)); }
  catch (error) { console.error(error.message); }`;

let home: string;
let fallback: string;
beforeEach(() => {
  Object.assign(seen, { downloads: 0, tunnels: 0 });
  home = scratchFolder();
  fallback = join(home, 'faultline/electron-25.1.1/electron');
  mkdirSync(join(fallback, '..'), { recursive: true });
  writeFileSync(fallback, '');
});

/** In a process of its own, as it blocks while the mirror has to answer. There is no npm to ask. */
function start(settings: NodeJS.ProcessEnv = {}) {
  const env = {
    ...{ PATH: '', HOME: home, XDG_CACHE_HOME: home },
    ...{ ELECTRON_MIRROR: mirror(), NODE_EXTRA_CA_CERTS: certificate, ...settings },
  };
  return new Promise<{ electron: string; said: string }>((resolve) =>
    execFile(process.execPath, ['--input-type=module', '-e', FIND, root], { env }, (_, out, said) =>
      resolve({ electron: out.trim(), said }),
    ),
  );
}

test("official Electron comes through the proxy into the user's cache, once", async () => {
  const { electron } = await start({ HTTPS_PROXY: proxy('secret') });
  expect(electron).toContain(join(home, 'faultline/electron-45'));
  expect(execFileSync(electron, { encoding: 'utf8' })).toBe('official\n');
  expect(await start()).toEqual({ electron, said: '' });
  expect(seen).toEqual({ downloads: 1, tunnels: 1 });
  expect(readdirSync(join(home, 'faultline'))).toHaveLength(2);
  expect(readdirSync(join(root, 'node_modules/electron'))).toHaveLength(3);
});

test('a fault that the user can mend is named, and brings no third-party build', async () => {
  const faults: [NodeJS.ProcessEnv, RegExp][] = [
    [{ XDG_CACHE_HOME: certificate }, /cannot be unpacked into .*ENOTDIR/],
    [{ NODE_EXTRA_CA_CERTS: undefined }, /self-signed certificate.*NODE_EXTRA_CA_CERTS/],
    [{ HTTPS_PROXY: proxy('hunter2') }, /Proxy response \(407\)/],
    [{ ELECTRON_MIRROR: mirror('missing/') }, /404/],
    [{ ELECTRON_MIRROR: mirror('altered/') }, /did not match expected checksum/],
    [{ ELECTRON_MIRROR: mirror('altered/') }, /at the last try.*checksum/],
  ];
  for (const [settings, reason] of faults) {
    const { electron, said } = await start(settings);
    expect(said).toMatch(reason);
    expect(said).not.toContain('hunter2');
    expect(electron).toBe('');
  }
  expect(seen.downloads).toBe(2);
});

test('with the server out of reach, the fallback says why, and waits for other settings', async () => {
  const closed = { ELECTRON_MIRROR: `https://127.0.0.1:${await freePort()}/` };
  expect((await start(closed)).said).toMatch(/ECONNREFUSED.*third-party/s);
  const down = { ELECTRON_MIRROR: mirror('down/') };
  for (const { electron, said } of [await start(down), await start(down)]) {
    expect(electron).toBe(fallback);
    expect(said).toMatch(/503.*third-party/s);
  }
  expect(seen.downloads).toBe(1);
  expect((await start()).electron).toContain('electron-45');
});
