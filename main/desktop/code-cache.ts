import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { Script } from 'node:vm';

interface Loaded {
  exports: object;
}

/** V8 checks its own version in a cache, but of the source only the length. */
const digestOf = (source: Buffer) => createHash('sha1').update(source).digest();

function readCache(path: string, digest: Buffer): Buffer | undefined {
  try {
    const saved = readFileSync(path);
    return digest.equals(saved.subarray(0, digest.length))
      ? saved.subarray(digest.length)
      : undefined;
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
  private readonly unsaved: { path: string; digest: Buffer; script: Script }[] = [];

  constructor(private readonly folder: string) {}

  require(filename: string): object {
    const known = this.loaded.get(filename);
    if (known) return known.exports;
    const module: Loaded = { exports: {} };
    this.loaded.set(filename, module);

    const source = readFileSync(filename);
    const [path, digest] = [join(this.folder, `${basename(filename)}.v8`), digestOf(source)];
    const cachedData = readCache(path, digest);
    const wrapped = `(function (exports, require, module, __filename, __dirname) {${source.toString()}\n})`;
    const script = new Script(wrapped, { filename, cachedData });
    if (!cachedData || script.cachedDataRejected) this.unsaved.push({ path, digest, script });

    const [folder, requireOther] = [dirname(filename), createRequire(filename)];
    const require = (name: string): unknown =>
      name.startsWith('./') ? this.require(join(folder, name)) : requireOther(name);
    const run = script.runInThisContext() as (...parameters: unknown[]) => void;
    run(module.exports, require, module, filename, folder);
    return module.exports;
  }

  /** The later this is, the more functions have been compiled. A failure costs only speed. */
  async save(): Promise<void> {
    for (const { path, digest, script } of this.unsaved.splice(0)) {
      const { default: writeFileAtomic } = await import('write-file-atomic');
      const data = Buffer.concat([digest, script.createCachedData()]);
      await mkdir(this.folder, { recursive: true })
        .then(() => writeFileAtomic(path, data, { mode: 0o600 }))
        .catch(() => {});
    }
  }
}
