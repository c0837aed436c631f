import { type FileHandle, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { UserError } from '../../app/errors';
import { DUMP_FORMAT_NAMES, type DumpFormat, hexAddress } from '../../app/model/machine';
import type { DumpSubject } from '../../app/requests/machine';
import { countOf } from '../../app/wording';
import { partialNameFor } from '../targets/temporary-names';
import { type MemoryAccess, type Task, inStrides, numberOf, readAll } from './access';
import { TEXT_FORMATS } from './image-file';

const LARGEST = 1n << 32n;

interface Extent {
  start: bigint;
  size: number;
  /** Those of a value that is not in memory. */
  bytes?: Uint8Array;
}

export async function extentOf(access: MemoryAccess, subject: DumpSubject): Promise<Extent> {
  const { inspector, frame } = access;
  if ('value' in subject) {
    const { address, size } = await inspector.measure(frame, subject.value);
    if (size === 0) throw new UserError(`${subject.value} has no size. Dump a range instead.`);
    if (address) return { start: BigInt(address), size };
    return { start: 0n, size, bytes: await inspector.bytesOf(frame, subject.value) };
  }
  const start = await numberOf(access, subject.start);
  const isLength = subject.end.trim().startsWith('+');
  const end = (isLength ? start : 0n) + (await numberOf(access, subject.end.replace(/^\s*\+/, '')));
  if (start < 0n || end <= start) {
    throw new UserError(
      `The end, ${hexAddress(end)}, is not past the start, ${hexAddress(start)}. For a length, write it as +256.`,
    );
  }
  if (end - start > LARGEST)
    throw new UserError('This range is over the limit of 4 GB. Dump it in parts.');
  return { start, size: Number(end - start) };
}

type Fill = (file: FileHandle) => Promise<void>;

/** Whatever was at the path stays until all is written. */
async function replaceFile(path: string, fill: Fill): Promise<void> {
  const partial = partialNameFor(path);
  const file = await open(partial, 'wx');
  try {
    await fill(file).finally(() => file.close());
    await rename(partial, path);
  } finally {
    await rm(partial, { force: true });
  }
}

async function appendToFile(path: string, fill: Fill, before: number | undefined): Promise<void> {
  const file = await open(path, 'a');
  try {
    await fill(file);
  } catch (error) {
    await (before === undefined ? rm(path) : file.truncate(before));
    throw error;
  } finally {
    await file.close();
  }
}

async function writeFile(chosen: string, append: boolean, fill: Fill): Promise<void> {
  const path = await realpath(chosen).catch(() => chosen);
  const existing = await stat(path).catch(() => undefined);
  if (existing && !existing.isFile())
    throw new UserError(`${chosen} is not a regular file. Choose another.`);
  try {
    await (append ? appendToFile(path, fill, existing?.size) : replaceFile(path, fill));
  } catch (error) {
    if (error instanceof UserError)
      throw new UserError(`${error.message} Nothing was saved; choose a range without holes.`);
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    throw new UserError(
      `${chosen} cannot be written (${code}). Choose a folder that you can write to and that has room.`,
    );
  }
}

/** Returns what to tell the user. */
export async function dump(
  access: MemoryAccess,
  { subject, format, path }: { subject: DumpSubject; format: DumpFormat | 'append'; path: string },
  task: Task,
): Promise<string> {
  const { start, size, bytes } = await extentOf(access, subject);
  const end = start + BigInt(size);
  const text = format === 'append' ? undefined : TEXT_FORMATS[format];
  const bias = text && end > text.reach ? start : 0n;
  const encoder = text?.encoder(start - bias, size);

  await writeFile(path, format === 'append', async (file) => {
    const print = (lines: string[] = []) => file.writeFile([...lines, ''].join('\n'));
    await print(encoder?.head);
    for (const [at, length] of inStrides([{ start, end }], task)) {
      const piece = bytes ?? (await readAll(access, at, length)).bytes;
      if (encoder) await print(encoder.data({ address: at - bias, bytes: piece }));
      else await file.writeFile(piece);
    }
    await print(encoder?.tail());
  });

  const amount = countOf(size, 'byte');
  if (format === 'append') return `Appended ${amount} to ${path}.`;
  const moved = ` ${DUMP_FORMAT_NAMES[format]} has only 32-bit addresses, so the file's begin at 0. Restore it with a bias of ${hexAddress(bias)}.`;
  return `Saved ${amount} as ${path}.${bias ? moved : ''}`;
}
