import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../app/errors';
import { readFirmwareFiles } from '../../native/cortex-m/firmware-file';
import { readFlashContent, splitFlashFile } from '../../native/cortex-m/flash/flash-content';
import { writeIntelHex } from '../../native/cortex-m/flash/intel-hex';
import { ScratchFolder } from '../targets/scratch-folder';

export interface FlashPlan {
  warnings: string[];
  /** Hands `write` the one file that has it all. */
  withFile(write: (path: string) => Promise<void>): Promise<void>;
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
    warnings,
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
