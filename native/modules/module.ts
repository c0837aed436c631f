import { posix } from 'node:path';
import type { Architecture } from '../arch/architecture';
import { lazy } from '../binary/lazy';
import type { AddressRange } from '../binary/search';
import { DebugInfo } from '../dwarf/debug-info';
import type { DwarfFile } from '../dwarf/dwarf-file';
import type { ElfFile } from '../elf/elf-file';
import { FirmwareSymbols } from '../elf/firmware-symbols';
import { SectionFlag, SegmentType, type Section, type Segment } from '../elf/headers';
import { pltSectionAt, pltSymbolAt } from '../elf/plt';
import { SymbolTable, type ElfSymbol } from '../elf/symbols';
import type { CodeModule } from '../unwind/frame';
import { UnwindTables } from '../unwind/tables';
import type { ProgramModule } from '../values/program';
import type { DebugFiles } from './debug-files';

export interface ModuleParts extends AddressRange {
  /** As the process knew it. */
  path: string;
  isProgram: boolean;
  loadBias: bigint;
  /** The build that was running, if the target says which. */
  buildId?: string;
  /** The file on this machine, if one was found and is not another build. */
  file?: ElfFile;
  /** As much of the file as the target's memory holds: usually the headers alone. */
  image?: ElfFile;
  /** A file that would have served, but is another build. */
  otherBuild?: ElfFile;
}

/** The program or a library, at its place in memory. Its tables are read on first use. */
export class Module implements CodeModule, ProgramModule, AddressRange {
  readonly name: string;
  readonly start: bigint;
  readonly end: bigint;
  readonly loadBias: bigint;
  readonly unwindTables: UnwindTables;

  constructor(
    readonly parts: ModuleParts,
    private readonly architecture: Architecture,
    private readonly debugFiles: DebugFiles,
  ) {
    this.name = posix.basename(parts.path);
    this.start = parts.start;
    this.end = parts.end;
    this.loadBias = parts.loadBias;
    this.unwindTables = new UnwindTables({
      loaded: this.elf,
      debug: this.debugFile,
      functionSizeAtZero: this.functionSizeAtZero,
    });
  }

  /** The best source of headers. */
  get elf(): ElfFile | undefined {
    return this.parts.file ?? this.parts.image;
  }

  readonly debugFile = lazy((): ElfFile | undefined => {
    const { file, buildId = file?.buildId } = this.parts;
    return file?.hasSection('.debug_info') ? file : this.debugFiles.separateFile(buildId, file);
  });

  get debugInfo(): DebugInfo | undefined {
    return this.readDebugInfo();
  }

  get threadLocalSegment() {
    const segment = this.elf?.segment(SegmentType.threadLocal);
    return segment && { size: segment.memorySize, alignment: BigInt(segment.alignment) };
  }

  /** Here and below, addresses are those at run time. */
  segmentAt(address: bigint, type: number = SegmentType.load): Segment | undefined {
    const linked = address - this.loadBias;
    return this.elf?.segments.find(
      (segment) =>
        segment.type === type &&
        linked >= segment.address &&
        linked < segment.address + segment.memorySize,
    );
  }

  symbolAt(address: bigint): ElfSymbol | undefined {
    const { file } = this.parts;
    const linked = address - this.loadBias;
    const stub = file && pltSymbolAt(file, linked, this.architecture.plt);
    return this.relocated(stub ?? this.symbolFinder()?.at(linked));
  }

  symbolNamed(name: string): ElfSymbol | undefined {
    return this.relocated(this.symbols()?.named(name));
  }

  /** As `SymbolTable.exported`. */
  symbolExported(name: string, version: string | undefined): ElfSymbol | undefined {
    return this.relocated((this.dynamicSymbols() ?? this.symbols())?.exported(name, version));
  }

  isPltStub(address: bigint): boolean {
    const { file } = this.parts;
    return !!file && !!pltSectionAt(file, address - this.loadBias);
  }

  private relocated(symbol: ElfSymbol | undefined): ElfSymbol | undefined {
    return symbol && { ...symbol, address: symbol.address + this.loadBias };
  }

  readonly symbols = lazy((): SymbolTable | undefined => {
    const table = (file: ElfFile | undefined, name: '.symtab' | '.dynsym') =>
      file && SymbolTable.of(file, name);
    return (
      table(this.elf, '.symtab') ?? table(this.debugFile(), '.symtab') ?? table(this.elf, '.dynsym')
    );
  });

  private readonly symbolFinder = lazy(() => {
    const table = this.symbols();
    return table && this.architecture.isBareMetal ? new FirmwareSymbols(table) : table;
  });

  readonly dynamicSymbols = lazy(() => this.elf && SymbolTable.of(this.elf, '.dynsym'));

  private readonly functionSizeAtZero = (): number | undefined => {
    const isCodeAtZero = ({ address, flags }: Section) => !address && flags & SectionFlag.execute;
    const symbol = this.elf?.sections.some(isCodeAtZero) ? this.symbols()?.at(0n) : undefined;
    return symbol?.isFunction ? symbol.size : undefined;
  };

  private readonly readDebugInfo = lazy((): DebugInfo | undefined => {
    const file = this.debugFile();
    if (!file) return undefined;
    const { functionSizeAtZero } = this;
    return new DebugInfo({ ...asDwarfFile(file), functionSizeAtZero }, () => {
      const supplement = this.debugFiles.supplement(file);
      return supplement && asDwarfFile(supplement);
    });
  });
}

const asDwarfFile = (file: ElfFile): DwarfFile => ({
  littleEndian: file.littleEndian,
  section: (name) => file.sectionSource(name),
});
