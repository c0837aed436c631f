import { closeSync, ftruncateSync, openSync, writeSync } from 'node:fs';

const pageSize = 4096;
const zeroPage = Buffer.alloc(pageSize);

/** A new file that only its owner can read. Pages of zeros, most of a core, become holes. */
export class SparseFile {
  size = 0;
  private readonly descriptor: number;

  constructor(path: string) {
    // Exclusive, so that a link planted in a shared folder is not followed.
    this.descriptor = openSync(path, 'wx', 0o600);
  }

  append(bytes: Uint8Array): void {
    let unwritten = 0;
    for (let start = 0; start < bytes.length;) {
      const end = Math.min(bytes.length, start + pageSize - ((this.size + start) % pageSize));
      if (bytes[start] === 0 && zeroPage.compare(bytes, start, end, 0, end - start) === 0) {
        this.write(bytes, unwritten, start);
        unwritten = end;
      }
      start = end;
    }
    this.write(bytes, unwritten, bytes.length);
    this.size += bytes.length;
  }

  /** Gives the file its full length, which a hole at its end does not. */
  finish(): void {
    ftruncateSync(this.descriptor, this.size);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private write(bytes: Uint8Array, start: number, end: number): void {
    while (start < end) {
      start += writeSync(this.descriptor, bytes, start, end - start, this.size + start);
    }
  }
}
