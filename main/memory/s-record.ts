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

/** By record type. S1 to S3 hold data, S5 and S6 count those, and S7 to S9 end the file. */
const ADDRESS_SIZES = [2, 2, 3, 4, undefined, 2, 3, 4, 3, 2];

function record(type: number, address: number, { text, sum }: Data): string {
  const size = ADDRESS_SIZES[type]!;
  const count = size + text.length / 2 + 1;
  return `S${type}${hexOf(count)}${hexOf(address, size)}${text}${hexOf(~(count + sumOfWord(address) + sum))}`;
}

export const sRecord: TextFormat = {
  pattern: /^S\d[\da-f]{8,}$/i,
  reach: 1n << 32n,

  encoder(start, size) {
    const end = start + BigInt(size);
    const type = end <= 1n << 16n ? 1 : end <= 1n << 24n ? 2 : 3;
    return {
      head: [record(0, 0, NO_DATA)],
      data(chunk) {
        const first = Number(chunk.address);
        return Array.from(inRecords(chunk, 16), ([at, data]) => record(type, first + at, data));
      },
      tail: () => [record(10 - type, 0, NO_DATA)],
    };
  },

  decoder() {
    const runs = new Runs();
    let count = 0;
    let ended = false;
    return {
      take(line) {
        const type = Number(/^S(\d)/i.exec(line.text)?.[1]);
        const size = ADDRESS_SIZES[type];
        if (!size) throw badLine(line, 'is not an S-record');
        const all = bytesOfHex(line.text.slice(2), line);
        if (all.length !== all[0]! + 1 || all.length < size + 2)
          throw badLine(line, 'is not as long as it says');
        if (sumOf(all) !== 0xff) throw badLine(line, 'has a wrong checksum');

        const address = all.readUIntBE(1, size);
        ended = type >= 5;
        if (type === 0) {
          count = 0;
        } else if (type <= 3) {
          count++;
          runs.add({ address: BigInt(address), bytes: all.subarray(1 + size, -1) });
        } else if (type <= 6 && address !== count) {
          throw badLine(line, `counts ${address} records, but there are ${count}`);
        }
      },
      end() {
        if (!ended) throw new UserError(CUT_SHORT);
        return runs.chunks;
      },
    };
  },
};
