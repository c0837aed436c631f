import { existsSync, realpathSync } from 'node:fs';
import { posix } from 'node:path';
import { attempt } from '../../app/errors';

export const realPath = (path: string) => attempt(() => realpathSync(path)) ?? path;

/** Takes out the `..` that compilers, clang above all, leave in a source file's path. */
export function normalisedSource(path: string): string {
  // A relative path marks a distribution's source, and there is nothing to resolve it against.
  if (!path.startsWith('/') || !/\/\.\.?\//.test(path)) return path;
  const plain = posix.normalize(path);
  try {
    // After a symbolic link, as in /bin/../include, only the file system knows where `..` leads.
    return existsSync(plain) ? plain : realpathSync.native(path);
  } catch {
    return plain;
  }
}
