import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Every bundle lies in dist/. */
export const packageRoot = join(__dirname, '..');

/** Only the packaged app runs its command line on Electron, which is then the window's too. */
export const packagedElectron = process.versions.electron ? process.execPath : undefined;

/** Read when it runs, since packaging marks a test build here. */
export function installedVersion(): string {
  const manifest = readFileSync(join(packageRoot, 'package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}
