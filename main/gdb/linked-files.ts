import { mkdirSync, symlinkSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { UserError } from '../../app/errors';
import type { ModuleFiles } from '../../native/core/module-files';

/** A folder with `core` in it, and the other files that gdb is to open it with. */
export interface LinkedFiles {
  folder: string;
  program: string;
  sysroot: string;
  libraries: string;
  debug: string;
}

function link(file: string, path: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(resolve(file), path);
  } catch {
    // Names come from the core, so they may clash or be too long. gdb then lacks that one file.
  }
}

/**
 * gdb loads whatever has a library's name, and at most warns if it is another build. So its
 * sysroot is a tree of links to just the files that the native engine has checked.
 */
export function linkFiles(folder: string, core: string, modules: ModuleFiles[]): LinkedFiles {
  const program = modules.find(({ isProgram }) => isProgram)?.file;
  if (!program) throw new UserError('gdb needs the build that ran. Locate it in the crash report.');
  const sysroot = join(folder, 'root');
  const libraries = join(folder, 'libraries');
  const debugFolder = join(folder, 'debug');
  const owners = new Map<string, number>();
  for (const { names } of modules) {
    for (const name of new Set(names.map((path) => basename(path))))
      owners.set(name, (owners.get(name) ?? 0) + 1);
  }

  link(core, join(folder, 'core'));
  for (const { names, file, debug } of modules) {
    if (!file) continue;
    for (const name of names) {
      // Resolving it from the root first keeps a name with ".." inside the folder.
      const path = resolve('/', name);
      link(file, join(sysroot, path));
      // gdb falls back on the bare name, for a relative path or one with "..".
      if (owners.get(basename(name)) === 1) link(file, join(libraries, basename(path)));
    }
    if (!debug) continue;
    const { buildId } = debug;
    link(
      debug.file,
      join(debugFolder, '.build-id', buildId.slice(0, 2), `${buildId.slice(2)}.debug`),
    );
  }
  return { folder, program: resolve(program), sysroot, libraries, debug: debugFolder };
}
