import type { Module } from '../../modules/module';
import { PC } from '../architecture';
import { decodeNarrow } from './decode-narrow';
import { decodeWide } from './decode-wide';
import { clobber, goes, type Instruction } from './instruction';

const FIRST_WIDE = 0xe800;
export const MAX_FUNCTION_SIZE = 64 << 10;
const MAX_CASES = 1024;
const PIECE_SIZE = 64;
/** Of a function that gives no size, and of code that has no symbol: how far from the pc to read. */
export const REACH = 2048;

export const isSwitchIn = (module: Module | undefined) => (address: number) =>
  !!module?.symbolAt(BigInt(address))?.name.startsWith('__gnu_thumb1_case_');

/** Gives the readable prefix of a range. */
type Read = (address: number, length: number) => Uint8Array;

/** For where finding the bytes takes longer than decoding them. */
export function inPieces(read: Read): Read {
  const pieces = new Map<number, Uint8Array>();
  return (address, length) => {
    const start = address - (address % PIECE_SIZE);
    if (!pieces.has(start)) pieces.set(start, read(start, PIECE_SIZE));
    const bytes = pieces.get(start)!.subarray(address - start, address - start + length);
    return bytes.length === length ? bytes : read(address, length);
  };
}

/** Thumb code, decoded as it is asked for. */
export class Code {
  /** The constants that lie among the instructions, as far as those read so far show. */
  private readonly literals = new Set<number>();

  /** @param isSwitch Whether a function is one of those that gcc calls with a table after the call. */
  constructor(
    private readonly read: Read,
    private readonly isSwitch: (address: number) => boolean = () => false,
  ) {}

  numberAt(address: number, size: number): number | undefined {
    const bytes = this.read(address, size);
    return bytes.length < size ? undefined : bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);
  }

  /** Undefined where there is no code, as after a call that never returns. */
  at(address: number): (Instruction & { next: number }) | undefined {
    const first = this.literals.has(address) ? undefined : this.numberAt(address, 2);
    const isWide = first !== undefined && first >= FIRST_WIDE;
    const second = isWide ? this.numberAt(address + 2, 2) : 0;
    if (first === undefined || second === undefined) return undefined;
    let instruction = isWide ? decodeWide(first, second, address) : decodeNarrow(first, address);
    const { effects, flow } = instruction;
    if (effects[0]?.kind === 'literal') this.literals.add(effects[0].address);
    if (flow?.kind === 'call' && flow.target !== undefined && this.isSwitch(flow.target))
      instruction = goes({ kind: 'jump' }, clobber(PC));
    return { ...instruction, next: address + (isWide ? 4 : 2) };
  }

  /** Where a switch may go. Its table ends where the first case begins. */
  casesAt(table: number, entrySize: number): number[] {
    if (entrySize === 4) return this.addressesAt(table + (table % 4));
    const targets = new Set<number>();
    for (let at = table, end = table + MAX_CASES * entrySize; at < end; at += entrySize) {
      const target = table + 2 * (this.numberAt(at, entrySize) ?? 0);
      if (target <= at) break;
      targets.add(target);
      end = Math.min(end, target);
    }
    return [...targets];
  }

  private addressesAt(table: number): number[] {
    const targets = new Set<number>();
    for (let at = table; at < table + 4 * MAX_CASES && !targets.has(at); at += 4) {
      const target = (this.numberAt(at, 4) ?? 0) - 1;
      if (target % 2 || Math.abs(target - table) > MAX_FUNCTION_SIZE) break;
      targets.add(target);
    }
    return [...targets];
  }
}
