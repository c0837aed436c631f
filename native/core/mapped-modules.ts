import { UserError } from '../../app/errors';
import { rangeAt } from '../binary/search';
import { NO_BYTES, type ByteSource } from '../binary/source';
import { ElfFile } from '../elf/elf-file';
import { SegmentFlag, hasElfMagic } from '../elf/headers';
import { loadedRange } from '../elf/image';
import type { Memory } from '../machine';
import type { FileFinder } from '../modules/file-finder';
import type { ModuleParts } from '../modules/module';
import type { CoreFile } from './core-file';
import type { CoreMemory } from './core-memory';
import { Auxiliary, type MappedFile } from './process-notes';

/** The mappings that one call of the loader made from one file. */
interface Load {
  mappings: [MappedFile, ...MappedFile[]];
  image?: ElfFile;
}

/** Reads a mapped file back out of memory, which gives the build id of what was really running. */
export function imageOf(memory: Memory, mappings: MappedFile[]): ElfFile | undefined {
  const sizeOf = ({ start, end }: MappedFile) => Number(end - start);
  const source: ByteSource = {
    get size() {
      return mappings.reduce((size, each) => Math.max(size, each.offset + sizeOf(each)), 0);
    },
    read(offset, length) {
      const mapping = mappings.find(
        (each) => offset >= each.offset && offset < each.offset + sizeOf(each),
      );
      if (!mapping) return NO_BYTES;
      const distance = offset - mapping.offset;
      const available = Math.min(length, sizeOf(mapping) - distance);
      return memory.read(mapping.start + BigInt(distance), available);
    },
  };
  if (!hasElfMagic(source.read(0, 4))) return undefined;
  try {
    return new ElfFile(source, mappings[0]!.path);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

export const biasAt = (start: bigint, file: ElfFile) => start - loadedRange(file, 0n).start;

function continues({ mappings, image }: Load, next: MappedFile): boolean {
  const [first] = mappings;
  if (next.path !== first.path) return false;
  if (next.offset !== 0) return true;
  // lld packs a small file so tightly that several segments start in its first page.
  return image
    ? next.start < loadedRange(image, biasAt(first.start, image)).end
    : next.start === mappings.at(-1)!.end;
}

function groupByLoad(files: MappedFile[], memory: Memory): Load[] {
  const loads: Load[] = [];
  for (const mapping of files) {
    const latest = loads.at(-1);
    if (latest && continues(latest, mapping)) {
      latest.mappings.push(mapping);
    } else {
      const mappings: Load['mappings'] = [mapping];
      loads.push({ mappings, image: imageOf(memory, mappings) });
    }
  }
  return loads;
}

/** Tells a library from a data file, even an ELF file that was mapped only to be read. */
function mayHoldCode({ regions }: CoreFile, { mappings, image }: Load): boolean {
  if (mappings[0].offset !== 0) return false;
  const flags = mappings.map(({ start }) => rangeAt(regions, start)?.flags);
  if (flags.some((each = 0) => each & SegmentFlag.execute)) return true;
  // gcore says nothing of the mappings that it leaves out.
  return mappings.length > 1 && (!!image || flags.includes(undefined));
}

/** The modules of a core that lists its mapped files. It also lets memory fall back on those. */
export function mappedModules(core: CoreFile, memory: CoreMemory, finder: FileFinder) {
  const loads = groupByLoad(core.notes.mappedFiles, memory);
  const inProgram = core.notes.auxiliary.get(Auxiliary.entry);
  const modules: ModuleParts[] = [];

  const backings = loads.flatMap((load) => {
    const { mappings, image } = load;
    const [{ path, start }] = mappings;
    if (!mayHoldCode(core, load)) {
      return mappings.map((mapping) => ({ ...mapping, source: () => finder.dataFile(path) }));
    }
    const mappedEnd = mappings.at(-1)!.end;
    const isProgram =
      inProgram === undefined ? modules.length === 0 : inProgram >= start && inProgram < mappedEnd;
    const buildId = image?.buildId;
    const fits = (file: ElfFile) => hasSameLayout(file, image, start, isProgram && inProgram);
    const found = finder.find({ path, isProgram, buildId, fits });
    const headers = found.file ?? image;
    const loadBias = headers ? biasAt(start, headers) : start;
    const end = headers ? loadedRange(headers, loadBias).end : mappedEnd;
    modules.push({ path, isProgram, start, end, loadBias, buildId, image, ...found });
    return mappings.map((mapping) => ({ ...mapping, source: () => found.file?.source }));
  });
  memory.addBackings(backings);
  return modules;
}

/** Compares what is known without a build id: the entry point, and the sizes of the segments. */
function hasSameLayout(
  file: ElfFile,
  image: ElfFile | undefined,
  start: bigint,
  entry: bigint | false | undefined,
): boolean {
  if (entry && file.header.entry + biasAt(start, file) !== entry) return false;
  const sizes = ({ segments }: ElfFile) => segments.map(({ memorySize }) => memorySize).join();
  return !image?.segments.length || sizes(image) === sizes(file);
}
