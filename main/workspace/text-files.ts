import { readFileSync, statSync } from 'node:fs';
import { UserError } from '../../app/errors';
import { decodeMixed } from '../../native/binary/mixed-text';

export function utf16Order(bytes: Buffer): 'LE' | 'BE' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'LE';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'BE';
  // With no mark, the zero halves of ASCII characters give it away.
  const head = bytes.subarray(0, 400);
  const zeros = (parity: number) =>
    head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  if (zeros(1) > head.length / 4 && zeros(0) < head.length / 40) return 'LE';
  return zeros(0) > head.length / 4 && zeros(1) < head.length / 40 ? 'BE' : undefined;
}

function decode(bytes: Buffer): { text: string; encoding: string } {
  const order = utf16Order(bytes);
  if (order) {
    const even = Buffer.from(bytes.subarray(0, bytes.length & ~1));
    return {
      text: (order === 'BE' ? even.swap16() : even).toString('utf16le'),
      encoding: `UTF-16 ${order}`,
    };
  }
  return decodeMixed(bytes);
}

/** Lines end in \n, and are counted as a C compiler counts them. */
export function decodeText(bytes: Buffer): { text: string; encoding: string } {
  const { text, encoding } = decode(bytes);
  return { text: text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'), encoding };
}

export function readTextFile(
  path: string,
  limitMb: number,
): { text: string; encoding: string; modified: number } {
  try {
    const status = statSync(path);
    // Debug information can name a pipe or a device, and reading one may never end.
    if (!status.isFile()) throw new UserError(`${path} is not a regular file.`);
    if (status.size > limitMb << 20)
      throw new UserError(`${path} is over the limit of ${limitMb} MB. Open it in an editor.`);
    return { ...decodeText(readFileSync(path)), modified: status.mtimeMs };
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    const missing = code === 'ENOENT' || code === 'ENOTDIR';
    throw new UserError(
      missing
        ? `${path} was not found.`
        : `${path} cannot be read (${code}). Check its permissions.`,
    );
  }
}
