import { UserError } from '../../../app/errors';
import { type Run, joinRuns } from './runs';

const Kind = { data: 0, end: 1, segment: 2, startSegment: 3, upper: 4, start: 5 };
const RECORD = /^:((?:[\da-f]{2}){5,})$/i;
const RECORD_SIZE = 32;
const PAGE = 0x10000;

const sumOf = (bytes: Uint8Array) => bytes.reduce((sum, byte) => sum + byte, 0) & 0xff;

/** Windows' shells write UTF-16, and some editors put a mark before UTF-8. */
function textOf(bytes: Uint8Array): string {
  const isWide = bytes[0] === 0xff && bytes[1] === 0xfe;
  return new TextDecoder(isWide ? 'utf-16le' : 'utf-8').decode(bytes);
}

export const isIntelHex = (bytes: Uint8Array) =>
  /^\s*:[\da-f]{10}/i.test(textOf(bytes.subarray(0, 256)));

/** Files that were joined with `cat` have an end record each. */
export function readIntelHex(file: Uint8Array, path: string): Run[] {
  const runs: Run[] = [];
  let base = 0;
  let hasEnded = false;
  for (const [index, written] of textOf(file)
    .split(/\r\n?|\n/)
    .entries()) {
    // DOS ends a text with Ctrl+Z.
    const line = written.replaceAll('\x1a', '').trim();
    if (!line) continue;
    const damaged = (why: string) =>
      new UserError(`Line ${index + 1} of ${path} ${why}. Make the file again.`);
    const record = Buffer.from(RECORD.exec(line)?.[1] ?? '', 'hex');
    if (record.length !== (record[0] ?? 0) + 5) throw damaged('is not an Intel HEX record');
    if (sumOf(record) !== 0) throw damaged('has a wrong checksum');
    const [kind = 0, bytes] = [record[3], record.subarray(4, -1)];
    hasEnded = kind === Kind.end;
    if (hasEnded) base = 0;
    else if (kind === Kind.data) runs.push({ address: base + record.readUInt16BE(1), bytes });
    else if (kind === Kind.segment && bytes.length === 2) base = bytes.readUInt16BE() * 16;
    else if (kind === Kind.upper && bytes.length === 2) base = bytes.readUInt16BE() * PAGE;
    else if (kind !== Kind.start && kind !== Kind.startSegment)
      throw damaged('is a record of an unknown kind');
  }
  if (!hasEnded) throw new UserError(`${path} is cut short. Make the file again.`);
  return joinRuns(
    runs,
    (at) => `${path} gives two values for ${at}. Check how the file was put together.`,
  );
}

function record(kind: number, offset: number, data: Iterable<number>): string {
  const bytes = Buffer.from([0, offset >> 8, offset, kind, ...data, 0]);
  bytes[0] = bytes.length - 5;
  bytes[bytes.length - 1] = -sumOf(bytes);
  return `:${bytes.toString('hex').toUpperCase()}\n`;
}

export function writeIntelHex(runs: Run[]): string {
  const lines: string[] = [];
  let page: number | undefined;
  for (const { address, bytes } of runs) {
    for (let done = 0; done < bytes.length;) {
      const at = address + done;
      const length = Math.min(RECORD_SIZE, PAGE - (at % PAGE));
      if (at >>> 16 !== page) lines.push(record(Kind.upper, 0, [at >>> 24, (page = at >>> 16)]));
      lines.push(record(Kind.data, at % PAGE, bytes.subarray(done, (done += length))));
    }
  }
  return lines.join('') + record(Kind.end, 0, []);
}
