import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { UserError } from '../../app/errors';
import { withoutOurFiles } from './inherited-files';

/** Its input is a pipe from Faultline, so that ends however Faultline does. */
const SWEEPER = `trap '' INT TERM HUP; read -r _; command -p rm -rf -- "$1"*`;

const randomWord = () => randomBytes(4).toString('hex');
const ownWord = randomWord();
const swept = new Set<string>();

/** A name for a temporary file or folder, which must be made exclusively. */
export const temporaryName = () => join(resolve(tmpdir()), `faultline-${ownWord}${randomWord()}`);

/** Has what this process leaves beside that temporary name deleted, even if it is killed. */
export function sweepAfterExit(name: string): void {
  const prefix = name.slice(0, -ownWord.length);
  if (swept.has(prefix)) return;
  swept.add(prefix);
  const [shell, ...args] = withoutOurFiles(['/bin/sh', '-c', SWEEPER, 'faultline', prefix]);
  // In a group of its own, it outlives a signal to the whole of Faultline's.
  const sweeper = spawn(shell!, args, {
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  sweeper.on('error', () => swept.delete(prefix)).unref();
  (sweeper.stdin as Socket | null)?.unref();
}

/** Where to write a file until it is whole, and can be renamed to `path`. */
export function partialNameFor(path: string): string {
  const name = join(dirname(resolve(path)), `.faultline-${ownWord}${randomWord()}`);
  sweepAfterExit(name);
  return name;
}

export const cannotMakeTemporary = (error: unknown) =>
  new UserError(
    `Cannot make a file in ${tmpdir()} (${(error as NodeJS.ErrnoException).code}). Set TMPDIR to a folder that you can write to.`,
  );
