import type { ElfFile } from './elf-file';

/** Closes the file once `use` is done with it. */
export function withElf<Result>(file: ElfFile, use: (file: ElfFile) => Result): Result {
  try {
    return use(file);
  } finally {
    file.close();
  }
}
