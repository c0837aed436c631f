import { registerNamed, type Architecture } from '../arch/architecture';
import { rangeAt, type AddressRange } from '../binary/search';
import { SegmentFlag, SegmentType } from '../elf/headers';
import type { FileFinder } from '../modules/file-finder';
import { LoadedProgram } from '../modules/loaded-program';
import { Module, type ModuleParts } from '../modules/module';
import type { UnwindTarget } from '../unwind/frame';
import { linuxSignalFrame } from '../unwind/signal-frame';
import type { CoreFile } from './core-file';
import { CoreMemory } from './core-memory';
import { linkedModules } from './linked-modules';
import { biasAt, imageOf, mappedModules } from './mapped-modules';
import { Auxiliary } from './process-notes';

export const VDSO = '[vdso]';

export interface Mapping extends AddressRange {
  /** `SegmentFlag` bits. Undefined for a data file's mapping that gcore left out. */
  flags?: number;
  path?: string;
  /** Of `start`, in the file. */
  offset?: number;
}

/** The kernel's own library is in no file, but every core holds the whole of it. */
function vdsoModule(core: CoreFile, memory: CoreMemory): ModuleParts[] {
  const start = core.notes.auxiliary.get(Auxiliary.vdso);
  const end = start && rangeAt(core.regions, start)?.end;
  const file = start && end && imageOf(memory, [{ start, end, path: VDSO, offset: 0 }]);
  if (!file) return [];
  const loadBias = biasAt(start, file);
  return [{ path: VDSO, isProgram: false, start, end, loadBias, buildId: file.buildId, file }];
}

/** The kernel says which bits hold authentication codes, as that varies with the address space. */
function withAuthenticationMask({ architecture, notes }: CoreFile): Architecture {
  const register = registerNamed(architecture, 'pauth_cmask');
  const mask = register && notes.threads[0]?.get(register.dwarfNumber);
  return mask ? { ...architecture, codeMask: BigInt.asUintN(55, ~mask) } : architecture;
}

/** The address space of the process that left a core: its memory, mappings and modules. */
export class CoreProcess implements UnwindTarget {
  readonly architecture: Architecture;
  readonly memory: CoreMemory;
  readonly program: LoadedProgram;
  readonly boundary = linuxSignalFrame;

  constructor(
    readonly core: CoreFile,
    readonly finder: FileFinder,
  ) {
    this.architecture = withAuthenticationMask(core);
    this.memory = new CoreMemory(core);
    const findModules = core.notes.mappedFiles.length ? mappedModules : linkedModules;
    const modules = [...findModules(core, this.memory, finder), ...vdsoModule(core, this.memory)];
    this.program = new LoadedProgram(
      this.architecture,
      modules.map((parts) => new Module(parts, this.architecture, finder.debugFiles)),
    );
  }

  moduleAt(address: bigint): Module | undefined {
    return this.program.moduleAt(address);
  }

  mayBeCode(address: bigint): boolean {
    const mapping = this.mappingAt(address);
    if (mapping?.flags === undefined) return !!mapping && !!this.moduleAt(address);
    return (mapping.flags & SegmentFlag.execute) !== 0;
  }

  /** What the core's segments, its list of files and the modules' headers say between them. */
  mappingAt(address: bigint): Mapping | undefined {
    const region = rangeAt(this.core.regions, address);
    const mapped = rangeAt(this.core.notes.mappedFiles, address);
    const module = this.moduleAt(address);
    const segment = module?.segmentAt(address, SegmentType.load);
    if (mapped) return { ...mapped, flags: region?.flags ?? segment?.flags };
    if (region) {
      return {
        start: region.start,
        end: region.end,
        flags: region.flags,
        path: module?.parts.path,
      };
    }
    if (!module || !segment) return undefined;
    const start = module.loadBias + segment.address;
    const { flags, offset, memorySize } = segment;
    return { start, end: start + memorySize, flags, offset, path: module.parts.path };
  }

  /** Sorted by address. */
  mappings(): Mapping[] {
    const starts = [...this.core.regions, ...this.core.notes.mappedFiles].map(({ start }) => start);
    const sorted = [...new Set(starts)].sort((a, b) => Number(a - b));
    return sorted.flatMap((start) => this.mappingAt(start) ?? []);
  }
}
