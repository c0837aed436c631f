import { statSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { UserError } from '../../app/errors';
import type { Architecture } from '../arch/architecture';
import { isBuiltFor } from '../arch/architectures';
import type { ElfFile } from '../elf/elf-file';
import { lacksCode, loadSegments } from '../elf/image';
import { DebugFiles } from './debug-files';
import type { OpenFiles } from './open-files';

export interface SearchOptions {
  /** The program's file on this machine. */
  program?: string;
  /** A copy of the crashed machine's root folder. */
  sysroot?: string;
  /** Files that the user supplied, by the path that the process knew each module under. */
  moduleFiles?: Record<string, string>;
  /** More programs, libraries or debug files. Each serves the module with its build id or name. */
  extraFiles?: string[];
}

export interface WantedModule {
  path: string;
  isProgram: boolean;
  buildId?: string;
  /** A weaker check, for when the build id is unknown: that the file's layout suits the memory. */
  fits?: (file: ElfFile) => boolean;
}

export interface Found {
  file?: ElfFile;
  otherBuild?: ElfFile;
}

const LIBRARY_FOLDERS = ['', 'lib', 'usr/lib', 'lib64', 'usr/lib64'];

/** Finds on this machine the files that a process had loaded on its own. */
export class FileFinder {
  readonly debugFiles: DebugFiles;
  private readonly sysroot?: string;
  private readonly folders: string[];

  /** Throws a UserError if a file or folder that the user named is of no use. */
  constructor(
    private readonly files: OpenFiles,
    private readonly architecture: Architecture,
    coreFolder: string,
    private readonly options: SearchOptions,
  ) {
    const { program, sysroot, moduleFiles = {}, extraFiles = [] } = options;
    if (sysroot && !statSync(sysroot, { throwIfNoEntry: false })?.isDirectory()) {
      throw new UserError(`The sysroot ${sysroot} is not a folder. Check the path.`);
    }
    const supplied = [...(program ? [program] : []), ...Object.values(moduleFiles), ...extraFiles];
    for (const path of supplied) this.checkSupplied(files.require(path));
    this.sysroot = sysroot && resolve(sysroot);
    this.folders = [coreFolder, ...supplied.map((path) => dirname(path))];
    this.debugFiles = new DebugFiles(files, this.sysroot, this.folders, supplied);
  }

  find(wanted: WantedModule): Found {
    const { path, isProgram, buildId, fits = () => true } = wanted;
    const { program, moduleFiles = {}, extraFiles = [] } = this.options;
    const isUsable = (file: ElfFile) => this.isLoadable(file) && !lacksCode(file);
    const isRight = (file: ElfFile) => (buildId ? file.buildId === buildId : fits(file));
    const isWrong = (file: ElfFile) => isUsable(file) && !isRight(file);

    const forModule = Object.hasOwn(moduleFiles, path) ? moduleFiles[path] : undefined;
    const chosen = forModule ?? (isProgram ? program : undefined);
    const named = [
      ...(chosen ? [chosen] : []),
      ...extraFiles.filter((extra) => posix.basename(extra) === posix.basename(path)),
      ...this.placesFor(path),
    ];
    const unnamed = buildId ? [...extraFiles, ...this.debugFiles.pathsByBuildId(buildId, '')] : [];
    const file = this.files.find([...named, ...unnamed], (each) => isUsable(each) && isRight(each));
    // The user should hear that their choice was passed over, even if the right file turned up.
    const suspects = file ? (chosen ? [chosen] : []) : named;
    return { file, otherBuild: this.files.find(suspects, isWrong) };
  }

  /** A mapped file that is not a module, and so has no build id to check. */
  dataFile(path: string) {
    return this.files.data(join(this.sysroot ?? '', path));
  }

  private placesFor(path: string): string[] {
    if (!path) return [];
    const name = posix.basename(path);
    const { sysroot } = this;
    // Where /lib is a link to /usr/lib, the process may have used either name.
    const twin = path.startsWith('/usr/') ? path.slice('/usr'.length) : `/usr${path}`;
    const inSysroot = sysroot
      ? [path, twin, ...LIBRARY_FOLDERS.map((folder) => join(folder, name))].map((each) =>
          join(sysroot, each),
        )
      : [];
    // A relative path is from the working directory, which is where cores are written.
    const asRecorded = resolve(this.folders[0]!, path);
    return [...inSysroot, asRecorded, ...this.folders.map((folder) => join(folder, name))];
  }

  private isLoadable(file: ElfFile): boolean {
    const isLinked = file.type === 'executable' || file.type === 'shared';
    return isLinked && isBuiltFor(file, this.architecture) && loadSegments(file).length > 0;
  }

  private checkSupplied(file: ElfFile): void {
    if (this.isLoadable(file)) return;
    throw new UserError(
      `${file.path} is not a program or library for ${this.architecture.name}, as the core needs. ` +
        'Choose the file that was running.',
    );
  }
}
