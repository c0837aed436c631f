import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Every bundle lies in dist/. */
export const packageRoot = join(__dirname, '..');

/** Read when it runs, since packaging marks a test build here. */
export function installedVersion(): string {
  const manifest = readFileSync(join(packageRoot, 'package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}
