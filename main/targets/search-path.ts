import { accessSync, constants, readdirSync, statSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';

export function isExecutableFile(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Relative entries are left out, so that opening a folder's program runs nothing else in it. */
const searchPath = () => (process.env.PATH ?? '').split(delimiter).filter(isAbsolute);

export function findOnPath(name: string): string | undefined {
  return searchPath()
    .map((folder) => join(folder, name))
    .find(isExecutableFile);
}

/** The program that each matching name would run. */
export function listOnPath(pattern: RegExp): string[] {
  const names = searchPath().flatMap((folder) => {
    try {
      return readdirSync(folder).filter((name) => pattern.test(name));
    } catch {
      return [];
    }
  });
  return [...new Set(names)].sort().flatMap((name) => findOnPath(name) ?? []);
}
