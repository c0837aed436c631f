import { UserError } from '../../app/errors';
import { type Flaw, IntelHexReader, RecordType } from '../../native/binary/intel-hex';
import {
  CUT_SHORT,
  type Data,
  NO_DATA,
  type TextFormat,
  badLine,
  hexOf,
  inRecords,
  sumOfWord,
} from './records';
import { Runs } from './runs';

const FLAWS: Record<Flaw, string> = {
  colon: 'does not begin with a colon',
  digits: 'is not whole bytes in hex',
  length: 'is not as long as it says',
  checksum: 'has a wrong checksum',
  type: 'is no record that Intel HEX has',
};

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
              record(RecordType.upper, 0, { text: hexOf(wanted, 2), sum: sumOfWord(wanted) }),
            );
          upper = wanted;
          lines.push(record(RecordType.data, (start + offset) & 0xffff, data));
        }
        return lines;
      },
      tail: () => [record(RecordType.end, 0, NO_DATA)],
    };
  },

  decoder() {
    const runs = new Runs();
    const reader = new IntelHexReader((at, bytes) => runs.add({ address: BigInt(at), bytes }));
    return {
      take(line) {
        const flaw = reader.take(line.text);
        if (flaw) throw badLine(line, FLAWS[flaw]);
      },
      end() {
        if (!reader.hasEnded) throw new UserError(CUT_SHORT);
        return runs.chunks;
      },
    };
  },
};
