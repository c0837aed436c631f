import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { messageOf, UserError } from '../../app/errors';
import { type Compression, compressionOf } from './format';
import { CorruptArchive, Input, TruncatedArchive, UnsupportedArchive } from './input';
import { NoRoom, SparseFile } from './sparse-file';

export interface UnpackOptions {
  /** Counts compressed bytes. It is called first, last, and about twenty times a second between. */
  onProgress?: (read: number, total: number) => void;
  /** Sees each piece before it is written, and says how long the whole may be. It may throw. */
  sizeLimit?: (piece: Uint8Array) => number;
}

export interface Unpacked {
  /** Present if the archive is truncated or too long. The output then holds what is of use. */
  warning?: string;
}

/** Enough to see past any likely skippable frame. */
const headSize = 64 * 1024;
const millisecondsBetweenReports = 50;

async function decodeInto(
  file: SparseFile,
  input: Input,
  format: Compression,
  { onProgress, sizeLimit }: UnpackOptions,
): Promise<'whole' | 'truncated' | 'too long'> {
  // Loaded only now, so that opening a plain core does not pay for them.
  const { decoders } = await import('./decoders');
  let nextReport = 0;
  try {
    for await (const piece of decoders[format](input)) {
      const room = Math.max(0, (sizeLimit?.(piece) ?? Infinity) - file.size);
      file.append(piece.subarray(0, room));
      if (piece.length > room) return 'too long';
      if (performance.now() < nextReport) continue;
      onProgress?.(input.position, input.size);
      nextReport = performance.now() + millisecondsBetweenReports;
    }
    return 'whole';
  } catch (error) {
    if (error instanceof TruncatedArchive && file.size > 0) return 'truncated';
    throw error;
  }
}

function explain(error: unknown, path: string, format: Compression): unknown {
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
  if (error instanceof NoRoom || code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG') {
    return fail(
      `There is no room in ${tmpdir()} to unpack ${path}. Free some, or set TMPDIR to a larger disk.`,
    );
  }
  if (syscall === undefined) return error;
  if (syscall === 'read') return unreadable(path, error);
  return fail(
    `Cannot unpack ${path} into ${tmpdir()} (${code}). Set TMPDIR to a folder that you can write to.`,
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
  output: string,
  options: UnpackOptions,
): Promise<Unpacked> {
  let file: SparseFile | undefined;
  try {
    file = new SparseFile(output);
    const end = await decodeInto(file, input, format, options);
    file.finish();
    options.onProgress?.(input.size, input.size);
    const size = `${file.size.toLocaleString('en-US')} bytes`;
    const warnings = {
      whole: undefined,
      truncated: `${archive} is truncated: the ${format} data ends early, after ${size} of content.`,
      'too long': `${archive} holds more than its content's headers declare. Only the first ${size} were unpacked, so its checksum may not have been checked.`,
    };
    return { warning: warnings[end] };
  } catch (error) {
    throw explain(error, archive, format);
  } finally {
    file?.close();
  }
}

/** Unpacks a gzip, zstd, xz or lz4 file into `output`, an empty temporary file of the caller's. */
export async function unpack(
  path: string,
  output: string,
  options: UnpackOptions = {},
): Promise<Unpacked> {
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
    if (!format) throw new UserError(`${path} is not a gzip, zstd, xz or lz4 archive.`);
    return await unpackArchive(path, input, format, output, options);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
