import { closeSync, existsSync, openSync, realpathSync, rmSync } from 'node:fs';
import { attempt } from '../../app/errors';
import { cannotMakeTemporary, sweepAfterExit, temporaryName } from './temporary-names';

/** A path by which other threads and processes can open what a descriptor has open. */
function pathOfDescriptor(descriptor: number): string | undefined {
  const path = attempt(() => `${realpathSync('/proc/self')}/fd/${descriptor}`);
  return path && existsSync(path) ? path : undefined;
}

/** An open file. On Linux its `path` stays true, whatever becomes of the file's name. */
export class HeldFile {
  private holders = 1;

  private constructor(
    readonly path: string,
    private readonly close: () => void,
  ) {}

  static open(name: string): HeldFile {
    const descriptor = openSync(name, 'r');
    return new HeldFile(pathOfDescriptor(descriptor) ?? name, () => closeSync(descriptor));
  }

  /** An empty, private file. On Linux it has no name, so no way of ending can leave it behind. */
  static temporary(): HeldFile {
    const name = temporaryName();
    let descriptor: number;
    try {
      descriptor = openSync(name, 'wx+', 0o600);
    } catch (error) {
      throw cannotMakeTemporary(error);
    }
    const path = pathOfDescriptor(descriptor);
    if (path) rmSync(name);
    else sweepAfterExit(name);
    return new HeldFile(path ?? name, () => {
      closeSync(descriptor);
      if (!path) rmSync(name, { force: true });
    });
  }

  hold(): void {
    this.holders++;
  }

  release(): void {
    if (--this.holders === 0) this.close();
  }
}
