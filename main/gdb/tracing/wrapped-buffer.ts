// gdb copies a buffer in pieces, and gdbserver reads each piece straight on. So once a circular
// buffer has wrapped, the piece in which it wraps ends with stale bytes, which begin with zeros.
import { closeSync, openSync, writeSync } from 'node:fs';
import { FileSource } from '../../../native/binary/source';
import { readDescription, statusNumber } from '../../../native/trace/description';
import { RawFrame } from '../../../native/trace/raw-frame';
import type { MiConnection } from '../mi/connection';
import { cli } from '../mi/quoting';

const PIECE_SIZE = 2000;

function findWrap(
  path: string,
  littleEndian: boolean,
): { inFile: number; inBuffer: number } | undefined {
  const source = FileSource.open(path);
  try {
    const description = readDescription(source);
    const frames = statusNumber(description, 'tframes');
    if (frames === statusNumber(description, 'tcreated')) return undefined;
    const raw = new RawFrame(source, description.registerBlockSize, littleEndian);
    raw.next = description.size;
    for (let frame = 0; frame < frames; frame++) {
      if (raw.load(raw.next) !== 'frame')
        return { inFile: raw.soundUpTo, inBuffer: raw.soundUpTo - description.size };
    }
    return undefined;
  } finally {
    source.close();
  }
}

/** Asks the server again for what follows the wrap, and puts it in the file. */
export async function mendWrap(
  gdb: MiConnection,
  path: string,
  littleEndian: boolean,
): Promise<void> {
  const wrap = findWrap(path, littleEndian);
  if (!wrap) return;
  const packet = `qTBuffer:${wrap.inBuffer.toString(16)},${PIECE_SIZE.toString(16)}`;
  const reply = await gdb.attempt(cli(`maint packet ${packet}`));
  const bytes = Buffer.from(
    /received: "((?:[\da-f]{2})+)"/.exec(reply?.output ?? '')?.[1] ?? '',
    'hex',
  );
  const descriptor = openSync(path, 'r+');
  try {
    writeSync(descriptor, bytes, 0, bytes.length, wrap.inFile);
  } finally {
    closeSync(descriptor);
  }
}
