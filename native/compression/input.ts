import { readSync } from 'node:fs';

export class ArchiveError extends Error {}

/** The archive ends in the middle of something. What was decoded before is good. */
export class TruncatedArchive extends ArchiveError {
  constructor() {
    super('it ends too early');
  }
}

/** The archive breaks its format's rules. The message completes "…is corrupt: ". */
export class CorruptArchive extends ArchiveError {}

/** The archive is valid, but needs a feature that we lack. The message names the feature. */
export class UnsupportedArchive extends ArchiveError {}

const readAhead = 256 * 1024;

/** Compressed bytes, read front to back. What it hands out is good until the next read. */
export class Input {
  position = 0;
  private bufferStart = 0;

  private constructor(
    private buffer: Uint8Array,
    readonly size: number,
    private readonly descriptor?: number,
  ) {}

  static ofBytes(bytes: Uint8Array): Input {
    return new Input(bytes, bytes.length);
  }

  static ofFile(descriptor: number, size: number): Input {
    return new Input(new Uint8Array(0), size, descriptor);
  }

  get atEnd(): boolean {
    return this.position >= this.size;
  }

  /** The next bytes, without moving on; fewer than `length` only where the input ends. */
  peek(length: number): Uint8Array {
    const available = Math.min(length, this.size - this.position);
    const isBuffered = this.position + available <= this.bufferStart + this.buffer.length;
    if (!isBuffered && this.descriptor !== undefined) {
      const buffer = new Uint8Array(Math.max(available, readAhead));
      const count = readSync(this.descriptor, buffer, 0, buffer.length, this.position);
      // The file shrank after it was opened.
      if (count < available) throw new TruncatedArchive();
      this.buffer = buffer.subarray(0, count);
      this.bufferStart = this.position;
    }
    const start = this.position - this.bufferStart;
    return this.buffer.subarray(start, start + available);
  }

  takeUpTo(length: number): Uint8Array {
    const bytes = this.peek(length);
    this.position += bytes.length;
    return bytes;
  }

  take(length: number): Uint8Array {
    const bytes = this.takeUpTo(length);
    if (bytes.length < length) throw new TruncatedArchive();
    return bytes;
  }

  skip(length: number): void {
    if (length > this.size - this.position) throw new TruncatedArchive();
    this.position += length;
  }

  byte(): number {
    return this.take(1)[0]!;
  }

  littleEndian(length: number): number {
    return this.take(length).reduceRight((value, byte) => value * 256 + byte, 0);
  }

  bigEndian(length: number): number {
    return this.take(length).reduce((value, byte) => value * 256 + byte, 0);
  }
}
