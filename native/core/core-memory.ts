import { byStart, lastIndexWhere, rangeAt, type AddressRange } from '../binary/search';
import { NO_BYTES, type ByteSource } from '../binary/source';
import { SegmentFlag } from '../elf/headers';
import type { Memory } from '../machine';
import type { CoreFile } from './core-file';

/** A range of memory that a file was mapped to. */
export interface Backing extends AddressRange {
  offset: number;
  /** Undefined if the file is missing, or is another build. */
  source: () => ByteSource | undefined;
}

interface Block extends AddressRange {
  bytes: Uint8Array;
}

const BLOCK_SIZE = 4n << 10n;
const MAX_BLOCKS = 2048;
/** No caller needs more at once, and a length may come from the crashed program's own data. */
const MAX_READ = 16 << 20;

const min = (a: bigint, b: bigint) => (a < b ? a : b);
const max = (a: bigint, b: bigint) => (a > b ? a : b);

/** A core's memory, read in blocks on demand. Mapped files fill in what the core left out. */
export class CoreMemory implements Memory {
  private readonly backings: Backing[] = [];
  /** Several blocks share a key where a mapping ends within their aligned range. */
  private readonly blocks = new Map<bigint, Block[]>();
  private latest?: Block;

  constructor(private readonly core: CoreFile) {}

  addBackings(backings: Backing[]): void {
    for (const backing of backings) this.backings.push(backing);
    this.backings.sort(byStart);
  }

  read(address: bigint, length: number): Uint8Array {
    const wanted = Math.min(length, MAX_READ);
    const first = this.readInBlock(address, wanted);
    if (first.length === wanted || first.length === 0) return first;
    const pieces = [first];
    for (let filled = first.length; filled < wanted;) {
      const piece = this.readInBlock(address + BigInt(filled), wanted - filled);
      if (piece.length === 0) break;
      pieces.push(piece);
      filled += piece.length;
    }
    return new Uint8Array(Buffer.concat(pieces));
  }

  /** Whether the core once held the address, and lost it by being cut short. */
  isLost(address: bigint): boolean {
    const region = rangeAt(this.core.regions, address);
    const distance = region ? Number(address - region.start) : 0;
    const isDumped = !!region && distance < region.dumpedSize;
    return isDumped && region.offset + distance >= this.core.file.source.size;
  }

  private readInBlock(address: bigint, length: number): Uint8Array {
    let block = this.latest;
    if (!block || address < block.start || address >= block.end) block = this.blockAt(address);
    if (!block || length <= 0) return NO_BYTES;
    this.latest = block;
    const offset = Number(address - block.start);
    return block.bytes.subarray(offset, offset + length);
  }

  private blockAt(address: bigint): Block | undefined {
    const key = address & -BLOCK_SIZE;
    const neighbours = this.blocks.get(key) ?? [];
    const cached = neighbours.find(({ start, end }) => address >= start && address < end);
    if (cached) return cached;

    const origin = this.originOf(address);
    const source = origin?.source();
    if (!origin || !source) return undefined;
    const start = max(key, origin.start);
    const length = Number(min(key + BLOCK_SIZE, origin.end) - start);
    const bytes = source.read(origin.offset + Number(start - origin.start), length);
    const block = { start, end: start + BigInt(bytes.length), bytes };
    if (address >= block.end) return undefined;
    if (this.blocks.size >= MAX_BLOCKS) this.blocks.clear();
    this.blocks.set(key, [...neighbours, block]);
    return block;
  }

  /** The widest range around the address that comes from one place in one file. */
  private originOf(address: bigint): Backing | undefined {
    const { regions, file } = this.core;
    const index = lastIndexWhere(regions.length, (i) => regions[i]!.start <= address);
    const region = regions[index];
    const dumpEnd = region ? region.start + BigInt(region.dumpedSize) : 0n;
    const backing = rangeAt(this.backings, address);
    if (region && address < dumpEnd) {
      const { start, offset, flags } = region;
      if (!this.isLost(address)) return { start, end: dumpEnd, offset, source: () => file.source };
      // The process changed what was dumped, bar code and headers, so the file would tell lies.
      const isPristine = flags & SegmentFlag.execute || backing?.offset === 0;
      if (!isPristine || flags & SegmentFlag.write) return undefined;
      return backing && narrowed(backing, address, dumpEnd);
    }
    return backing && narrowed(backing, dumpEnd, regions[index + 1]?.start ?? backing.end);
  }
}

function narrowed(backing: Backing, from: bigint, to: bigint): Backing {
  const start = max(backing.start, from);
  const offset = backing.offset + Number(start - backing.start);
  return { start, end: min(backing.end, to), offset, source: backing.source };
}
