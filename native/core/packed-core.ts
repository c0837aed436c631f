import { UserError, messageOf } from '../../app/errors';
import { bytesSource } from '../binary/source';
import { compressionOf } from '../compression/format';
import { type UnpackOptions, unpack } from '../compression/unpack';
import {
  type ElfHeader,
  hasElfMagic,
  readHeader,
  readSegments,
  segmentEntrySize,
} from '../elf/headers';

/** Enough to tell a tar archive. */
const FIRST_BYTES = 512;
/** Every writer puts the segment table straight after the header. */
const FURTHEST_TABLE = 1 << 20;
/** Some writers pad the end. */
const SLACK = 1 << 20;

function refusalOf(archive: string, head: Buffer): UserError {
  const refusal = (reason: string) => new UserError(`${archive} ${reason}`);
  if (head.toString('latin1', 257, 262) === 'ustar')
    return refusal('is a tar archive. Extract the core from it, and open that.');
  if (compressionOf(head))
    return refusal('is compressed twice. Unpack it once, and open the result.');
  const kind = hasElfMagic(head) ? 'a program or a library' : 'something else';
  return refusal(`holds ${kind}, not a core dump. Only cores open compressed, so unpack it first.`);
}

function coreHeaderOf(archive: string, head: Buffer): ElfHeader {
  const corrupt = (reason: string) =>
    new UserError(`The core in ${archive} is corrupt: ${reason}. Get a fresh copy.`);
  if (!hasElfMagic(head)) throw refusalOf(archive, head);
  let header: ElfHeader;
  try {
    header = readHeader(bytesSource(head));
  } catch (error) {
    throw corrupt(messageOf(error));
  }
  if (header.type !== 'core') throw refusalOf(archive, head);
  if (header.segmentTable.offset > FURTHEST_TABLE) throw corrupt('its segment table is misplaced');
  return header;
}

/** Where there are too many segments for the header to count, the section table lies past them all. */
function declaredSize(header: ElfHeader, head: Buffer): number {
  const { offset, count, entrySize } = header.sectionTable;
  return readSegments(bytesSource(head), header).reduce(
    (size, segment) =>
      segment.fileSize ? Math.max(size, segment.offset + segment.fileSize) : size,
    offset + count * entrySize,
  );
}

/** Keeps the content's start until its headers are whole, and from then on knows its size. */
function coreSizeLimit(archive: string): (piece: Uint8Array) => number {
  const pieces: Buffer[] = [];
  let [kept, needed, limit] = [0, FIRST_BYTES, Infinity];
  return (piece) => {
    if (limit < Infinity) return limit;
    pieces.push(Buffer.from(piece));
    if ((kept += piece.length) < needed) return limit;
    const head = Buffer.concat(pieces);
    const header = coreHeaderOf(archive, head);
    needed = header.segmentTable.offset + header.segmentTable.count * segmentEntrySize(header);
    if (kept >= needed) limit = Math.max(needed, declaredSize(header, head)) + SLACK;
    return limit;
  };
}

/** Refuses an archive by its first bytes if it holds no core, and stops where the core ends. */
export const unpackCore = (archive: string, output: string, options: UnpackOptions = {}) =>
  unpack(archive, output, { ...options, sizeLimit: coreSizeLimit(archive) });
