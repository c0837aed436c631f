import { existsSync, statSync } from 'node:fs';
import { UserError } from '../../app/errors';
import type { SourceFile } from '../../app/model/session-state';
import type { PathMapping } from '../../app/model/workspace';
import type { EditedSource } from '../native/source-builds';
import { SourceText } from '../workspace/anchors';
import { applyMappings } from '../workspace/path-mappings';
import { readTextFile } from '../workspace/text-files';

const LIMIT_MB = 32;

function stampOf(path: string): string {
  try {
    const { mtimeMs, size } = statSync(path);
    return `${size}@${mtimeMs}`;
  } catch {
    return '';
  }
}

/** Reads source files from where they are now, which may not be where they were compiled. */
export class SourceFiles {
  mappings: PathMapping[] = [];
  private readonly shown = new Map<string, string>();
  private lastText?: { key: string; text: SourceText };

  resolve(path: string): string {
    const mapped = applyMappings(path, this.mappings);
    return mapped !== path && existsSync(mapped) ? mapped : path;
  }

  exists(path: string): boolean {
    return existsSync(this.resolve(path));
  }

  async read(
    wanted: string,
    newerThan: (source: EditedSource) => Promise<string | undefined>,
  ): Promise<SourceFile> {
    const path = this.resolve(wanted);
    this.shown.set(path, stampOf(path));
    try {
      const { text, encoding, modified } = readTextFile(path, LIMIT_MB);
      const source = { file: path, modified, mappings: this.mappings };
      return { path, text, encoding, newerThan: await newerThan(source) };
    } catch (error) {
      if (error instanceof UserError) return { path, problem: error.message };
      throw error;
    }
  }

  text(wanted: string): SourceText | undefined {
    const path = this.resolve(wanted);
    const key = `${path} ${stampOf(path)}`;
    try {
      if (this.lastText?.key !== key) {
        this.lastText = { key, text: new SourceText(path, readTextFile(path, LIMIT_MB).text) };
      }
      return this.lastText.text;
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }

  /** Whether a file has changed since it was read for display. */
  takeChanged(): boolean {
    const changed = [...this.shown].filter(([path, stamp]) => stampOf(path) !== stamp);
    for (const [path] of changed) this.shown.delete(path);
    return changed.length > 0;
  }
}
