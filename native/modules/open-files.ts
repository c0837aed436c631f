import { UserError } from '../../app/errors';
import { FileSource } from '../binary/source';
import { ElfFile } from '../elf/elf-file';

/** Opens each path at most once, and closes them all together. */
export class OpenFiles {
  private readonly elfFiles = new Map<string, ElfFile | undefined>();
  private readonly dataFiles = new Map<string, FileSource | undefined>();

  /** For a file that the user named, and so should hear about: it throws a UserError. */
  require(path: string): ElfFile {
    const file = this.elfFiles.get(path) ?? ElfFile.open(path);
    this.elfFiles.set(path, file);
    return file;
  }

  /** The first of the paths that is an ELF file and passes the test. */
  find(paths: string[], accepts: (file: ElfFile) => boolean): ElfFile | undefined {
    for (const path of paths) {
      if (!this.elfFiles.has(path)) this.elfFiles.set(path, ElfFile.tryOpen(path));
      const file = this.elfFiles.get(path);
      if (file && accepts(file)) return file;
    }
    return undefined;
  }

  /** A file of any kind, if it is there. */
  data(path: string): FileSource | undefined {
    if (!this.dataFiles.has(path)) {
      try {
        this.dataFiles.set(path, FileSource.open(path, { mayChange: true }));
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        this.dataFiles.set(path, undefined);
      }
    }
    return this.dataFiles.get(path);
  }

  get isAnyOverwritten(): boolean {
    return [...this.elfFiles.values()].some((file) => file?.onDisk?.isOverwritten);
  }

  /** The damage met so far in any of the files. */
  get problems(): string[] {
    return [...this.elfFiles.values()].flatMap((file) => file?.problems ?? []);
  }

  close(): void {
    for (const file of [...this.elfFiles.values(), ...this.dataFiles.values()]) file?.close();
  }
}
