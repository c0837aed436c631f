import { bytesSource } from '../binary/source';
import { ElfFile } from '../elf/elf-file';
import { SectionFlag } from '../elf/headers';
import type { FirmwareFile } from './firmware-file';

/** The least that VTOR allows. A signed image has a header before its table. */
const ALIGNMENT = 128;
const SYSTEM_VECTORS = 16;

/** The system exceptions' vectors in a file's own table, whose second is the file's entry point. */
export function vectorsIn({ bytes, path }: FirmwareFile): bigint[] {
  const file = new ElfFile(bytesSource(bytes), path);
  for (const section of file.sections.filter(({ flags }) => flags & SectionFlag.allocated)) {
    const content = Buffer.from(file.contentsOf(section) ?? []);
    const word = (offset: number) => BigInt(content.readUInt32LE(offset));
    const first = Number(-section.address & BigInt(ALIGNMENT - 1));
    for (let at = first; at + 4 * SYSTEM_VECTORS <= content.length; at += ALIGNMENT) {
      if (word(at + 4) === (file.header.entry | 1n))
        return Array.from({ length: SYSTEM_VECTORS }, (_, index) => word(at + 4 * index));
    }
  }
  return [];
}
