import { inflateSync } from 'node:zlib';
import { messageOf } from '../../app/errors';
import { CorruptData, Cursor } from '../binary/cursor';
import { MAX_READ } from '../binary/source';
import { decompressZstd } from '../compression/zstd';
import { SectionFlag, type Encoding, type Section } from './headers';

const ZLIB = 1;
const ZSTD = 2;
/** The most that deflate can achieve. No real debug information comes near it with zstd either. */
const MAX_RATIO = 1032;
const MIN_CHUNK = 64;

/** Before the ELF flag existed, GNU tools marked compression by the name `.zdebug_*`. */
const isGnuStyle = (section: Section) => section.name.startsWith('.zdebug');

export const isCompressed = (section: Section) =>
  (section.flags & SectionFlag.compressed) !== 0 || isGnuStyle(section);

function readCompressionHeader(section: Section, stored: Uint8Array, encoding: Encoding) {
  if (isGnuStyle(section)) {
    const cursor = new Cursor(stored, false, 'ZLIB'.length);
    return { method: ZLIB, size: cursor.number(8), packed: cursor.take(cursor.remaining) };
  }
  const cursor = new Cursor(stored, encoding.littleEndian);
  const method = cursor.u32();
  const size = cursor.seek(encoding.addressSize).number(encoding.addressSize);
  cursor.skip(encoding.addressSize);
  return { method, size, packed: cursor.take(cursor.remaining) };
}

export function decompressSection(
  section: Section,
  stored: Uint8Array,
  encoding: Encoding,
): Uint8Array {
  const { method, size, packed } = readCompressionHeader(section, stored, encoding);
  if (size > Math.min(MAX_READ, packed.length * MAX_RATIO)) {
    throw new CorruptData(`it claims to unpack to ${size} bytes`);
  }
  if (method !== ZLIB && method !== ZSTD) {
    throw new CorruptData(`its compression method, ${method}, is unknown`);
  }
  try {
    // One chunk with room to spare saves zlib from joining pieces.
    const limits = { chunkSize: size + MIN_CHUNK, maxOutputLength: size + MIN_CHUNK };
    const bytes = method === ZLIB ? inflateSync(packed, limits) : decompressZstd(packed, size);
    // A plain Uint8Array, like every other section, keeps the parsers monomorphic.
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  } catch (error) {
    throw new CorruptData(`it does not unpack (${messageOf(error)})`);
  }
}
