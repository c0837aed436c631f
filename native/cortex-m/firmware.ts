import { lazy } from '../binary/lazy';
import { byStart, type AddressRange } from '../binary/search';
import { NO_BYTES } from '../binary/source';
import type { SourceFrame } from '../dwarf/debug-info';
import type { ElfSymbol } from '../elf/symbols';
import { LoadedProgram } from '../modules/loaded-program';
import type { Module } from '../modules/module';
import { CodeSites } from '../unwind/code-sites';
import type { ProgramModule } from '../values/program';
import { cortexM } from './architecture';
import type { FirmwareFile } from './firmware-file';
import { Image, type PlacedSection } from './image';

/** The files' addresses interleave, so a module is not found by its range. */
class ProgramOfImages extends LoadedProgram {
  constructor(
    images: Image[],
    private readonly find: (address: bigint) => Module | undefined,
  ) {
    super(
      cortexM,
      images.map(({ module }) => module),
    );
  }

  override moduleAt(address: bigint): Module | undefined {
    return this.find(address);
  }

  override addressOfSymbol(name: string, from?: ProgramModule): bigint | undefined {
    const own = this.modules.find((module) => module === from)?.symbolNamed(name);
    return own?.address ?? super.addressOfSymbol(name);
  }
}

const shareRam = (one: Image, other: Image) =>
  one.ram.some((a) => other.ram.some((b) => a.start < b.end && b.start < a.end));

/**
 * A firmware's ELF files: all that is known without asking the target. A bootloader and its
 * application have the same names and the same RAM, which go to the one that runs: the first.
 */
export class Firmware {
  readonly program: LoadedProgram;
  readonly sites: CodeSites;
  /** Those that take up memory, by address. Those of two files may overlap. */
  readonly sections: PlacedSection[];

  private constructor(
    readonly images: Image[],
    private readonly byRunningImage: Map<Image, Firmware>,
  ) {
    byRunningImage.set(images[0]!, this);
    this.sections = images.flatMap(({ sections }) => sections).sort(byStart);
    this.program = new ProgramOfImages(images, (at) => (this.imageAt(at) ?? images[0])!.module);
    this.sites = new CodeSites(new ProgramOfImages(images, (at) => this.moduleAt(at)));
  }

  static of(files: FirmwareFile[]): Firmware {
    return new Firmware(
      files.map((file) => new Image(file)),
      new Map(),
    );
  }

  /** That of the file that runs or, as with TrustZone, of one whose RAM is live beside it. */
  readonly kernel = lazy(() => {
    const running = this.images[0]!;
    const live = this.images.filter((image) => image === running || !shareRam(image, running));
    return live.find((image) => image.kernel())?.kernel();
  });

  get ram(): AddressRange[] {
    return this.images.flatMap(({ ram }) => ram);
  }

  get problems(): string[] {
    return this.images.flatMap(({ file }) => file.problems);
  }

  /** The same files, with the one that has code at `pc` as the one that runs. */
  runningAt(pc: bigint | undefined): Firmware {
    const running = pc !== undefined && this.isCode(pc) ? this.imageAt(pc) : undefined;
    if (!running) return this;
    const others = this.images.filter((image) => image !== running);
    return (
      this.byRunningImage.get(running) ?? new Firmware([running, ...others], this.byRunningImage)
    );
  }

  /** An application may carry its bootloader as a blob, of which it knows no function. */
  imageAt(address: bigint): Image | undefined {
    const holders = this.images.filter((image) => image.sectionAt(address));
    const [first, second] = holders;
    if (!second || first!.ram.some(({ start, end }) => start <= address && address < end))
      return first;
    return holders.find(({ module }) => module.symbolAt(address)?.isFunction) ?? first;
  }

  /** Undefined for a pc that has strayed into data, such as the vector table at address 0. */
  moduleAt(address: bigint): Module | undefined {
    const image = this.imageAt(address);
    return image?.isCode(address) ? image.module : undefined;
  }

  /** Innermost first. There are none outside the code. */
  sourceFramesAt(address: bigint): readonly SourceFrame[] {
    return this.moduleAt(address)?.debugInfo?.sourceFramesAt(address) ?? [];
  }

  symbolAt(address: bigint): ElfSymbol | undefined {
    return this.program.symbolAt(address);
  }

  sectionAt(address: bigint): PlacedSection | undefined {
    return this.imageAt(address)?.sectionAt(address);
  }

  isCode(address: bigint): boolean {
    return !!this.moduleAt(address);
  }

  /** As `Image.constantAt`. */
  constantAt(address: bigint, length: number, codeOnly: boolean): Uint8Array {
    return this.imageAt(address)?.constantAt(address, length, codeOnly) ?? NO_BYTES;
  }

  close(): void {
    for (const image of this.images) image.close();
  }
}
