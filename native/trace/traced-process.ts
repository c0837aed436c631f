import { UserError } from '../../app/errors';
import { aarch64 } from '../arch/aarch64';
import type { Architecture } from '../arch/architecture';
import { ARCHITECTURES } from '../arch/architectures';
import { arm } from '../arch/arm';
import { NO_BYTES } from '../binary/source';
import type { ElfFile } from '../elf/elf-file';
import { SegmentFlag } from '../elf/headers';
import { loadedRange } from '../elf/image';
import { DebugFiles } from '../modules/debug-files';
import { LoadedProgram } from '../modules/loaded-program';
import { Module } from '../modules/module';
import type { OpenFiles } from '../modules/open-files';
import type { TraceOrigin, TracedLocation } from './description';
import { placeProgram } from './placement';

/** Globals and state variables need no registers, so they can be read on any processor. */
function architectureOf({ machine, addressSize, littleEndian }: ElfFile): Architecture {
  const known = ARCHITECTURES.find(
    (each) => each.elfMachine === machine && each.addressSize === addressSize,
  );
  return { ...(known ?? { ...(addressSize === 8 ? aarch64 : arm), registers: [] }), littleEndian };
}

/** The program and its libraries, where they lay while the trace was recorded. */
export class TracedProcess {
  readonly architecture: Architecture;
  readonly program: LoadedProgram;
  readonly warnings: string[] = [];

  /** Throws a UserError for the wrong program. */
  constructor(
    private readonly files: OpenFiles,
    path: string,
    locations: TracedLocation[],
    origin: TraceOrigin | undefined,
  ) {
    const file = files.require(path);
    if (file.type !== 'executable' && file.type !== 'shared')
      throw new UserError(`${path} is not a program. Name the one that was traced.`);
    this.architecture = architectureOf(file);
    if (this.architecture.registers.length === 0)
      this.warnings.push("This processor's registers are unknown, so only globals can be read.");

    const libraries = (origin?.libraries ?? []).flatMap(({ path: name, buildId, text }) => {
      const library = files.find([name], (candidate) => candidate.buildId === buildId);
      const section = library?.section('.text');
      return library && section ? this.module(library, BigInt(text) - section.address, false) : [];
    });
    const main = this.module(file, this.biasOf(file, locations, origin), true);
    this.program = new LoadedProgram(this.architecture, [main, ...libraries]);

    const outside = locations.filter(({ address }) => !this.program.moduleAt(address));
    for (const number of new Set(outside.map((location) => location.number))) {
      this.warnings.push(
        `Tracepoint ${number} is outside ${main.name}, so its variables are unavailable. If it is in a library, name that as the program.`,
      );
    }
    if (!main.debugInfo)
      this.warnings.push(`${main.name} has no debug information. Use a build made with -g.`);
  }

  /** Code and constants are never collected, since the files have them. */
  readConstant(address: bigint, length: number): Uint8Array {
    const module = this.program.moduleAt(address);
    const segment = module?.segmentAt(address);
    if (!module || !segment || segment.flags & SegmentFlag.write) return NO_BYTES;
    return module.elf?.sourceAt(address - module.loadBias)?.read(0, length) ?? NO_BYTES;
  }

  private biasOf(file: ElfFile, locations: TracedLocation[], origin?: TraceOrigin): bigint {
    if (origin?.buildId && origin.buildId !== file.buildId) {
      throw new UserError(
        `${file.path} is the wrong program for this trace, which is of ${origin.program} with build id ${origin.buildId}. Use the build that was traced.`,
      );
    }
    if (origin?.buildId && origin.entry) return BigInt(origin.entry) - file.header.entry;
    const linked = new LoadedProgram(this.architecture, [this.module(file, 0n, true)]);
    const { bias, isGuess } = placeProgram(linked, locations);
    if (isGuess) {
      this.warnings.push(
        "The tracepoints fit more than one place in the program, so values may be wrong. Set one by line or function to settle the program's address.",
      );
    }
    return bias;
  }

  private module(file: ElfFile, loadBias: bigint, isProgram: boolean): Module {
    const parts = { ...loadedRange(file, loadBias), path: file.path, isProgram, loadBias, file };
    return new Module(parts, this.architecture, new DebugFiles(this.files));
  }
}
