import { Cursor, stringAt } from '../binary/cursor';
import { hexOfBytes } from '../binary/hex';

export interface Note {
  owner: string;
  type: number;
  data: Uint8Array;
}

const NOTE_HEADER_SIZE = 12;
const NT_GNU_BUILD_ID = 3;
const MAX_BUILD_ID_SIZE = 64;

/** Reads notes up to the first that is cut short or blank. */
export function readNotes(bytes: Uint8Array, littleEndian: boolean, alignment: number): Note[] {
  const unit = alignment === 8 ? 8 : 4;
  const aligned = (offset: number) => Math.ceil(offset / unit) * unit;
  const cursor = new Cursor(bytes, littleEndian);
  const notes: Note[] = [];
  while (cursor.remaining >= NOTE_HEADER_SIZE) {
    const ownerSize = cursor.u32();
    const dataSize = cursor.u32();
    const type = cursor.u32();
    const dataStart = aligned(cursor.offset + ownerSize);
    const dataEnd = dataStart + dataSize;
    if (dataEnd > bytes.length || ownerSize + dataSize + type === 0) break;
    const owner = stringAt(cursor.take(ownerSize));
    notes.push({ owner, type, data: bytes.subarray(dataStart, dataEnd) });
    cursor.seek(Math.min(aligned(dataEnd), bytes.length));
  }
  return notes;
}

export function buildIdIn(notes: Note[]): string | undefined {
  const data = notes.find(({ owner, type }) => owner === 'GNU' && type === NT_GNU_BUILD_ID)?.data;
  return data?.length && data.length <= MAX_BUILD_ID_SIZE ? hexOfBytes(data) : undefined;
}
