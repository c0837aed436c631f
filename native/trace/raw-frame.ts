import type { FileSource } from '../binary/source';
import type { Description } from './description';
import { fastRegisterBlockSize } from './fast-registers';

const HEAD_SIZE = 6;
const CHUNK_SIZE = 1 << 20;
/** gdbserver would need minutes to collect a frame as large, so such a size is damage. */
const LARGEST_FRAME = 1 << 28;

const Block = { registers: 0x52, memory: 0x4d, variable: 0x56 } as const;
const MEMORY_HEAD_SIZE = 10;
const VARIABLE_SIZE = 12;

export const ABSENT = -1;
/** Part of a range was collected, or all of it in more than one block. */
export const SCATTERED = -2;

/** A `partial` frame has sound blocks and then zeros, as where a buffer wrapped within it. */
export type FrameOutcome = 'frame' | 'partial' | 'end' | 'truncated' | 'damaged';

/**
 * A window on the file that shows one frame at a time, and allocates nothing for it. Addresses
 * are signed doubles here, which are exact near both ends of the address space.
 */
export class RawFrame {
  tracepoint = 0;
  /** The offset in the file of what follows the frame. */
  next = 0;
  /** Where there is no whole frame, the offset of the head or the block that is at fault. */
  soundUpTo = 0;
  bytes = new Uint8Array(0);
  view = new DataView(this.bytes.buffer);
  /** This and the following are offsets in `bytes`, just past each block's letter. */
  registersAt = ABSENT;
  private readonly memoryAt: number[] = [];
  private readonly variablesAt: number[] = [];
  private memoryCount = 0;
  private variableCount = 0;
  private windowStart = 0;
  private windowEnd = 0;
  private frameAt = 0;
  /** That of this frame's register block. */
  private registersSize = 0;
  private readonly statedSize: number;
  private readonly fastSize: number;
  private readonly fastTracepoints: Set<number>;

  constructor(
    private readonly source: FileSource,
    description: Description,
    readonly littleEndian: boolean,
  ) {
    this.statedSize = description.registerBlockSize;
    this.fastSize = fastRegisterBlockSize(description);
    this.fastTracepoints = new Set(
      description.locations.flatMap(({ fast, number }) => (fast ? number : [])),
    );
  }

  get isFast(): boolean {
    return this.fastTracepoints.has(this.tracepoint);
  }

  /** Whether its register block has another size than the file says. */
  get isMisfit(): boolean {
    return this.registersAt !== ABSENT && this.registersSize !== this.statedSize;
  }

  /** Moves to the frame at an offset. In order, frames are read a megabyte at a time. */
  load(offset: number): FrameOutcome {
    const { littleEndian } = this;
    const isInOrder = offset === this.next;
    this.soundUpTo = offset;
    if (!this.cover(offset, 2, isInOrder)) return 'truncated';
    this.tracepoint = this.view.getUint16(offset - this.windowStart, littleEndian);
    if (this.tracepoint === 0) return 'end';
    if (!this.cover(offset, HEAD_SIZE, isInOrder)) return 'truncated';
    const size = HEAD_SIZE + this.view.getUint32(offset - this.windowStart + 2, littleEndian);
    if (size > LARGEST_FRAME) return 'damaged';
    if (!this.cover(offset, size, isInOrder)) return 'truncated';
    this.next = offset + size;
    this.frameAt = offset - this.windowStart;
    const outcome = this.findBlocks(this.statedSize);
    if (outcome === 'frame' || !this.isFast) return outcome;
    const asFast = this.findBlocks(this.fastSize);
    return asFast === 'damaged' ? this.findBlocks(this.statedSize) : asFast;
  }

  /**
   * Of the stated size, and good until the next `load`. What a fast tracepoint has too much or too
   * little of is zeros.
   */
  registerBlock(): Uint8Array {
    const { registersAt, registersSize, statedSize } = this;
    const block = this.bytes.subarray(registersAt, registersAt + registersSize);
    return this.isMisfit ? Buffer.concat([block], statedSize) : block;
  }

