import { rangeAt, type AddressRange } from '../binary/search';
import { readString, readWords } from '../binary/words';
import type { ElfFile } from '../elf/elf-file';
import { SegmentFlag, SegmentType } from '../elf/headers';
import { loadSegments, loadedRange } from '../elf/image';
import type { FileFinder } from '../modules/file-finder';
import type { ModuleParts } from '../modules/module';
import type { CoreFile } from './core-file';
import type { CoreMemory } from './core-memory';
import { imageOf } from './mapped-modules';
import { Auxiliary } from './process-notes';

const DT_DEBUG = 21n;
const MAX_DYNAMIC_ENTRIES = 1024;
const MAX_LIBRARIES = 4096;
const PAGE_MASK = 0xfffn;

/** An entry of the dynamic linker's list of what it has loaded. */
interface Link {
  loadBias: bigint;
  name: bigint;
  dynamic: bigint;
}

function readLinkMap({ architecture }: CoreFile, memory: CoreMemory, dynamic: bigint): Link[] {
  const words = (address: bigint, count: number) => readWords(memory, architecture, address, count);
  const entries = words(dynamic, 2 * MAX_DYNAMIC_ENTRIES);
  const tag = entries.findIndex((word, i) => i % 2 === 0 && (word === DT_DEBUG || word === 0n));
  const debug = entries[tag] === DT_DEBUG ? entries[tag + 1] : undefined;
  const links = new Map<bigint, Link>();
  let address = debug && words(debug, 2)[1];
  while (address && !links.has(address) && links.size < MAX_LIBRARIES) {
    const [loadBias = 0n, name = 0n, itsDynamic, next] = words(address, 4);
    if (itsDynamic === undefined) break;
    links.set(address, { loadBias, name, dynamic: itsDynamic });
    address = next;
  }
  return [...links.values()];
}

/** What the dynamic linker calls each library, which is often a link to the file that it mapped. */
export function linkedNames(core: CoreFile, memory: CoreMemory, dynamic: bigint) {
  return readLinkMap(core, memory, dynamic).flatMap((link) => {
    const name = readString(memory, link.name);
    return name ? [{ name, dynamic: link.dynamic }] : [];
  });
}

function imageAt(core: CoreFile, memory: CoreMemory, path: string, address: bigint | undefined) {
  const region = address === undefined ? undefined : rangeAt(core.regions, address);
  return region && imageOf(memory, [{ start: region.start, end: region.end, path, offset: 0 }]);
}

function place(memory: CoreMemory, file: ElfFile, loadBias: bigint): AddressRange {
  memory.addBackings(
    loadSegments(file).map(({ address, offset, fileSize }) => ({
      start: loadBias + address,
      end: loadBias + address + BigInt(fileSize),
      offset,
      source: () => file.source,
    })),
  );
  return loadedRange(file, loadBias);
}

function programModule(core: CoreFile, memory: CoreMemory, finder: FileFinder): ModuleParts {
  const { auxiliary, shortCommandLine, name } = core.notes;
  const [entry, headers] = [Auxiliary.entry, Auxiliary.programHeaders].map((k) => auxiliary.get(k));
  const pathAddress = auxiliary.get(Auxiliary.executable);
  const recorded = pathAddress === undefined ? undefined : readString(memory, pathAddress);
  const path = recorded || shortCommandLine?.split(' ')[0] || name || '';
  const biasOf = (file: ElfFile) => (entry === undefined ? 0n : entry - file.header.entry);
  const fits = (file: ElfFile) => {
    const loadBias = biasOf(file);
    if (file.type === 'executable' ? loadBias !== 0n : loadBias & PAGE_MASK) return false;
    const dynamic = file.segment(SegmentType.dynamic);
    const [own] = dynamic ? readLinkMap(core, memory, loadBias + dynamic.address) : [];
    if (own) return own.dynamic === loadBias + dynamic!.address;
    // A dynamic section that the core holds, and that leads to no list, is not this program's.
    const isDumped = dynamic && memory.read(loadBias + dynamic.address, 1).length > 0;
    return !(file.interpreter && isDumped) && codeIsMapped(core, file, loadBias);
  };

  const image = imageAt(core, memory, path, headers);
  const buildId = image?.buildId;
  const found = finder.find({ path, isProgram: true, buildId, fits });
  const known = { path: path || (found.file?.path ?? ''), isProgram: true, buildId, image };
  if (found.file) {
    const loadBias = biasOf(found.file);
    return { ...known, ...found, loadBias, ...place(memory, found.file, loadBias) };
  }
  const { start = 0n, end = 0n } = rangeAt(core.regions, entry ?? -1n) ?? {};
  return { ...known, ...found, loadBias: image ? biasOf(image) : start, start, end };
}

/** Whether the file's code would lie only where the core allows code, if it lists that at all. */
function codeIsMapped({ regions }: CoreFile, file: ElfFile, loadBias: bigint): boolean {
  return loadSegments(file)
    .filter(({ flags, memorySize }) => flags & SegmentFlag.execute && memorySize)
    .map(({ address, memorySize }) => rangeAt(regions, loadBias + address + memorySize - 1n))
    .every((region) => !region || region.flags & SegmentFlag.execute);
}

/** The modules of a core with no list of mapped files, as qemu-user writes, from the link map. */
export function linkedModules(core: CoreFile, memory: CoreMemory, finder: FileFinder) {
  const program = programModule(core, memory, finder);
  const dynamic = (program.file ?? program.image)?.segment(SegmentType.dynamic);
  const links = dynamic ? readLinkMap(core, memory, program.loadBias + dynamic.address) : [];

  const libraries = links.slice(1).flatMap((link): ModuleParts[] => {
    const { loadBias } = link;
    const path = readString(memory, link.name);
    if (!path || loadBias === core.notes.auxiliary.get(Auxiliary.vdso)) return [];
    const image = imageAt(core, memory, path, loadBias);
    const known = { path, isProgram: false, buildId: image?.buildId, image, loadBias };
    const fits = (file: ElfFile) =>
      file.segment(SegmentType.dynamic)?.address === link.dynamic - loadBias;
    const found = finder.find({ ...known, fits });
    const range = found.file
      ? place(memory, found.file, loadBias)
      : { start: loadBias, end: link.dynamic };
    return [{ ...known, ...found, ...range }];
  });
  return [program, ...libraries];
}
