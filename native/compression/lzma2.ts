import type { History } from './history';
import { CorruptArchive, type Input, TruncatedArchive } from './input';
import { LzmaDecoder } from './lzma';

// A chunk's first byte. From `compressed` up, each range resets all that the one below it does.
const control = {
  end: 0x00,
  storedWithNewHistory: 0x01,
  stored: 0x02,
  compressed: 0x80,
  newState: 0xa0,
  newProperties: 0xc0,
  newHistory: 0xe0,
};

const badChunk = () => new CorruptArchive('a chunk does not decode');

/** Yields the content of one xz block, which is a series of stored and LZMA chunks. */
export function* decodeLzma2(input: Input, history: History, windowSize: number) {
  let position: number | undefined;
  let properties: number | undefined;
  let decoder: LzmaDecoder | undefined;

  for (let kind; (kind = input.byte()) !== control.end;) {
    if (kind === control.storedWithNewHistory || kind >= control.newHistory) {
      history.reset(windowSize);
      position = 0;
      properties = decoder = undefined;
    }
    const isStored = kind <= control.stored;
    if (position === undefined || (!isStored && kind < control.compressed)) throw badChunk();

    const size = (isStored ? 0 : (kind & 0x1f) << 16) + input.bigEndian(2) + 1;
    const length = isStored ? size : input.bigEndian(2) + 1;
    if (kind >= control.newProperties) properties = input.byte();
    if (kind >= control.newState && properties !== undefined) {
      decoder = new LzmaDecoder(history, properties);
    }

    const bytes = input.takeUpTo(length);
    const isWhole = bytes.length === length;
    history.startBlock(size);
    if (isStored) history.append(bytes);
    else if (!decoder?.decode(bytes, size, position) && isWhole) throw badChunk();
    position += size;
    yield history.block;
    if (!isWhole) throw new TruncatedArchive();
  }
}
