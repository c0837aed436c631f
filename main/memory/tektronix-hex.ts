import { UserError } from '../../app/errors';
import {
  CUT_SHORT,
  type Chunk,
  type Line,
  type TextFormat,
  badLine,
  bytesOfHex,
  clip,
  digits,
  inRecords,
} from './records';
import { Runs } from './runs';

const [SYMBOLS, DATA, END] = ['3', '6', '8'];
/** A character counts for its place in this. */
const ALPHABET = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ$%._abcdefghijklmnopqrstuvwxyz';
const WEIGHTS = Uint8Array.from({ length: 128 }, (_, code) =>
  Math.max(0, ALPHABET.indexOf(String.fromCharCode(code))),
);
/** The length, the type and the checksum. */
const HEAD_LENGTH = 5;
const MOST_IN_SECTIONS = 256n << 20n;

function checksum(text: string): number {
  let sum = 0;
  for (let at = 0; at < text.length; at++) sum += WEIGHTS[text.charCodeAt(at)] ?? 0;
  return sum & 0xff;
}

/** A name or a number follows one digit for its length, in which 0 stands for 16. */
const field = (text: string) => digits(text.length % 16, 1) + text;

function splitField(text: string): [field: string, rest: string] {
  const end = 1 + (parseInt(text.charAt(0), 16) || 16);
  return [text.slice(1, end), text.slice(end)];
}

function record(type: string, body: string): string {
  const head = digits(body.length + HEAD_LENGTH, 2) + type;
  return `%${head}${digits(checksum(head + body), 2)}${body}`;
}

const numberOf = (text: string) => (/^[\da-f]+$/i.test(text) ? BigInt(`0x${text}`) : undefined);

/** GNU tools define a section by its name, a 1, and its two ends. */
function sectionOf(body: string): [start: bigint, end: bigint] | undefined {
  const [, definition] = splitField(body);
  const [low, others] = splitField(definition.slice(1));
  const [start, end] = [numberOf(low), numberOf(splitField(others)[0])];
  const isRange = definition.startsWith('1') && start !== undefined && end !== undefined;
  return isRange && start < end ? [start, end] : undefined;
}

/** GNU tools pad their records past a section's ends, and leave out those that hold only zeros. */
function fillSections(sections: [bigint, bigint][], runs: Chunk[]): Chunk[] {
  if (sections.reduce((sum, [start, end]) => sum + end - start, 0n) > MOST_IN_SECTIONS)
    throw new UserError('Its sections are over the limit of 256 MB.');
  return sections.map(([address, end]) => {
    const bytes = Buffer.alloc(Number(end - address));
    for (const piece of runs.map((run) => clip(run, address, end)))
      if (piece.bytes.length > 0) bytes.set(piece.bytes, Number(piece.address - address));
    return { address, bytes };
  });
}

/** The older form, with 16-bit addresses. A record with no data ends the file. */
function decodeStandard(line: Line): Chunk {
  const text = line.text.toUpperCase();
  const all = bytesOfHex(text.slice(1), line);
  const count = all[2] ?? 0;
  if (all.length !== (count ? count + 5 : 4)) throw badLine(line, 'is not as long as it says');
  if (
    checksum(text.slice(1, 7)) !== all[3] ||
    (count && checksum(text.slice(9, -2)) !== all.at(-1))
  )
    throw badLine(line, 'has a wrong checksum');
  return { address: BigInt(all.readUInt16BE()), bytes: all.subarray(4, 4 + count) };
}

export const tektronixHex: TextFormat = {
  pattern: /^(%[\da-f]{2}[368][\da-f]{2}\S+|\/[\da-f]{8,})$/i,
  reach: 1n << 64n,

  encoder(start, size) {
    const ends = [start, start + BigInt(size)].map((address) => field(digits(address, 1)));
    return {
      // gdb restores only what lies in a section.
      head: [record(SYMBOLS, `${field('.data')}1${ends.join('')}`)],
      data: (chunk) =>
        Array.from(inRecords(chunk, 32), ([offset, { text }]) =>
          record(DATA, field(digits(chunk.address + BigInt(offset), 1)) + text),
        ),
      tail: () => [record(END, field('0'))],
    };
  },

  decoder() {
    const runs = new Runs();
    const sections: [bigint, bigint][] = [];
    let ended = false;
    return {
      take(line) {
        const { text } = line;
        if (text.startsWith('/')) {
          const chunk = decodeStandard(line);
          ended = chunk.bytes.length === 0;
          return runs.add(chunk);
        }
        if (!text.startsWith('%')) throw badLine(line, 'does not begin with a percent sign');
        const [type, body] = [text[3], text.slice(1 + HEAD_LENGTH)];
        if (parseInt(text.slice(1, 3), 16) !== text.length - 1)
          throw badLine(line, 'is not as long as it says');
        const sums = [text, text.toUpperCase()].map((each) => each.slice(1, 4) + each.slice(6));
        if (!sums.map(checksum).includes(parseInt(text.slice(4, 6), 16)))
          throw badLine(line, 'has a wrong checksum');

        ended = type === END;
        const [place, data] = splitField(body);
        const address = numberOf(place);
        const section = type === SYMBOLS && sectionOf(body);
        if (section) sections.push(section);
        else if (type === DATA && address !== undefined)
          runs.add({ address, bytes: bytesOfHex(data, line) });
        else if (type !== SYMBOLS && !ended)
          throw badLine(line, 'is no record that Tektronix hex has');
      },
      end() {
        if (!ended) throw new UserError(CUT_SHORT);
        return sections.length > 0 ? fillSections(sections, runs.chunks) : runs.chunks;
      },
    };
  },
};
