import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import * as http from 'node:http';
import * as https from 'node:https';
import { type AddressInfo, type Server, connect } from 'node:net';
import { join } from 'node:path';
import { projectRoot, scratchFolder } from './compile';

const VERSION = '45.0.0';

async function listening(server: Server): Promise<number> {
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return (server.address() as AddressInfo).port;
}

/** An installation whose Electron package pins the hash of that archive. */
function installationFor(zip: Buffer): string {
  const root = scratchFolder();
  const electron = join(root, 'node_modules/electron');
  mkdirSync(electron, { recursive: true });
  for (const path of ['main', 'node_modules/@electron', 'node_modules/@electron-internal'])
    symlinkSync(join(projectRoot, path), join(root, path));
  const name = `electron-v${VERSION}-${process.platform}-${process.arch}.zip`;
  const checksums = { [name]: createHash('sha256').update(zip).digest('hex') };
  writeFileSync(join(electron, 'checksums.json'), JSON.stringify(checksums));
  writeFileSync(join(electron, 'package.json'), JSON.stringify({ version: VERSION }));
  writeFileSync(join(electron, 'index.js'), '');
  return root;
}

/** An HTTPS mirror with a tiny release on it, and a proxy that leads only there. Both on loopback. */
export async function startMirror() {
  const cwd = scratchFolder();
  const run = (line: string) => execFileSync('sh', ['-c', line], { cwd, stdio: 'pipe' });
  writeFileSync(join(cwd, 'electron'), '#!/bin/sh\necho official\n', { mode: 0o755 });
  run('python3 -m zipfile -c release.zip electron');
  run(
    'openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=mirror -addext subjectAltName=IP:127.0.0.1',
  );
  const [zip, key, cert] = ['release.zip', 'key', 'cert'].map((name) =>
    readFileSync(join(cwd, name)),
  );

  const seen = { downloads: 0, tunnels: 0 };
  const mirrorPort = await listening(
    https.createServer({ key, cert }, ({ url = '' }, response) => {
      seen.downloads++;
      if (url.startsWith('/missing/')) response.writeHead(404).end();
      else if (url.startsWith('/down/')) response.writeHead(503).end();
      else response.end(url.startsWith('/altered/') ? 'altered' : zip);
    }),
  );
  const proxyPort = await listening(
    http.createServer().on('connect', ({ headers }, client) => {
      seen.tunnels++;
      client.on('error', () => {});
      if (headers['proxy-authorization'] !== `Basic ${btoa('me:secret')}`)
        return void client.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client
        .pipe(connect(mirrorPort, '127.0.0.1').on('error', () => client.destroy()))
        .pipe(client);
    }),
  );
  return {
    root: installationFor(zip!),
    certificate: join(cwd, 'cert'),
    seen,
    mirror: (path = '') => `https://127.0.0.1:${mirrorPort}/${path}`,
    proxy: (password: string) => `http://me:${password}@127.0.0.1:${proxyPort}`,
  };
}
