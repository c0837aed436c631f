import { mkdirSync, rmSync } from 'node:fs';
import { cannotMakeTemporary, sweepAfterExit, temporaryName } from './temporary-names';

/** A private temporary folder. It goes when its last holder lets go, or when the process ends. */
export class ScratchFolder {
  readonly path = temporaryName();
  private holders = 1;

  constructor() {
    sweepAfterExit(this.path);
    try {
      mkdirSync(this.path, { mode: 0o700 });
    } catch (error) {
      throw cannotMakeTemporary(error);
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
