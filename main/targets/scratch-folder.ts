import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { UserError } from '../../app/errors';

/** A private temporary folder. It goes when its last holder lets go, or when the process exits. */
export class ScratchFolder {
  readonly path: string;
  private holders = 1;

  constructor() {
    try {
      this.path = mkdtempSync(join(resolve(tmpdir()), 'faultline-'));
    } catch (error) {
      throw new UserError(
        `Cannot make a folder in ${tmpdir()} (${(error as NodeJS.ErrnoException).code}). Set TMPDIR to a folder that you can write to.`,
      );
    }
    process.on('exit', this.remove);
  }

  hold(): void {
    this.holders++;
  }

  release(): void {
    if (--this.holders === 0) this.remove();
  }

  private readonly remove = (): void => {
    process.off('exit', this.remove);
    rmSync(this.path, { recursive: true, force: true });
  };
}