  /** A copy of the whole frame, in the form that gdb can read. */
  fitted(): Uint8Array {
    const { bytes, frameAt, registersAt } = this;
    const end = this.next - this.windowStart;
    if (!this.isMisfit) return bytes.slice(frameAt, end);
    const frame = Buffer.concat([
      bytes.subarray(frameAt, registersAt),
      this.registerBlock(),
      bytes.subarray(registersAt + this.registersSize, end),
    ]);
    frame[this.littleEndian ? 'writeUInt32LE' : 'writeUInt32BE'](frame.length - HEAD_SIZE, 2);
    return frame;
  }

  /** An address of 4 or 8 bytes. */
  wordAt(at: number, size: number): number {
    const { view, littleEndian } = this;
    if (size === 4) return view.getUint32(at, littleEndian);
    const high = view.getInt32(littleEndian ? at + 4 : at, littleEndian);
    return high * 2 ** 32 + view.getUint32(littleEndian ? at : at + 4, littleEndian);
  }

  /** Where in `bytes` a range of memory is, or else `ABSENT` or `SCATTERED`. */
  find(address: number, size: number): number {
    let outcome = ABSENT;
    for (let block = 0; block < this.memoryCount; block++) {
      const at = this.memoryAt[block]!;
      const distance = address - this.wordAt(at, 8);
      const length = this.view.getUint16(at + 8, this.littleEndian);
      if (distance >= 0 && distance + size <= length) return at + MEMORY_HEAD_SIZE + distance;
      if (distance > -size && distance < length) outcome = SCATTERED;
    }
    return outcome;
  }

  /** The bytes are views, good until the next `load`. */
  memoryBlocks(): { address: bigint; bytes: Uint8Array }[] {
    return this.memoryAt.slice(0, this.memoryCount).map((at) => {
      const start = at + MEMORY_HEAD_SIZE;
      const length = this.view.getUint16(at + 8, this.littleEndian);
      const address = this.view.getBigUint64(at, this.littleEndian);
      return { address, bytes: this.bytes.subarray(start, start + length) };
    });
  }

  /** Where a state variable's value is. Collected twice, it has the later one, as in gdb. */
  findVariable(number: number): number {
    for (let block = this.variableCount - 1; block >= 0; block--) {
      const at = this.variablesAt[block]!;
      if (this.view.getInt32(at, this.littleEndian) === number) return at + 4;
    }
    return ABSENT;
  }

  variableBlocks(): { number: number; value: bigint }[] {
    return this.variablesAt.slice(0, this.variableCount).map((at) => ({
      number: this.view.getInt32(at, this.littleEndian),
      value: this.view.getBigInt64(at + 4, this.littleEndian),
    }));
  }

  private findBlocks(registersSize: number): FrameOutcome {
    const end = this.next - this.windowStart;
    this.registersSize = registersSize;
    this.registersAt = ABSENT;
    this.memoryCount = this.variableCount = 0;
    let at = this.frameAt + HEAD_SIZE;
    while (at < end) {
      const type = this.bytes[at++];
      if (type === Block.registers) {
        if (this.registersAt === ABSENT) this.registersAt = at;
        at += registersSize;
      } else if (type === Block.memory && at + MEMORY_HEAD_SIZE <= end) {
        this.memoryAt[this.memoryCount++] = at;
        at += MEMORY_HEAD_SIZE + this.view.getUint16(at + 8, this.littleEndian);
      } else if (type === Block.variable) {
        this.variablesAt[this.variableCount++] = at;
        at += VARIABLE_SIZE;
      } else {
        this.soundUpTo = this.windowStart + at - 1;
        return type === 0 ? 'partial' : 'damaged';
      }
    }
    return at === end ? 'frame' : 'damaged';
  }

  private cover(offset: number, size: number, readAhead: boolean): boolean {
    if (offset >= this.windowStart && offset + size <= this.windowEnd) return true;
    if (offset + size > this.source.size) return false;
    const wanted = Math.max(size, readAhead ? CHUNK_SIZE : 4096);
    if (wanted > this.bytes.length) {
      this.bytes = new Uint8Array(wanted);
      this.view = new DataView(this.bytes.buffer);
    }
    this.windowStart = offset;
    this.windowEnd = offset + this.source.readInto(this.bytes.subarray(0, wanted), offset);
    return offset + size <= this.windowEnd;
  }
}
