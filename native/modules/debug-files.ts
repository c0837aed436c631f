import { realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { Cursor, unlessCorrupt } from '../binary/cursor';
import { hexOfBytes } from '../binary/hex';
import { fileCrc32 } from '../binary/crc32';
import type { ElfFile } from '../elf/elf-file';
import type { OpenFiles } from './open-files';

const DEBUG_FOLDER = '/usr/lib/debug';

/** Finds the files that hold debug information apart from the code that it describes. */
export class DebugFiles {
  private readonly roots: string[];

  /**
   * @param folders Others to look in, such as the core's.
   * @param supplied Files from the user, which count if their build id fits.
   */
  constructor(
    private readonly files: OpenFiles,
    private readonly sysroot?: string,
    private readonly folders: string[] = [],
    private readonly supplied: string[] = [],
  ) {
    this.roots = [...(sysroot ? [join(sysroot, DEBUG_FOLDER)] : []), DEBUG_FOLDER];
  }

  /** With no suffix, the links that some distributions keep to the installed files themselves. */
  pathsByBuildId(buildId: string | undefined, suffix: '.debug' | ''): string[] {
    if (!buildId) return [];
    const name = join('.build-id', buildId.slice(0, 2), buildId.slice(2) + suffix);
    return [...this.roots, ...this.folders].map((root) => join(root, name));
  }

  /** By build id, which works even if the module itself is missing, then by `.gnu_debuglink`. */
  separateFile(buildId: string | undefined, file: ElfFile | undefined): ElfFile | undefined {
    const link = file && readLink(file, '.gnu_debuglink', readChecksum);
    const paths = [
      ...this.supplied,
      ...this.pathsByBuildId(buildId, '.debug'),
      ...(link ? this.pathsByLink(file, basename(link.name)) : []),
    ];
    return this.files.find(paths, (candidate) => {
      if (candidate === file || !candidate.hasSection('.debug_info')) return false;
      if (buildId) return candidate.buildId === buildId;
      return link !== undefined && fileCrc32(candidate.source) === link.check;
    });
  }

  /** The file into which dwz moved what several debug files had in common. */
  supplement(file: ElfFile): ElfFile | undefined {
    const link = readLink(file, '.gnu_debugaltlink', (cursor) =>
      hexOfBytes(cursor.take(cursor.remaining)),
    );
    if (!link) return this.standardSupplement(file);
    const paths = [
      ...this.pathsOfSupplement(file, link.name),
      ...this.pathsByBuildId(link.check, '.debug'),
    ];
    return this.files.find(paths, (candidate) => candidate.buildId === link.check);
  }

  /** DWARF 5's form of the same link. Both files carry the section, with the same checksum. */
  private standardSupplement(file: ElfFile): ElfFile | undefined {
    const link = readSupplementLink(file);
    if (!link?.name) return undefined;
    return this.files.find(
      this.pathsOfSupplement(file, link.name),
      (candidate) => candidate !== file && readSupplementLink(candidate)?.check === link.check,
    );
  }

  private pathsOfSupplement(file: ElfFile, name: string): string[] {
    const folder = realFolderOf(file);
    const named = isAbsolute(name) ? [join(this.sysroot ?? '/', name), name] : [join(folder, name)];
    const nearby = [folder, ...this.folders].map((each) => join(each, basename(name)));
    return [...named, ...nearby, ...this.supplied];
  }

  private pathsByLink(file: ElfFile, name: string): string[] {
    const folder = realFolderOf(file);
    const { sysroot } = this;
    const installed = sysroot && folder.startsWith(sysroot) ? folder.slice(sysroot.length) : folder;
    const mirrors = this.roots.map((root) => join(root, installed));
    return [folder, join(folder, '.debug'), ...mirrors, ...this.folders].map((each) =>
      join(each, name),
    );
  }
}

function realFolderOf({ path }: ElfFile): string {
  try {
    return dirname(realpathSync(path));
  } catch {
    return dirname(path);
  }
}

const readChecksum = (cursor: Cursor) => cursor.seek(Math.ceil(cursor.offset / 4) * 4).u32();

function readLink<T>(file: ElfFile, section: string, readCheck: (cursor: Cursor) => T, start = 0) {
  const bytes = file.sectionBytes(section);
  if (!bytes) return undefined;
  return unlessCorrupt(() => {
    const cursor = new Cursor(bytes, file.littleEndian, start);
    return { name: cursor.cString(), check: readCheck(cursor) };
  });
}

/** The name follows a version of two bytes and a flag of one. */
const readSupplementLink = (file: ElfFile) =>
  readLink(file, '.debug_sup', (cursor) => hexOfBytes(cursor.take(cursor.uleb())), 3);
