import { readFile, stat } from 'node:fs/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { UserError, messageOf } from '../../app/errors';
import { DUMP_FORMATS, DUMP_FORMAT_NAMES, type DumpFormat } from '../../app/model/machine';
import { countOf } from '../../app/wording';
import type { Task } from './access';
import { intelHex } from './intel-hex';
import { linesOf } from './lines';
import type { Chunk, TextFormat } from './records';
import { sRecord } from './s-record';
import { tektronixHex } from './tektronix-hex';

export const TEXT_FORMATS: Partial<Record<DumpFormat, TextFormat>> = {
  ihex: intelHex,
  srec: sRecord,
  tekhex: tektronixHex,
};

const LIMIT_MB = { binary: 256, text: 48 };
/** Each is a write of its own. */
const MOST_RANGES = 100_000;
const SNIFFED_BYTES = 4096;
const TEXT_NAME = /\.(i?hex|ihx|srec|s19|s28|s37|mot|tek|tekhex)$/i;

function recognise(contents: Buffer, path: string): DumpFormat {
  const [head] = linesOf(contents.subarray(0, SNIFFED_BYTES));
  const first = head?.[0][0];
  const found = DUMP_FORMATS.find((name) => TEXT_FORMATS[name]?.pattern.test(first?.text ?? ''));
  // A damaged hex file's own characters must not end up in memory.
  if (!found && TEXT_NAME.test(path)) {
    throw new UserError(
      `${path} is named as a hex file, but does not begin as one. To restore its bytes as they are, choose Binary.`,
    );
  }
  return found ?? 'binary';
}

function checkSize(path: string, size: number, limit: number): void {
  if (size > limit * 2 ** 20)
    throw new UserError(
      `${path} is over the limit of ${limit} MB. Split it, and restore each part.`,
    );
}

async function readWhole(path: string): Promise<Buffer> {
  try {
    const status = await stat(path);
    if (!status.isFile()) throw new UserError(`${path} is not a regular file. Choose another.`);
    checkSize(path, status.size, LIMIT_MB.binary);
    return await readFile(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    throw new UserError(`${path} cannot be read (${code}). Check its name and its permissions.`);
  }
}

/** Rests after each slice, since this is the thread that serves the window. */
async function decode(format: TextFormat, contents: Buffer, task: Task): Promise<Chunk[]> {
  const decoder = format.decoder();
  for (const [lines, fraction] of linesOf(contents)) {
    for (const line of lines) decoder.take(line);
    task.onProgress(fraction);
    await nextTurn(undefined, { signal: task.signal });
  }
  return decoder.end();
}

/** The whole file is checked before any of it is returned. A binary file's bytes lie from 0. */
export async function readImage(path: string, task: Task, given?: DumpFormat) {
  const contents = await readWhole(path);
  const format = given ?? recognise(contents, path);
  const textFormat = TEXT_FORMATS[format];
  if (!textFormat) return { format, chunks: [{ address: 0n, bytes: contents }] as Chunk[] };
  checkSize(path, contents.length, LIMIT_MB.text);
  const chunks = await decode(textFormat, contents, task).catch((error: unknown) => {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(
      `${path} is not valid ${DUMP_FORMAT_NAMES[format]}. ${messageOf(error)} Nothing was written; get a fresh copy, or choose another format.`,
    );
  });
  if (chunks.length <= MOST_RANGES) return { format, chunks };
  throw new UserError(
    `${path} holds over ${countOf(MOST_RANGES, 'separate range')}. Fill its gaps, as objcopy --gap-fill does, or split it.`,
  );
}
