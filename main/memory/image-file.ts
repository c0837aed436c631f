import { readFile, stat } from 'node:fs/promises';
import { UserError, messageOf } from '../../app/errors';
import { DUMP_FORMATS, DUMP_FORMAT_NAMES, type DumpFormat } from '../../app/model/machine';
import { decodeText } from '../workspace/text-files';
import { intelHex } from './intel-hex';
import { type Chunk, type Line, type TextFormat, joinChunks } from './records';
import { sRecord } from './s-record';
import { tektronixHex } from './tektronix-hex';

export const TEXT_FORMATS: Partial<Record<DumpFormat, TextFormat>> = {
  ihex: intelHex,
  srec: sRecord,
  tekhex: tektronixHex,
};

const LIMIT_MB = { binary: 256, text: 48 };
const SNIFFED_BYTES = 4096;
const TEXT_NAME = /\.(i?hex|ihx|srec|s19|s28|s37|mot|tek|tekhex)$/i;

/** Leaves out blank lines, comments, and the Ctrl+Z with which DOS tools end a file. */
function* linesOf(contents: Buffer): Generator<Line> {
  for (const [index, line] of decodeText(contents).text.split('\n').entries()) {
    const text = line.replaceAll('\x1a', '').trim();
    if (text && !/^(#|;|\/\/)/.test(text)) yield { text, number: index + 1 };
  }
}

function recognise(contents: Buffer, path: string): DumpFormat {
  const [first] = linesOf(contents.subarray(0, SNIFFED_BYTES));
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

/** The whole file is checked before any of it is returned. A binary file's bytes lie from 0. */
export async function readImage(path: string, given?: DumpFormat) {
  const contents = await readWhole(path);
  const format = given ?? recognise(contents, path);
  const decoder = TEXT_FORMATS[format];
  if (decoder) checkSize(path, contents.length, LIMIT_MB.text);
  try {
    const chunks: Chunk[] = decoder
      ? joinChunks(decoder.decode(linesOf(contents)))
      : [{ address: 0n, bytes: contents }];
    return { format, chunks };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(
      `${path} is not valid ${DUMP_FORMAT_NAMES[format]}. ${messageOf(error)} Nothing was written; get a fresh copy, or choose another format.`,
    );
  }
}
