import { lazy } from '../binary/lazy';
import { byStart, rangeAt, type AddressRange } from '../binary/search';
import { NO_BYTES, bytesSource } from '../binary/source';
import { ElfFile } from '../elf/elf-file';
import { SectionFlag, SectionType, type Section } from '../elf/headers';
import { DebugFiles } from '../modules/debug-files';
import { LoadedProgram } from '../modules/loaded-program';
import { Module } from '../modules/module';
import { OpenFiles } from '../modules/open-files';
import { cortexM } from './architecture';
import type { FirmwareFile } from './firmware-file';
import { kernelLayout } from './freertos/layout';
import { checkFirmware } from './recognise';

/** The stack pointer and the system exceptions. A vector table may have no symbol to mark it. */
export const VECTORS_SIZE = 64n;

export type PlacedSection = Section & AddressRange;

/** One of a firmware's ELF files: a bootloader, an application, or a side of TrustZone. */
export class Image {
  readonly file: ElfFile;
  readonly module: Module;
  readonly builtAt: number | undefined;
  /** Those that take up memory, by address. */
  readonly sections: PlacedSection[];
  readonly kernel = lazy(() => kernelLayout(new LoadedProgram(cortexM, [this.module])));
  private readonly debugFiles = new OpenFiles();
  private readonly codeAddresses = new Map<bigint, boolean>();

  constructor({ bytes, path, modified }: FirmwareFile) {
    this.builtAt = modified;
    const file = (this.file = new ElfFile(bytesSource(bytes), path));
    checkFirmware(file);
    this.sections = file.sections
      .filter(({ flags, size }) => flags & SectionFlag.allocated && size > 0)
      .map((each) => ({ ...each, start: each.address, end: each.address + BigInt(each.size) }))
      .sort(byStart);
    const parts = { path, file, isProgram: true, loadBias: 0n, start: 0n, end: 1n << 32n };
    this.module = new Module(parts, cortexM, new DebugFiles(this.debugFiles));
  }

  get ram(): AddressRange[] {
    return this.sections.filter(({ flags }) => flags & SectionFlag.write);
  }

  sectionAt(address: bigint): PlacedSection | undefined {
    return rangeAt(this.sections, address);
  }

  isCode(address: bigint): boolean {
    const section = this.sectionAt(address);
    if (!section || !(section.flags & (SectionFlag.execute | SectionFlag.write))) return false;
    let isCode = this.codeAddresses.get(address);
    if (isCode === undefined) {
      const symbol = this.module.symbolAt(address);
      const isData = (!!symbol && symbol.size > 0) || address < VECTORS_SIZE;
      isCode = !!symbol?.isFunction || (!!(section.flags & SectionFlag.execute) && !isData);
      this.codeAddresses.set(address, isCode);
    }
    return isCode;
  }

  /** What the file puts in flash. With `codeOnly`, not the constants, which firmware may rewrite. */
  constantAt(address: bigint, length: number, codeOnly: boolean): Uint8Array {
    const section = this.sectionAt(address);
    if (!section || section.type === SectionType.noBits || section.flags & SectionFlag.write)
      return NO_BYTES;
    if (codeOnly && !(section.flags & SectionFlag.execute)) return NO_BYTES;
    const offset = section.offset + Number(address - section.start);
    return this.file.source.read(offset, Math.min(length, Number(section.end - address)));
  }

  close(): void {
    this.debugFiles.close();
  }
}
