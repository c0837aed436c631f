import { closeSync, ftruncateSync, openSync, statfsSync, writeSync } from 'node:fs';

const pageSize = 4096;
const zeroPage = Buffer.alloc(pageSize);

const mostToLeaveFree = 2 ** 30;

/** Going on would fill the disk, which other programs need too. */
export class NoRoom extends Error {}

/** Fills an empty file. Pages of zeros, most of a core, become holes. */
export class SparseFile {
  size = 0;
  private readonly descriptor: number;
  private readonly toLeaveFree: number;
  /** What may be written before the disk is looked at again. */
  private allowance = 0;

  constructor(private readonly path: string) {
    this.toLeaveFree = Math.min(mostToLeaveFree, this.freeSpace() / 4);
    this.descriptor = openSync(path, 'r+');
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

  /** Some file systems do not know their size. */
  private freeSpace(): number {
    const { blocks, bavail, bsize } = statfsSync(this.path);
    return blocks ? bavail * bsize : Infinity;
  }

  private takeRoom(length: number): void {
    if ((this.allowance -= length) >= 0) return;
    const spare = this.freeSpace() - this.toLeaveFree - length;
    if (spare < 0) throw new NoRoom();
    // Others are writing too.
    this.allowance = Math.min(spare, this.toLeaveFree / 4);
  }

  private write(bytes: Uint8Array, start: number, end: number): void {
    this.takeRoom(end - start);
    while (start < end) {
      start += writeSync(this.descriptor, bytes, start, end - start, this.size + start);
    }
  }
}
