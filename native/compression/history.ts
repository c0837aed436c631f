import { CorruptArchive } from './input';

/** Short copies go four bytes at a time, and so may write a little past their end. */
const overrun = 4;
/** Above this, the call to a built-in copy pays for itself. */
const longCopy = 48;
const minimumSlack = 4 * 1024 * 1024;

/**
 * The latest output of a decoder, which matches copy from. It grows with what is really decoded,
 * whatever window the archive declares, up to one and a half windows.
 */
export class History {
  bytes = new Uint8Array(0);
  private view = new DataView(this.bytes.buffer);
  end = 0;
  private blockStart = 0;
  private blockLimit = 0;
  private windowSize = 0;

  reset(windowSize: number): void {
    this.windowSize = windowSize;
    this.end = 0;
  }

  /** Makes room for a block of at most `length` bytes, which the caller has bounded. */
  startBlock(length: number): void {
    const capacity = this.windowSize + Math.max(this.windowSize >>> 1, minimumSlack) + length;
    if (this.end + length > capacity) {
      this.bytes.copyWithin(0, this.end - this.windowSize, this.end);
      this.end = this.windowSize;
    }
    if (this.end + length + overrun > this.bytes.length) {
      const grown = new Uint8Array(Math.min(capacity, 4 * this.end + length) + overrun);
      grown.set(this.bytes.subarray(0, this.end));
      this.bytes = grown;
      this.view = new DataView(grown.buffer);
    }
    this.blockStart = this.end;
    this.blockLimit = this.end + length;
  }

  /** What was added since `startBlock`. It is good until the next block starts. */
  get block(): Uint8Array {
    return this.bytes.subarray(this.blockStart, this.end);
  }

  append(bytes: Uint8Array): void {
    this.bytes.set(bytes, this.advance(bytes.length));
  }

  appendRun(byte: number, length: number): void {
    this.bytes.fill(byte, this.advance(length), this.end);
  }

  appendFrom(source: DataView, start: number, length: number): void {
    const to = this.advance(length);
    if (length > longCopy || start + length + overrun > source.byteLength) {
      this.bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, length), to);
      return;
    }
    const { view } = this;
    for (let done = 0; done < length; done += 4) {
      view.setInt32(to + done, source.getInt32(start + done, true), true);
    }
  }

  /** Repeats the output from `distance` bytes back. The copy may run into its own result. */
  appendMatch(distance: number, length: number): void {
    if (distance < 1 || distance > this.end || distance > this.windowSize) {
      throw new CorruptArchive('a match points outside the data');
    }
    const { bytes, view } = this;
    const to = this.advance(length);
    const from = to - distance;
    if (length > longCopy) {
      if (distance === 1) bytes.fill(bytes[from]!, to, this.end);
      else this.repeatByDoubling(from, to);
    } else if (distance >= 4) {
      for (let done = 0; done < length; done += 4) {
        view.setInt32(to + done, view.getInt32(from + done, true), true);
      }
    } else {
      for (let done = 0; done < length; done++) bytes[to + done] = bytes[from + done]!;
    }
  }

  private repeatByDoubling(from: number, to: number): void {
    while (to < this.end) {
      const length = Math.min(to - from, this.end - to);
      this.bytes.copyWithin(to, from, from + length);
      to += length;
    }
  }

  private advance(length: number): number {
    const start = this.end;
    if (start + length > this.blockLimit) throw new CorruptArchive('a block is too long');
    this.end = start + length;
    return start;
  }
}
