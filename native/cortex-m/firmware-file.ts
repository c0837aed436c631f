import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { UserError } from '../../app/errors';
import { FileSource, bytesSource } from '../binary/source';
import { ElfFile } from '../elf/elf-file';
import { SectionFlag } from '../elf/headers';
import { contains } from '../elf/symbols';
import { type Run, firstDifference } from './flash/runs';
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

/** The section that a file begins to run in. Others may be placeholders, or take turns in RAM. */
function mainCode({ bytes, path }: FirmwareFile): Run | undefined {
  const { header, sections } = new ElfFile(bytesSource(bytes), path);
  const section = sections.find(
    (each) => each.flags & SectionFlag.execute && contains(each, header.entry & -2n),
  );
  const { address, offset, size } = section ?? { offset: 0, size: 0 };
  return section && { address: Number(address), bytes: bytes.subarray(offset, offset + size) };
}

function checkApart(files: FirmwareFile[]): void {
  const codes = files.map(mainCode);
  for (const [at, code] of codes.entries()) {
    for (const [earlier, other] of codes.slice(0, at).entries()) {
      const address = code && other && firstDifference(code, other);
      if (!address) continue;
      throw new UserError(
        `${files[earlier]!.path} and ${files[at]!.path} both have code at ${address}, so only one can be on the target. Leave the other out.`,
      );
    }
  }
}

/** A file that is named twice, or under two names, is taken once. A `known` one is not read. */
export function readFirmwareFiles(paths: string[], known: FirmwareFile[] = []): FirmwareFile[] {
  const files = paths.map(
    (path) => known.find((file) => file.path === path) ?? readFirmwareFile(path),
  );
  const distinct = files.filter(
    (file, at) => at === files.findIndex(({ bytes }) => Buffer.compare(bytes, file.bytes) === 0),
  );
  if (distinct.length > 1) checkApart(distinct);
  return distinct;
}
