// Finds libraries as the dynamic linker would, by reading files. ldd would run the program's loader.
import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { attempt } from '../../app/errors';
import { type Linking, linkingOf } from '../../native/elf/dynamic';
import { ElfFile } from '../../native/elf/elf-file';
import { realPath } from '../../native/modules/source-paths';
import { withElf } from '../../native/elf/with-elf';

const MAX_LIBRARIES = 1000;
const MAX_TRIES = 50_000;
const LOADER_SETTINGS = '/etc/ld.so.conf';
const STANDARD_FOLDERS = ['/lib64', '/usr/lib64', '/lib', '/usr/lib'];

export interface NeededLibrary {
  path: string;
  hasDebugInfo: boolean;
}

export interface LoaderSetting {
  cwd: string;
  env: Record<string, string | undefined>;
}

interface Loader extends Linking, NeededLibrary {
  /** What must be the same in a file and its libraries. */
  kind: string;
  /** The `rpath` folders of the files that led to it. */
  inherited: string[];
}

function systemFolders(): string[] {
  const parts = attempt(() => readdirSync(`${LOADER_SETTINGS}.d`).sort()) ?? [];
  const files = [LOADER_SETTINGS, ...parts.map((name) => join(`${LOADER_SETTINGS}.d`, name))];
  const text = files.map((file) => attempt(() => readFileSync(file, 'utf8')) ?? '').join('\n');
  return [...(text.match(/^\/[^\s#]+/gm) ?? []), ...STANDARD_FOLDERS];
}

function read(path: string, inherited: string[]): Loader | undefined {
  return attempt(() =>
    withElf(ElfFile.open(path), (file) => ({
      ...linkingOf(file),
      path,
      inherited,
      hasDebugInfo: file.hasSection('.debug_info'),
      kind: `${file.machine} ${file.addressSize}`,
    })),
  );
}

/** Those that are loaded before the program's own code runs, and that can be found. */
export function findNeededLibraries(program: string, { cwd, env }: LoaderSetting): NeededLibrary[] {
  const main = read(realPath(program), []);
  if (!main?.needed.length) return [];
  const locate = (path: string, { path: origin }: Loader) =>
    resolve(
      cwd,
      path.replace(/\$(ORIGIN\b|\{ORIGIN\})/g, () => dirname(origin)),
    );
  const foldersIn = (list: string | undefined, loader: Loader) =>
    list ? list.split(':').map((folder) => locate(folder, loader)) : [];
  const [fromSettings, fromSystem] = [foldersIn(env.LD_LIBRARY_PATH, main), systemFolders()];
  main.needed.unshift(...(env.LD_PRELOAD?.match(/[^\s:]+/g) ?? []));

  const loaders = [main];
  const asked = new Set<string>();
  let tries = 0;
  for (const loader of loaders) {
    const inherited = [...foldersIn(loader.rpath, loader), ...loader.inherited];
    const folders = [
      ...(loader.runpath === undefined ? inherited : []),
      ...fromSettings,
      ...foldersIn(loader.runpath, loader),
      ...fromSystem,
    ];
    for (const name of loader.needed) {
      if (asked.has(name) || asked.size >= MAX_LIBRARIES) continue;
      asked.add(name);
      for (const folder of name.includes('/') ? [undefined] : folders) {
        if (++tries > MAX_TRIES) break;
        const library = read(folder ? join(folder, name) : locate(name, loader), inherited);
        if (library?.kind !== main.kind) continue;
        if (!loaders.some(({ path }) => path === library.path)) loaders.push(library);
        break;
      }
    }
  }
  return loaders.slice(1).map(({ path, hasDebugInfo }) => ({ path, hasDebugInfo }));
}
