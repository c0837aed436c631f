import { closeSync, readSync, writeSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import * as pty from '@lydell/node-pty';
import type { TerminalDevice } from '../../app/engine';

interface NativePty {
  open(columns: number, rows: number): { master: number; slave: number; pty: string };
  resize(fd: number, columns: number, rows: number, width: number, height: number): void;
}

// The public open() reads from the slave side, which would steal the program's input.
const { native } = pty as unknown as { native: NativePty };

/** More than a terminal holds, so that a writer that never rests cannot keep a drain going. */
const DRAIN_LIMIT = 128 << 10;
const drained = Buffer.allocUnsafe(DRAIN_LIMIT);

/** Makes the stream on a terminal's master deliver now what it would deliver in later ticks. */
export function drainTerminal(stream: ReadStream, fd: number): void {
  if (stream.destroyed) return;
  let length = 0;
  // Every stop ends here in an error, whose stack would cost more than the read.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    for (let read = 1; read > 0 && length < DRAIN_LIMIT; length += read)
      read = readSync(fd, drained, length, DRAIN_LIMIT - length, null);
  } catch {
    // EAGAIN says that it is empty, and the stream meets any other error by itself.
  }
  Error.stackTraceLimit = stackTraceLimit;
  if (length > 0) stream.push(Buffer.from(drained.subarray(0, length)));
  while (stream.readableLength > 0 && stream.read() !== null);
}

/** A pseudo-terminal with no process of its own, for gdb to open by its path. */
export class BareTerminal implements TerminalDevice {
  private readonly ends = native.open(80, 24);
  private readonly input = new ReadStream(this.ends.master);
  private unsent = Buffer.alloc(0);
  private retry?: NodeJS.Timeout;
  private closed = false;
  readonly path = this.ends.pty;

  constructor() {
    // A terminal whose other end has gone reads as EIO, which is its end of file.
    this.input.on('error', () => this.close());
  }

  onData(listener: (data: Buffer) => void): void {
    this.input.on('data', listener);
  }

  write(data: string | Uint8Array): void {
    const bytes = Buffer.from(data);
    this.unsent = this.unsent.length > 0 ? Buffer.concat([this.unsent, bytes]) : bytes;
    this.flush();
  }

  resize(columns: number, rows: number): void {
    if (!this.closed) native.resize(this.ends.master, columns, rows, 0, 0);
  }

  setPaused(paused: boolean): void {
    if (paused) this.input.pause();
    else this.input.resume();
  }

  drain(): void {
    drainTerminal(this.input, this.ends.master);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    clearTimeout(this.retry);
    this.input.destroy();
    closeSync(this.ends.slave);
  }

  private flush(): void {
    clearTimeout(this.retry);
    try {
      while (this.unsent.length > 0 && !this.closed) {
        this.unsent = this.unsent.subarray(writeSync(this.ends.master, this.unsent));
      }
    } catch (error) {
      // Node cannot wait for a terminal to drain, except by blocking.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') this.close();
      else this.retry = setTimeout(() => this.flush(), 2);
    }
  }
}
