import { UserError } from '../../app/errors';
import { lazy } from '../binary/lazy';
import { byStart, rangeAt, type AddressRange } from '../binary/search';
import { FileSource, NO_BYTES, bytesSource } from '../binary/source';
import { ElfFile } from '../elf/elf-file';
import { SectionFlag, SectionType, type Section } from '../elf/headers';
import { DebugFiles } from '../modules/debug-files';
import { LoadedProgram } from '../modules/loaded-program';
import { Module } from '../modules/module';
import { OpenFiles } from '../modules/open-files';
import { CodeSites } from '../unwind/code-sites';
import { cortexM } from './architecture';
import { kernelLayout } from './freertos/layout';
import { isCortexM, notFirmware } from './recognise';

const MAX_FILE_MB = 1024;
/** The stack pointer and the system exceptions. A vector table may have no symbol to mark it. */
const VECTORS_SIZE = 64n;

type Placed = Section & AddressRange;

/** Gives no name to a pc that has strayed into data, such as the vector table at address 0. */
class CodeOnlyProgram extends LoadedProgram {
  constructor(private readonly firmware: Firmware) {
    super(cortexM, [firmware.module]);
  }

  override moduleAt(address: bigint): Module | undefined {
    return this.firmware.isCode(address) ? this.firmware.module : undefined;
  }
}

function checkFirmware(file: ElfFile): void {
  if (!isCortexM(file) || !file.isProgram) throw notFirmware(file.path);
}

/** The whole file, since a rebuild must not change it while the old build is on the target. */
export function readFirmwareFile(path: string): Uint8Array {
  const source = FileSource.open(path);
  try {
    checkFirmware(new ElfFile(source, path));
    if (source.size <= MAX_FILE_MB << 20) return source.read(0, source.size);
    throw new UserError(`${path} is over ${MAX_FILE_MB} MB. Link it with less debug information.`);
  } finally {
    source.close();
  }
}

/** A firmware's ELF file: all that is known without asking the target. */
export class Firmware {
  readonly file: ElfFile;
  readonly module: Module;
  readonly program: LoadedProgram;
  readonly sites: CodeSites;
  /** Those that take up memory, by address. */
  readonly sections: Placed[];
  readonly kernel = lazy(() => kernelLayout(this.program));
  private readonly debugFiles = new OpenFiles();
  private readonly codeAddresses = new Map<bigint, boolean>();

  constructor(
    readonly bytes: Uint8Array,
    path: string,
  ) {
    const file = (this.file = new ElfFile(bytesSource(bytes), path));
    checkFirmware(file);
    this.sections = file.sections
      .filter(({ flags, size }) => flags & SectionFlag.allocated && size > 0)
      .map((each) => ({ ...each, start: each.address, end: each.address + BigInt(each.size) }))
      .sort(byStart);
    const parts = { path, file, isProgram: true, loadBias: 0n, start: 0n, end: 1n << 32n };
    this.module = new Module(parts, cortexM, new DebugFiles(this.debugFiles));
    this.program = new LoadedProgram(cortexM, [this.module]);
    this.sites = new CodeSites(new CodeOnlyProgram(this));
  }

  get ram(): AddressRange[] {
    return this.sections.filter(({ flags }) => flags & SectionFlag.write);
  }

  sectionAt(address: bigint): Placed | undefined {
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
