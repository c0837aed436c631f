import { UserError } from '../../app/errors';
import { Cursor, unlessCorrupt } from '../binary/cursor';
import type { ElfFile } from '../elf/elf-file';
import { ElfMachine } from '../elf/headers';

const FILE_SCOPE = 1;
const Tag = { rawName: 4, name: 5, architecture: 6, profile: 7 };
/** v6-M, v6S-M, v7E-M, v8-M Baseline and Mainline, v8.1-M. Plain v7 goes by its profile. */
const M_ARCHITECTURES = [11, 12, 13, 16, 17, 21];

/** Reads the build attributes as far as the profile. They come in the order of their tags. */
function hasMProfile(bytes: Uint8Array): boolean {
  const cursor = new Cursor(bytes, true, 5);
  if (cursor.cString() !== 'aeabi' || cursor.u8() !== FILE_SCOPE) return false;
  cursor.skip(4);
  while (cursor.remaining > 0) {
    const tag = cursor.uleb();
    if (tag === Tag.rawName || tag === Tag.name || (tag > 32 && tag % 2 === 1)) {
      cursor.cString();
      continue;
    }
    const value = cursor.uleb();
    if (tag === Tag.architecture && M_ARCHITECTURES.includes(value)) return true;
    if (tag === Tag.profile) return String.fromCharCode(value) === 'M';
  }
  return false;
}

export const notFirmware = (path: string) =>
  new UserError(
    `${path} is not firmware for a Cortex-M. Choose the linked ELF file that is on the target.`,
  );

export function isCortexM(file: ElfFile): boolean {
  if (file.machine !== ElfMachine.arm || !file.littleEndian || file.type === 'core') return false;
  const attributes = file.sectionBytes('.ARM.attributes');
  if (attributes) return unlessCorrupt(() => hasMProfile(attributes)) ?? false;
  // Many linker scripts discard the attributes. Linux programs keep them.
  return file.interpreter === undefined;
}

export function checkFirmware(file: ElfFile): void {
  if (!isCortexM(file) || !file.isProgram) throw notFirmware(file.path);
}
