import { existsSync, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { UserError } from '../../app/errors';
import { isCortexM } from '../../native/cortex-m/recognise';
import { ElfFile } from '../../native/elf/elf-file';
import { findOnPath } from './search-path';

export interface Program {
  path: string;
  /** The same for every link to the file, and so what its workspace is kept under. */
  realPath: string;
  machine: number;
  isCortexM: boolean;
  hasDebugInfo: boolean;
  /** Differs after a rebuild. */
  build: string;
  modified: number;
}

/** Looks as gdb does, in the current folder and then on the PATH. */
export function findProgram(name: string): string {
  const onPath = name.includes('/') || existsSync(name) ? undefined : findOnPath(name);
  return onPath ?? resolve(name);
}

/** Finds a program, and checks that it is one. A deleted file must be told its `realPath`. */
export function inspectProgram(name: string, realPath?: string): Program {
  const path = findProgram(name);
  const elf = ElfFile.open(path);
  try {
    if (elf.type === 'core')
      throw new UserError(`${path} is a core dump. Choose the program that made it.`);
    if (elf.type !== 'executable' && elf.type !== 'shared') {
      throw new UserError(`${path} is an object file. Link it, and open the program.`);
    }
    const { size, mtimeMs } = statSync(path);
    return {
      path,
      realPath: realPath ?? realpathSync(path),
      machine: elf.machine,
      isCortexM: isCortexM(elf),
      hasDebugInfo: elf.hasSection('.debug_info'),
      build: elf.buildId ?? `${size}@${mtimeMs}`,
      modified: mtimeMs,
    };
  } finally {
    elf.close();
  }
}
