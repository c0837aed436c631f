// gdb copies a buffer in pieces, and gdbserver reads each piece straight on. So once a circular
// buffer has wrapped, the piece in which it wraps ends with stale bytes, which begin with zeros.
import { closeSync, openSync, writeSync } from 'node:fs';
import { FileSource } from '../../../native/binary/source';
import { readDescription, statusNumber } from '../../../native/trace/description';
import { RawFrame } from '../../../native/trace/raw-frame';
import type { MiConnection } from '../mi/connection';
import { cli } from '../mi/quoting';

const PIECE_SIZE = 2000;

async function fetchAgain(gdb: MiConnection, path: string, inFile: number, inBuffer: number) {
  const reply = await gdb.attempt(
    cli(`maint packet qTBuffer:${inBuffer.toString(16)},${PIECE_SIZE.toString(16)}`),
  );
  const hex = /received: "((?:[\da-f]{2})+)"/.exec(reply?.output ?? '')?.[1] ?? '';
  const descriptor = openSync(path, 'r+');
  try {
    writeSync(descriptor, hex, inFile, 'hex');
  } finally {
    closeSync(descriptor);
  }
}

/** Asks the server again for what follows the wrap, and puts it in the file. */
export async function mendWrap(
  gdb: MiConnection,
  path: string,
  littleEndian: boolean,
  targetXml: string | undefined,
): Promise<void> {
  let source = FileSource.open(path);
  try {
    const description = readDescription(source, targetXml);
    const frames = statusNumber(description, 'tframes');
    if (frames === statusNumber(description, 'tcreated')) return;
    const readerOf = () => new RawFrame(source, description, littleEndian);
    let raw = readerOf();
    for (let frame = 0, offset = description.size; frame < frames; frame++, offset = raw.next) {
      if (raw.load(offset) === 'frame') continue;
      await fetchAgain(gdb, path, raw.soundUpTo, raw.soundUpTo - description.size);
      // A source refuses a file that has changed since it was opened.
      source.close();
      source = FileSource.open(path);
      raw = readerOf();
      // One that is still partial was so on the server, and the wrap is yet to come.
      if (raw.load(offset) !== 'partial') return;
    }
  } finally {
    source.close();
  }
}
