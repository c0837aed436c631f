import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { UserError } from '../../app/errors';
import { FileSource } from '../binary/source';
import { ElfFile } from '../elf/elf-file';
import { checkFirmware } from './recognise';

const MAX_FILE_MB = 1024;

export interface FirmwareFile {
  path: string;
  /** The whole file, since a rebuild must not change it while the old build is on the target. */
  bytes: Uint8Array;
  /** When it was built. */
  modified?: number;
}

function readFirmwareFile(path: string): FirmwareFile {
  const source = FileSource.open(path);
  try {
    checkFirmware(new ElfFile(source, path));
    if (source.size > MAX_FILE_MB << 20) {
      throw new UserError(
        `${path} is over ${MAX_FILE_MB} MB. Link it with less debug information.`,
      );
    }
    const bytes = source.read(0, source.size);
    return { path: resolve(path), bytes, modified: statSync(path).mtimeMs };
  } finally {
    source.close();
  }
}

/** A file that is named twice, or under two names, is taken once. */
export function readFirmwareFiles(paths: string[]): FirmwareFile[] {
  const files = paths.map(readFirmwareFile);
  return files.filter(
    (file, at) => at === files.findIndex(({ bytes }) => Buffer.compare(bytes, file.bytes) === 0),
  );
}
