import type { MemoryReader } from '../../app/engine';
import { hexAddress } from '../../app/model/machine';

const PAGE = 4096n;
const LARGEST_ALIGNMENT = 64n;

/**
 * Finds the edges of memory that cannot be read, up to a page at a time. In a process it is whole
 * pages; before there is one, gdb reads the program's file, which has small gaps between sections.
 */
export class Holes {
  constructor(private readonly memory: Pick<MemoryReader, 'read'>) {}

  async isReadable(address: bigint): Promise<boolean> {
    return (await this.memory.read(hexAddress(address), 1)).length > 0;
  }

  async endOf(start: bigint): Promise<bigint> {
    const pageEnd = (start & -PAGE) + PAGE;
    for (
      let alignment = 2n;
      start % PAGE !== 0n && alignment <= LARGEST_ALIGNMENT;
      alignment *= 2n
    ) {
      const next = (start & -alignment) + alignment;
      if (await this.isReadable(next)) return next;
    }
    return this.readableFrom(start, pageEnd);
  }

  async startOf(end: bigint): Promise<bigint> {
    const pageStart = (end - 1n) & -PAGE;
    const nearest = end % PAGE === 0n ? end : end - LARGEST_ALIGNMENT;
    for (let start = end - 1n; start > nearest && start > pageStart; start--)
      if (await this.isReadable(start - 1n)) return start;
    const [run] = await this.memory.read(hexAddress(pageStart), Number(end - pageStart));
    return run ? BigInt(run.address) + BigInt(run.bytes.length) : pageStart;
  }

  /** Where the readable bytes that reach up to `end` begin, which is `end` if there are none. */
  async readableFrom(start: bigint, end: bigint): Promise<bigint> {
    const runs = await this.memory.read(hexAddress(start), Number(end - start));
    let [runStart, runEnd] = [end, start];
    for (const { address, bytes } of runs) {
      if (runStart === end || BigInt(address) !== runEnd) runStart = BigInt(address);
      runEnd = BigInt(address) + BigInt(bytes.length);
    }
    if (runs.length === 0 || runEnd === end) return runStart;
    // Of a range with a gap in it, gdb gives only the start.
    return this.readableFrom(runEnd, end);
  }
}
