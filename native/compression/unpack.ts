import { closeSync, constants, fstatSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, UserError } from '../../app/errors';
import { type Compression, compressionOf } from './format';
import { CorruptArchive, Input, TruncatedArchive, UnsupportedArchive } from './input';
import { SparseFile } from './sparse-file';

export { type Compression, compressionOf };

export interface UnpackOptions {
  /** Aborting rejects with the signal's reason, and leaves no file behind. */
  signal?: AbortSignal;
  /** Counts compressed bytes. It is called first, last, and about twenty times a second between. */
  onProgress?: (read: number, total: number) => void;
  /** Where the file goes; by default, the system's temporary folder. */
  folder?: string;
  /** The caller deletes the folder, so the file may outlive the thread that made it. */
  keep?: boolean;
}

export interface Unpacked {
  path: string;
  format: Compression;
  size: number;
  /** Present if the archive is truncated. The file then holds all that survives. */
  warning?: string;
  /** Deletes the file, which otherwise goes when the process exits. */
  remove: () => void;
}

/** Enough to see past any likely skippable frame. */
const headSize = 64 * 1024;
const millisecondsBetweenPauses = 50;

const temporaryFiles = new Set<string>();
const removeAll = () => temporaryFiles.forEach(removeTemporary);

function addTemporary(path: string): void {
  if (temporaryFiles.size === 0) process.on('exit', removeAll);
  temporaryFiles.add(path);
}

function removeTemporary(path: string): void {
  if (!temporaryFiles.delete(path)) return;
  if (temporaryFiles.size === 0) process.off('exit', removeAll);
  rmSync(path, { force: true });
}

/** Returns whether the archive was whole. */
async function decodeInto(
  file: SparseFile,
  input: Input,
  format: Compression,
  { signal, onProgress }: UnpackOptions,
): Promise<boolean> {
  // Loaded only now, so that opening a plain core does not pay for them.
  const { decoders } = await import('./decoders');
  let nextPause = 0;
  try {
    for await (const piece of decoders[format](input)) {
      file.append(piece);
      if (performance.now() < nextPause) continue;
      onProgress?.(input.position, input.size);
      // Decoding never waits, so a request to cancel would not get through without this.
      await new Promise((resolve) => setImmediate(resolve));
      signal?.throwIfAborted();
      nextPause = performance.now() + millisecondsBetweenPauses;
    }
    return true;
  } catch (error) {
    if (error instanceof TruncatedArchive && file.size > 0) return false;
    throw error;
  }
}

function explain(error: unknown, path: string, format: Compression, folder: string): unknown {
  const fail = (message: string) => new UserError(message, { cause: error });
  const byHand = `Unpack it with "${format} -d" and open the result.`;
  if (error instanceof TruncatedArchive) {
    return fail(`${path} is truncated, and nothing in it survives. Get a whole copy.`);
  }
  if (error instanceof CorruptArchive) {
    return fail(`${path} is a corrupt ${format} archive: ${error.message}. Get a fresh copy.`);
  }
  if (error instanceof UnsupportedArchive) {
    return fail(`${path} uses ${error.message}, which Faultline cannot unpack. ${byHand}`);
  }
  if (error instanceof RangeError && /allocation|array length/i.test(error.message)) {
    return fail(`There is not enough memory to unpack ${path}. ${byHand}`);
  }
  const { code, syscall } = (error ?? {}) as NodeJS.ErrnoException;
  if (syscall === undefined) return error;
  if (syscall === 'read') return unreadable(path, error);
  return fail(
    code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG'
      ? `There is no room in ${folder} to unpack ${path}. Free some, or set TMPDIR to a larger disk.`
      : `Cannot unpack ${path} into ${folder} (${code}). Set TMPDIR to a folder that you can write to.`,
  );
}

function unreadable(path: string, error: unknown): UserError {
  const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
  return new UserError(`Cannot read ${path} (${cause}). Check its path and permissions.`);
}

async function unpackArchive(
  archive: string,
  input: Input,
  format: Compression,
  options: UnpackOptions,
): Promise<Unpacked> {
  const { randomUUID } = await import('node:crypto');
  const folder = options.folder ?? tmpdir();
  const path = join(folder, `faultline-${randomUUID()}`);
  const remove = () => removeTemporary(path);
  let file: SparseFile | undefined;
  try {
    file = new SparseFile(path);
    if (!options.keep) addTemporary(path);
    const isWhole = await decodeInto(file, input, format, options);
    file.finish();
    options.onProgress?.(input.size, input.size);
    options.signal?.throwIfAborted();
    const unpacked = { path, format, size: file.size, remove };
    if (isWhole) return unpacked;
    const survivors = `${file.size.toLocaleString('en-US')} bytes`;
    const warning = `${archive} is truncated: the ${format} data ends early, after ${survivors} of content.`;
    return { ...unpacked, warning };
  } catch (error) {
    remove();
    throw explain(error, archive, format, folder);
  } finally {
    file?.close();
  }
}

/** Unpacks a gzip, zstd, xz or lz4 file to a temporary one. Any other file gives undefined. */
export async function unpack(
  path: string,
  options: UnpackOptions = {},
): Promise<Unpacked | undefined> {
  options.signal?.throwIfAborted();
  let descriptor: number | undefined;
  try {
    let input: Input;
    let format: Compression | undefined;
    try {
      // Opening a named pipe would otherwise wait for a writer.
      descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
      input = Input.ofFile(descriptor, fstatSync(descriptor).size);
      format = compressionOf(input.peek(headSize));
    } catch (error) {
      throw unreadable(path, error);
    }
    return format && (await unpackArchive(path, input, format, options));
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
