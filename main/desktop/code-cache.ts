import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { Script } from 'node:vm';

interface Loaded {
  exports: object;
}

const DIGEST_LENGTH = 20;

/** V8 checks its own version in a cache, but of the source and the code only their lengths. */
const digestOf = (source: Buffer, code: Buffer) =>
  createHash('sha1').update(source).update(code).digest();

function readCache(path: string, source: Buffer): Buffer | undefined {
  try {
    const saved = readFileSync(path);
    const code = saved.subarray(DIGEST_LENGTH);
    return digestOf(source, code).equals(saved.subarray(0, DIGEST_LENGTH)) ? code : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Runs a bundle and its chunks from the code that V8 compiled for them last time. Node's own
 * compile cache is not in Electron 25.
 */
export class CodeCache {
  private readonly loaded = new Map<string, Loaded>();
  private readonly unsaved: { path: string; source: Buffer; script: Script }[] = [];

  constructor(private readonly folder: string) {}

  require(filename: string): object {
    const known = this.loaded.get(filename);
    if (known) return known.exports;
    const module: Loaded = { exports: {} };
    this.loaded.set(filename, module);

    const source = readFileSync(filename);
    const path = join(this.folder, `${basename(filename)}.v8`);
    const cachedData = readCache(path, source);
    const wrapped = `(function (exports, require, module, __filename, __dirname) {${source.toString()}\n})`;
    const script = new Script(wrapped, { filename, cachedData });
    if (!cachedData || script.cachedDataRejected) this.unsaved.push({ path, source, script });

    const [folder, requireOther] = [dirname(filename), createRequire(filename)];
    const require = (name: string): unknown =>
      name.startsWith('./') ? this.require(join(folder, name)) : requireOther(name);
    const run = script.runInThisContext() as (...parameters: unknown[]) => void;
    run(module.exports, require, module, filename, folder);
    return module.exports;
  }

  /** The later this is, the more functions have been compiled. A failure costs only speed. */
  async save(): Promise<void> {
    for (const { path, source, script } of this.unsaved.splice(0)) {
      const { default: writeFileAtomic } = await import('write-file-atomic');
      const code = script.createCachedData();
      const data = Buffer.concat([digestOf(source, code), code]);
      await mkdir(this.folder, { recursive: true })
        .then(() => writeFileAtomic(path, data, { mode: 0o600 }))
        .catch(() => {});
    }
  }
}
