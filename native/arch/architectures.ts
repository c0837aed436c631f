import { UserError } from '../../app/errors';
import type { ElfFile } from '../elf/elf-file';
import { aarch64 } from './aarch64';
import type { Architecture } from './architecture';
import { arm } from './arm';
import { i386 } from './i386';
import { x86_64 } from './x86-64';

export const ARCHITECTURES = [x86_64, i386, aarch64, arm];

export const isBuiltFor = (file: ElfFile, architecture: Architecture) =>
  file.machine === architecture.elfMachine &&
  file.addressSize === architecture.addressSize &&
  file.littleEndian === architecture.littleEndian;

export const knownArchitectureOf = (file: ElfFile) =>
  ARCHITECTURES.find((candidate) => isBuiltFor(file, candidate));

export function architectureOf(file: ElfFile): Architecture {
  const architecture = knownArchitectureOf(file);
  if (architecture) return architecture;
  const order = file.littleEndian ? 'little' : 'big';
  throw new UserError(
    `${file.path} is for ELF machine ${file.machine} (${file.addressSize * 8}-bit, ${order}-endian). ` +
      'The native engine reads x86-64, i386, AArch64 and ARM; use a gdb for that processor.',
  );
}
