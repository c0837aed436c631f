import { UserError } from '../../app/errors';
import {
  CUT_SHORT,
  type Data,
  NO_DATA,
  type TextFormat,
  badLine,
  bytesOfHex,
  hexOf,
  inRecords,
  sumOf,
  sumOfWord,
} from './records';
import { Runs } from './runs';

const [DATA, END, SEGMENT, SEGMENT_START, UPPER_ADDRESS, LINEAR_START] = [0, 1, 2, 3, 4, 5];
const OVERHEAD = 5;

function record(type: number, offset: number, { text, sum }: Data): string {
  const head = ((text.length / 2) << 24) | (offset << 8) | type;
  return `:${hexOf(head, 4)}${text}${hexOf(-(sumOfWord(head) + sum))}`;
}

export const intelHex: TextFormat = {
  pattern: /^:[\da-f]{10,}$/i,
  reach: 1n << 32n,

  encoder() {
    let upper = 0;
    return {
      head: [],
      data(chunk) {
        const lines: string[] = [];
        const start = Number(chunk.address);
        for (const [offset, data] of inRecords(chunk, 16)) {
          const wanted = (start + offset) >>> 16;
          if (wanted !== upper)
            lines.push(
              record(UPPER_ADDRESS, 0, { text: hexOf(wanted, 2), sum: sumOfWord(wanted) }),
            );
          upper = wanted;
          lines.push(record(DATA, (start + offset) & 0xffff, data));
        }
        return lines;
      },
      tail: () => [record(END, 0, NO_DATA)],
    };
  },

  decoder() {
    const runs = new Runs();
    let base = 0n;
    let ended = false;
    return {
      take(line) {
        if (!line.text.startsWith(':')) throw badLine(line, 'does not begin with a colon');
        const all = bytesOfHex(line.text.slice(1), line);
        if (all.length !== all[0]! + OVERHEAD) throw badLine(line, 'is not as long as it says');
        if (sumOf(all) !== 0) throw badLine(line, 'has a wrong checksum');
        const [type, bytes] = [all[3], all.subarray(4, -1)];
        // Files are often joined end to end, such as a boot loader's and its application's.
        ended = type === END;
        if (ended) base = 0n;
        else if (type === DATA) runs.add({ address: base + BigInt(all.readUInt16BE(1)), bytes });
        else if ((type === SEGMENT || type === UPPER_ADDRESS) && bytes.length === 2)
          base = BigInt(bytes.readUInt16BE()) << (type === SEGMENT ? 4n : 16n);
        else if (type !== SEGMENT_START && type !== LINEAR_START)
          throw badLine(line, 'is no record that Intel HEX has');
      },
      end() {
        if (!ended) throw new UserError(CUT_SHORT);
        return runs.chunks;
      },
    };
  },
};
