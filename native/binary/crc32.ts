import { lazy } from './lazy';
import type { ByteSource } from './source';

const POLYNOMIAL = 0xedb88320;
const CHUNK_SIZE = 1 << 20;

const byteTable = lazy(() =>
  Int32Array.from({ length: 256 }, (_, byte) => {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
    return crc;
  }),
);

/** The checksum that `.gnu_debuglink` holds. Node 18 has none of its own. */
export function fileCrc32(source: ByteSource): number {
  const table = byteTable();
  let crc = -1;
  for (let offset = 0; offset < source.size; offset += CHUNK_SIZE) {
    for (const byte of source.read(offset, CHUNK_SIZE))
      crc = table[(crc ^ byte) & 0xff]! ^ (crc >>> 8);
  }
  return ~crc >>> 0;
}
