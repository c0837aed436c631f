import { mkdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { messageOf } from '../../app/errors';

export interface FileFormat<Data> {
  /** What the user knows the file as, such as "The saved workspace". */
  label: string;
  version: number;
  schema: z.ZodType<Data>;
  empty: Data;
  /** Applies what changed between `base` and `ours` to what another window may have saved. */
  merge(base: Data, ours: Data, theirs: Data): Data;
}

const SAVE_DELAY_MS = 100;
const LOCK = {
  realpath: false,
  stale: 5000,
  retries: { retries: 80, minTimeout: 10, maxTimeout: 100 },
};
/** Compiling a parser takes longer than the one file that it would read. */
const ONCE = { jitless: true };
const versionSchema = z.object({ version: z.int().positive() });

/** A JSON file that several windows share, saved whole or not at all. With no path, it is never saved. */
export class VersionedFile<Data extends object> {
  private current: Data;
  private base: Data;
  private readOnly = false;
  private timer?: NodeJS.Timeout;
  private saving = Promise.resolve();
  private lastFailure?: string;

  constructor(
    readonly path: string | undefined,
    private readonly format: FileFormat<Data>,
    private readonly warn: (message: string) => void,
  ) {
    this.current = this.base = this.read() ?? format.empty;
  }

  get data(): Data {
    return this.current;
  }

  update(changes: Partial<Data>): void {
    this.current = { ...this.current, ...changes };
    this.timer ??= setTimeout(() => void this.flush(), SAVE_DELAY_MS);
  }

  flush(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    return (this.saving = this.saving
      .then(() => this.save())
      .catch((error: unknown) => this.report(error)));
  }

  private async save(): Promise<void> {
    if (!this.path || this.readOnly || isDeepStrictEqual(this.current, this.base)) return;
    // Start-up only reads.
    const { lock } = await import('proper-lockfile');
    const { default: writeFileAtomic } = await import('write-file-atomic');
    mkdirSync(dirname(this.path), { recursive: true });
    const release = await lock(this.path, {
      ...LOCK,
      onCompromised: (error) => this.report(error),
    });
    try {
      const ours = this.current;
      const theirs = this.read();
      if (this.readOnly) return;
      const merged = theirs ? this.format.merge(this.base, ours, theirs) : ours;
      const text = JSON.stringify({ version: this.format.version, ...merged }, null, 2);
      // The environment in a workspace may hold secrets.
      await writeFileAtomic(this.path, `${text}\n`, { mode: 0o600 });
      this.base = ours;
    } finally {
      await release();
    }
  }

  private report(error: unknown): void {
    const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
    if (cause === this.lastFailure) return;
    this.lastFailure = cause;
    this.warn(
      `${this.format.label} could not be written to ${this.path} (${cause}). Check the disk and the folder's permissions; the next change tries again.`,
    );
  }

  private read(): Data | undefined {
    if (!this.path) return undefined;
    const { label, version, schema } = this.format;
    let text: string;
    try {
      text = readFileSync(this.path, 'utf8');
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'ENOENT' || code === 'ENOTDIR') return undefined;
      return this.leaveAlone(
        `${label} at ${this.path} cannot be read (${code}). Check its permissions.`,
      );
    }
    try {
      const json: unknown = JSON.parse(text.replace(/^\uFEFF/, ''));
      if (versionSchema.parse(json, ONCE).version <= version) return schema.parse(json, ONCE);
      return this.leaveAlone(
        `${label} at ${this.path} is from a newer Faultline. Update Faultline to use it.`,
      );
    } catch {
      return this.setAside(this.path);
    }
  }

  private setAside(path: string): undefined {
    const aside = `${path}.damaged-${Date.now()}`;
    try {
      renameSync(path, aside);
    } catch {
      return this.leaveAlone(
        `${this.format.label} at ${this.path} is damaged, and its folder is not writable.`,
      );
    }
    this.warn(
      `${this.format.label} was damaged, so a new one was begun. The old one is kept as ${aside}.`,
    );
    return undefined;
  }

  private leaveAlone(message: string): undefined {
    this.readOnly = true;
    this.warn(`${message} It is left untouched, so changes made now will not be saved.`);
    return undefined;
  }
}
