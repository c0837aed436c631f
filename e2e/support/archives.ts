import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../app/errors';
import { scratchFolder } from './compile';

const PIECE = 64 << 20;
const PIECES = 1000;

const zstd = (input: Buffer) => execFileSync('zstd', ['-c'], { input });

/** Frames in a row are one archive: here, `start` and then 64 GB of one byte. */
export function archiveOf(start: Buffer, filler: number): string {
  const path = join(scratchFolder(), 'endless.zst');
  const rest = Array<Buffer>(PIECES).fill(zstd(Buffer.alloc(PIECE, filler)));
  writeFileSync(path, Buffer.concat([zstd(start), ...rest]));
  return path;
}

/** A 64-bit core whose last segment has grown by more zeros than anybody waits for. */
export function endlessArchive(core: string): string {
  const bytes = readFileSync(core);
  const lastFileSize = 64 + 56 * (bytes.readUInt16LE(56) - 1) + 32;
  bytes.writeBigUInt64LE(BigInt(PIECE * PIECES), lastFileSize);
  return archiveOf(bytes, 0);
}

/** Faultline's files in that folder that a process has open, whether or not they still have a name. */
export function heldIn(folder: string, pid: number): string[] {
  const targets = readdirSync(`/proc/${pid}/fd`).map(
    (descriptor) => attempt(() => readlinkSync(`/proc/${pid}/fd/${descriptor}`)) ?? '',
  );
  return [...new Set(targets)].filter((path) => path.startsWith(join(folder, 'faultline')));
}
