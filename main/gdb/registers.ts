import type { RegisterReader } from '../../app/engine';
import type { FrameRef } from '../../app/model/execution';
import { type Register, hexAddress } from '../../app/model/machine';
import { numberOf, textOf, tuplesOf } from './mi/fields';
import { cli, mi } from './mi/quoting';
import type { GdbStack } from './stack';

/** Name, number, relative number, offset, size, type and groups. */
const TABLE_ROW = /^ *(\w+) +(\d+) +\d+ +\d+ +(\d+)\S* +\S+ +([\w,]+) *$/gm;

/** Registers in no group here are parts of others, such as `eax`. */
function groupOf(name: string, groups: string[]): Register['group'] | undefined {
  if (/^bnd(\draw|cfgu|status)$/.test(name)) return 'bounds';
  if (/^bnd\d$/.test(name)) return undefined;
  // gdb counts AVX-512's masks as general.
  if (/^k[0-7]$/.test(name)) return 'vector';
  return (['general', 'vector', 'float', 'system'] as const).find((each) => groups.includes(each));
}

/** gdb prints a vector as a union of arrays. The one with the widest integers gives its bits. */
export function bitsOf(printed: string, size: number): string | undefined {
  if (/^0x[\da-f]+$/.test(printed)) return hexAddress(BigInt(printed));
  const members = [
    ...printed.matchAll(/\b(?:v\d+_int\d+|uint\d+|u\d*) = (\{[^{}]*\}|0x[\da-f]+)/g),
  ];
  const [lanes] = members
    .map(([, text = '']) =>
      [...text.matchAll(/(0x[\da-f]+)(?: <repeats (\d+) times>)?/g)].flatMap(([, lane, times]) =>
        Array<bigint>(Number(times ?? 1)).fill(BigInt(lane!)),
      ),
    )
    .filter(({ length }) => length > 0 && size % length === 0)
    .sort((a, b) => a.length - b.length);
  if (!lanes) return undefined;
  const width = BigInt((size * 8) / lanes.length);
  return hexAddress(lanes.reduceRight((bits, lane) => (bits << width) | lane, 0n));
}

export class GdbRegisters implements RegisterReader {
  constructor(private readonly stack: GdbStack) {}

  async list(frame: FrameRef): Promise<Register[]> {
    // MI gives neither sizes nor groups.
    const { output } = await this.stack.request(frame, cli('maint print register-groups'));
    const shown = [...output.matchAll(TABLE_ROW)].flatMap(([, name = '', number, size, groups]) => {
      const group = groupOf(name, groups!.split(','));
      return group ? [{ name, group, size: Number(size), number: Number(number) }] : [];
    });
    const numbers = shown.map(({ number }) => number);
    const { data } = await this.stack.request(frame, mi`-data-list-register-values r ${numbers}`);
    const printed = new Map(
      tuplesOf(data, 'register-values').map((row) => [
        numberOf(row, 'number'),
        textOf(row, 'value'),
      ]),
    );
    return shown.map(({ number, ...register }) => ({
      ...register,
      value: bitsOf(printed.get(number) ?? '', register.size),
    }));
  }
}
