import { statSync } from 'node:fs';
import { UserError } from '../../../app/errors';
import { baseName } from '../../../app/paths';
import { FileSource, bytesSource } from '../../binary/source';
import { ElfFile } from '../../elf/elf-file';
import { SectionFlag, SectionType, SegmentType } from '../../elf/headers';
import { type FirmwareFile, readFirmwareFiles } from '../firmware-file';
import { isIntelHex, readIntelHex } from './intel-hex';
import { type Run, endOf, firstDifference, joinRuns } from './runs';

const MAX_FILE_MB = 64;
/** The stack pointer and the reset handler, which tell one image from another. */
const VECTORS_SIZE = 8;
/** A file's name may have an @ too, but an extension then follows. */
const WITH_ADDRESS = /^(.+?)\s*@\s*(\w+)$/s;

/** What flashing writes. All of it is read and checked before the target is touched. */
export interface FlashContent {
  runs: Run[];
  warnings: string[];
}

/** Sections, since a segment may also hold the file's headers, over a bootloader. */
function runsOfElf({ bytes, path }: FirmwareFile): (Run & { isCode: boolean })[] {
  const file = new ElfFile(bytesSource(bytes), path);
  if (file.sections.length === 0)
    throw new UserError(`${path} is cut short. Let the build finish, and flash again.`);
  return file.sections.flatMap(({ flags, type, size, offset, address }) => {
    if (!(flags & SectionFlag.allocated) || type === SectionType.noBits || !size) return [];
    const segment = file.segments.find(
      (each) =>
        each.type === SegmentType.load &&
        each.offset <= offset &&
        offset < each.offset + each.fileSize,
    );
    return {
      address: segment ? Number(segment.loadAddress) + offset - segment.offset : Number(address),
      bytes: bytes.subarray(offset, offset + size),
      isCode: !!(flags & SectionFlag.execute),
    };
  });
}

/** A binary that objcopy made of one of the ELF files begins where that file does. */
function addressOfBinary(bytes: Uint8Array, path: string, firmware: FirmwareFile[]): number {
  const beginning = (run: Uint8Array) => Buffer.from(run.subarray(0, VECTORS_SIZE));
  const starts = firmware.flatMap((file) =>
    runsOfElf(file)
      .sort((a, b) => a.address - b.address)
      .slice(0, 1),
  );
  const match = starts.find((start) => beginning(start.bytes).equals(beginning(bytes)));
  if (match) return match.address;
  throw new UserError(
    `${path} does not say where it belongs. Add its address, as in ${baseName(path)}@0x08000000.`,
  );
}

function readWhole(path: string): Uint8Array {
  const source = FileSource.open(path);
  try {
    if (source.size === 0) throw new UserError(`${path} is empty. Build it again.`);
    if (source.size <= MAX_FILE_MB << 20) return source.read(0, source.size);
    throw new UserError(`${path} is over ${MAX_FILE_MB} MB, which is too much to flash.`);
  } finally {
    source.close();
  }
}

export function splitFlashFile(written: string): { path: string; address?: string } {
  const [, path = written, address] = WITH_ADDRESS.exec(written) ?? [];
  if (address === undefined || /^(0x[\da-f]+|0|[1-9]\d*)$/i.test(address)) return { path, address };
  throw new UserError(`"${address}" is not an address. Write one such as 0x08000000.`);
}

function runsOfFile(written: string, firmware: FirmwareFile[]): Run[] {
  const { path, address } = splitFlashFile(written);
  const elf = ElfFile.tryOpen(path);
  elf?.close();
  const bytes = elf ? undefined : readWhole(path);
  const isHex = bytes && (isIntelHex(bytes) || /\.i?hex$/i.test(path));
  if (!bytes || isHex) {
    if (address) throw new UserError(`${path} has addresses of its own. Remove @${address}.`);
    return bytes ? readIntelHex(bytes, path) : readFirmwareFiles([path]).flatMap(runsOfElf);
  }
  if (/\.(srec|s19|s28|s37|mot|uf2|dfu|elf|axf)$/i.test(path))
    throw new UserError(`${path} is not an ELF, Intel HEX or raw binary file. Give one of those.`);
  return [{ address: address ? Number(address) : addressOfBinary(bytes, path, firmware), bytes }];
}

/**
 * A .hex file is often left from an earlier build, and every line would then be wrong. One that is
 * newer than the ELF file may differ in its data, where a tool has put a checksum or a signature.
 */
function staleWarning(file: FirmwareFile, written: (Run & { path: string })[]): string[] {
  for (const section of runsOfElf(file)) {
    for (const run of written) {
      const at = firstDifference(section, run);
      if (!at || (!section.isCode && statSync(run.path).mtimeMs >= (file.modified ?? 0))) continue;
      const harm = section.isCode ? 'frames may be wrong' : 'the target has older data';
      return [
        `${baseName(run.path)} differs from ${baseName(file.path)} at ${at}, so ${harm}. Check that both are from one build.`,
      ];
    }
  }
  return [];
}

/** With no `flashFiles`, it is the ELF files that are written. */
export function readFlashContent(firmware: FirmwareFile[], flashFiles: string[]): FlashContent {
  const from = (path: string) => (run: Run) => ({ ...run, path });
  const written =
    flashFiles.length > 0
      ? flashFiles.flatMap((file) =>
          runsOfFile(file, firmware).map(from(splitFlashFile(file).path)),
        )
      : firmware.flatMap((file) => runsOfElf(file).map(from(file.path)));
  const beyond = written.find((run) => endOf(run) > 2 ** 32);
  if (beyond) throw new UserError(`${beyond.path} would end past 0xffffffff. Check its address.`);
  const runs = joinRuns(
    written,
    (at, one, other) =>
      `${baseName(one.path)} and ${baseName(other.path)} would both be written at ${at}. Check their addresses, or name the files to flash.`,
  );
  if (runs.length === 0) throw new UserError('These files hold nothing to flash. Check the build.');
  return { runs, warnings: firmware.flatMap((file) => staleWarning(file, written)) };
}
