import type { ByteSource } from '../binary/source';
import { Reader } from './reader';

const LONGEST_LENGTH_FIELD = 12;

/** A unit or table that opens with its length. Offsets count from the start of that length. */
export class Contribution {
  /** With the length field, and no more than the section has left. */
  readonly size: number;
  readonly offsetSize: number;
  private readonly bodyOffset: number;

  constructor(
    private readonly section: ByteSource,
    private readonly start: number,
    private readonly littleEndian: boolean,
  ) {
    const reader = new Reader(section.read(start, LONGEST_LENGTH_FIELD), littleEndian);
    const length = reader.initialLength();
    this.size = Math.min(reader.offset + length, section.size - start);
    this.offsetSize = reader.offsetSize;
    this.bodyOffset = reader.offset;
  }

  /** Linkers pad sections with zeros. */
  get isEmpty(): boolean {
    return this.size === this.bodyOffset;
  }

  /** Reads all of it, or only its first bytes, and gives a reader just past the length. */
  read(mostBytes = Infinity): Reader {
    const bytes = this.section.read(this.start, Math.min(this.size, mostBytes));
    const reader = new Reader(bytes, this.littleEndian, this.bodyOffset);
    reader.offsetSize = this.offsetSize;
    return reader;
  }
}
