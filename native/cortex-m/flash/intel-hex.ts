import { UserError } from '../../../app/errors';
import { type Flaw, IntelHexReader } from '../../binary/intel-hex';
import { type Run, joinRuns } from './runs';

const FLAWS: Partial<Record<Flaw, string>> = {
  checksum: 'has a wrong checksum',
  type: 'is a record of an unknown kind',
};

/** Windows' shells write UTF-16, and some editors put a mark before UTF-8. */
function textOf(bytes: Uint8Array): string {
  const isWide = bytes[0] === 0xff && bytes[1] === 0xfe;
  return new TextDecoder(isWide ? 'utf-16le' : 'utf-8').decode(bytes);
}

export const isIntelHex = (bytes: Uint8Array) =>
  /^\s*:[\da-f]{10}/i.test(textOf(bytes.subarray(0, 256)));

export function readIntelHex(file: Uint8Array, path: string): Run[] {
  const runs: Run[] = [];
  const reader = new IntelHexReader((address, bytes) => runs.push({ address, bytes }));
  const lines = textOf(file).split(/\r\n?|\n/);
  for (const [index, written] of lines.entries()) {
    // DOS ends a text with Ctrl+Z.
    const line = written.replaceAll('\x1a', '').trim();
    const flaw = line && reader.take(line);
    if (!flaw) continue;
    const why = FLAWS[flaw] ?? 'is not an Intel HEX record';
    throw new UserError(`Line ${index + 1} of ${path} ${why}. Make the file again.`);
  }
  if (!reader.hasEnded) throw new UserError(`${path} is cut short. Make the file again.`);
  return joinRuns(
    runs,
    (at) => `${path} gives two values for ${at}. Check how the file was put together.`,
  );
}
