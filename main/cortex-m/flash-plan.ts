import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../app/errors';
import { hex } from '../../native/binary/hex';
import { readFirmwareFiles } from '../../native/cortex-m/firmware-file';
import { readFlashContent, splitFlashFile } from '../../native/cortex-m/flash/flash-content';
import type { Run } from '../../native/cortex-m/flash/runs';
import { intelHex } from '../memory/intel-hex';
import { ScratchFolder } from '../targets/scratch-folder';
import type { RemoteTarget } from './remote-target';

const CHECKED_RUNS = 16;
const CHECKED_BYTES = 64;

export interface FlashPlan {
  /** Hands `write` the one file that has it all. */
  withFile(write: (path: string) => Promise<void>): Promise<void>;
  /** What the user should know, once it is written. */
  check(target: RemoteTarget): Promise<string[]>;
  /** Reads all of it back, which only an emulator does quickly. */
  isWholeIn(target: RemoteTarget): Promise<boolean>;
}

export function writeIntelHex(runs: Run[]): string {
  const encoder = intelHex.encoder(0n, 0);
  const lines = runs.flatMap(({ address, bytes }) =>
    encoder.data({ address: BigInt(address), bytes }),
  );
  return `${lines.concat(encoder.tail()).join('\n')}\n`;
}

async function firstMissing(target: RemoteTarget, runs: Run[], length?: number) {
  for (const run of runs) {
    const written = run.bytes.subarray(0, length);
    if (Buffer.compare(written, await target.read(BigInt(run.address), written.length))) return run;
  }
  return undefined;
}

/** A server may take a write to an address that has no memory, and say nothing. */
async function readBack(target: RemoteTarget, runs: Run[]): Promise<string[]> {
  const missing = await firstMissing(target, runs.slice(0, CHECKED_RUNS), CHECKED_BYTES);
  if (!missing) return [];
  return [
    `What was flashed at ${hex(BigInt(missing.address))} does not read back. Check that the device has flash there, and that it is not protected.`,
  ];
}

/**
 * Reads all that is to be flashed, so that a missing file costs no fault. It is written in one
 * load, since a second would erase what the first had put in a sector that they share.
 */
export function planFlash(programs: string[], flashFiles: string[] = []): FlashPlan {
  const paths = [...programs, ...flashFiles.map((file) => splitFlashFile(file).path)];
  const missing = paths.find((path) => !existsSync(path));
  if (missing !== undefined)
    throw new UserError(`${missing} is missing, so the target was left as it is. Build it first.`);
  const { runs, warnings } = readFlashContent(readFirmwareFiles(programs), flashFiles);
  return {
    check: async (target) => [...warnings, ...(await readBack(target, runs))],
    isWholeIn: async (target) => !(await firstMissing(target, runs)),
    async withFile(write) {
      const folder = new ScratchFolder();
      try {
        const path = join(folder.path, 'firmware.hex');
        writeFileSync(path, writeIntelHex(runs));
        await write(path);
      } finally {
        folder.release();
      }
    },
  };
}
