import type { PathMapping } from '../../app/model/workspace';
import { baseName } from '../../app/paths';
import type { Module } from '../../native/modules/module';
import { normalisedSource, realPath } from '../../native/modules/source-paths';
import { applyMappings } from '../workspace/path-mappings';

export interface EditedSource {
  file: string;
  modified: number;
  mappings: PathMapping[];
}

/** The program or a library, and when it was built. */
export interface Build {
  name: string;
  isProgram: boolean;
  modified: number;
}

/** Tells whether a path that a compiler recorded leads to the file. */
export function leadsTo(file: string, mappings: PathMapping[]): (recorded: string) => boolean {
  const [name, wanted] = [baseName(file), realPath(file)];
  const known = new Map<string, boolean>();
  return (recorded) => {
    if (!recorded.endsWith(name)) return false;
    if (!known.has(recorded))
      known.set(recorded, realPath(applyMappings(normalisedSource(recorded), mappings)) === wanted);
    return known.get(recorded)!;
  };
}

/** Those that were compiled from the source. It reads nothing if all are newer than that. */
export function buildsOf(source: EditedSource, builds: (Build & { module: Module })[]): Build[] {
  if (builds.every(({ modified }) => modified >= source.modified)) return [];
  const isWanted = leadsTo(source.file, source.mappings);
  return builds
    .filter(({ module }) => [...(module.debugInfo?.sourceFiles() ?? [])].some(isWanted))
    .map(({ module, ...build }) => build);
}
