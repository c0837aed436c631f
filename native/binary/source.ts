import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { UserError, messageOf } from '../../app/errors';
import { CorruptData } from './cursor';
import { type FileStamp, changedWhileOpen, isRewritten, stampOf } from './file-stamp';

/** Bytes that are read by position, so that a huge file costs only what is looked at. */
export interface ByteSource {
  readonly size: number;
  /** Returns the part of the range that exists, so no length from a file sizes an allocation. */
  read(offset: number, length: number): Uint8Array;
}

export const NO_BYTES = new Uint8Array(0);

/** Node reads no more than this at once. */
export const MAX_READ = 2 ** 31 - 1;

const available = (size: number, offset: number, length: number) =>
  offset >= 0 ? Math.max(0, Math.min(length, size - offset)) : 0;

export function bytesSource(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    read: (offset, length) =>
      bytes.subarray(offset, offset + available(bytes.length, offset, length)),
  };
}

export function sliceSource(source: ByteSource, start: number, length: number): ByteSource {
  const size = available(source.size, start, length);
  return {
    size,
    read: (offset, wanted) => source.read(start + offset, available(size, offset, wanted)),
  };
}

function cannotOpen(path: string, error: unknown): UserError {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    return new UserError(`${path} does not exist. Check the path.`);
  }
  if (code === 'EACCES') {
    return new UserError(`You may not read ${path}. Check its owner and permissions.`);
  }
  return new UserError(`${path} cannot be opened: ${messageOf(error)}`);
}

interface FileOptions {
  /** What messages call it once it is open. */
  shownAs?: string;
  /** For a file that is of use whatever it holds by now. */
  mayChange?: boolean;
}

/** Reading throws once the file has been overwritten, as the new bytes would not fit the old. */
export class FileSource implements ByteSource {
  readonly stamp: FileStamp;
  readonly size: number;
  private descriptor: number | undefined;

  private constructor(
    readonly path: string,
    private readonly options: FileOptions,
  ) {
    this.descriptor = openSync(path, 'r');
    this.stamp = stampOf(path, fstatSync(this.descriptor));
    this.size = this.stamp.size;
  }

  /** Opens regular files only: a core can name a pipe or a device, and opening those has effects. */
  static open(path: string, options: FileOptions = {}): FileSource {
    try {
      const status = statSync(path);
      if (status.isFile()) return new FileSource(path, options);
      throw new UserError(
        status.isDirectory()
          ? `${path} is a folder. Choose a file in it.`
          : `${path} is not a regular file. Save its contents to a file and open that.`,
      );
    } catch (error) {
      throw error instanceof UserError ? error : cannotOpen(path, error);
    }
  }

  read(offset: number, length: number): Uint8Array {
    const wanted = available(this.size, offset, length);
    if (!wanted) return NO_BYTES;
    if (wanted > MAX_READ) throw new CorruptData(`${this.path} has a table of over 2 GB`);
    const bytes = new Uint8Array(Buffer.allocUnsafeSlow(wanted).buffer);
    const filled = this.readInto(bytes, offset);
    return filled < wanted ? bytes.subarray(0, filled) : bytes;
  }

  /** For a reader that streams through one buffer. Returns how much of it was filled. */
  readInto(bytes: Uint8Array, offset: number): number {
    if (this.descriptor === undefined) throw new Error(`${this.path} was read after closing`);
    let filled = 0;
    while (filled < bytes.length) {
      const count = readSync(
        this.descriptor,
        bytes,
        filled,
        bytes.length - filled,
        offset + filled,
      );
      if (count === 0) break;
      filled += count;
    }
    if (this.isOverwritten)
      throw changedWhileOpen(this.options.shownAs ?? this.path, 'overwritten');
    return filled;
  }

  get isOverwritten(): boolean {
    if (this.descriptor === undefined || this.options.mayChange) return false;
    return isRewritten(this.stamp, fstatSync(this.descriptor));
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
