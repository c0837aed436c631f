import { type Stats, statSync } from 'node:fs';
import { UserError, attempt } from '../../app/errors';

/** Which file a path led to when it was opened, and how that file stood. */
export interface FileStamp {
  path: string;
  inode: number;
  size: number;
  modified: number;
}

/** Whoever has a file open can read on after it is replaced or deleted, but not if it is overwritten. */
export type FileChange = 'replaced' | 'deleted' | 'overwritten';

export const stampOf = (path: string, { ino, size, mtimeMs }: Stats): FileStamp => ({
  path,
  inode: ino,
  size,
  modified: mtimeMs,
});

export const isRewritten = (stamp: FileStamp, now: Stats) =>
  now.size !== stamp.size || now.mtimeMs !== stamp.modified;

export function changeSince(stamp: FileStamp): FileChange | undefined {
  const now = attempt(() => statSync(stamp.path));
  if (!now) return 'deleted';
  if (now.ino !== stamp.inode) return 'replaced';
  return isRewritten(stamp, now) ? 'overwritten' : undefined;
}

export const changedWhileOpen = (name: string, change: FileChange) =>
  new UserError(
    `${name} was ${change} while it was open, so no more of it can be read. Open it again.`,
  );
