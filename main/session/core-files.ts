import { baseName } from '../../app/paths';
import {
  type FileChange,
  type FileStamp,
  changeSince,
  changedWhileOpen,
} from '../../native/binary/file-stamp';

export interface FileNews {
  notice?: { severity: 'info' | 'warning'; message: string };
  /** Set if gdb, which opens a file anew by its name whenever it reads, would now be misled. */
  gdbMustGo?: string;
}

type NewsOf = (change: FileChange) => FileNews;

/** Notices when a core, or a file that it is read with, changes while it is open. */
export class CoreFiles {
  private readonly unchanged = new Map<string, { stamp: FileStamp; news: NewsOf }>();

  /** `named` is the file that the user chose, and `held` its content, which outlives the name. */
  constructor(named: FileStamp, held: FileStamp) {
    const name = baseName(named.path);
    this.watch(named, (change) => {
      if (change === 'deleted' || changeSince(held)) return {};
      const message = `${name} has been replaced, and this is still the earlier core. Open it again to see the new one.`;
      return { notice: { severity: 'info', message } };
    });
    this.watch(held, (change) => ({
      notice: { severity: 'warning', message: changedWhileOpen(name, change).message },
      gdbMustGo: `${name} was ${change} while it was open, so gdb was ended.`,
    }));
  }

  /** The native engine has them open, so only overwriting one takes it away from that. */
  addModules(stamps: FileStamp[]): void {
    for (const stamp of stamps) {
      const name = baseName(stamp.path);
      const message = `${name} was overwritten while it was open, so no more of it can be read. Open the core again with the build that ran.`;
      this.watch(stamp, (change) => ({
        notice: change === 'overwritten' ? { severity: 'warning', message } : undefined,
        gdbMustGo: `${name} was ${change} while it was open, and gdb needs the build that ran.`,
      }));
    }
  }

  /** Tells of each file once. */
  takeNews(): FileNews[] {
    return [...this.unchanged].flatMap(([path, { stamp, news }]) => {
      const change = changeSince(stamp);
      if (!change) return [];
      this.unchanged.delete(path);
      return news(change);
    });
  }

  private watch(stamp: FileStamp, news: NewsOf): void {
    this.unchanged.set(stamp.path, { stamp, news });
  }
}
