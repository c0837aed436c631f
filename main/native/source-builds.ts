import { realpathSync } from 'node:fs';
import { attempt } from '../../app/errors';
import type { PathMapping } from '../../app/model/workspace';
import { baseName } from '../../app/paths';
import type { Module } from '../../native/modules/module';
import { normalisedSource } from '../../native/modules/source-paths';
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

const realPath = (path: string) => attempt(() => realpathSync(path)) ?? path;

/** Those that were compiled from the source. It reads nothing if all are newer than that. */
export function buildsOf(source: EditedSource, builds: (Build & { module: Module })[]): Build[] {
  if (builds.every(({ modified }) => modified >= source.modified)) return [];
  const [name, wanted] = [baseName(source.file), realPath(source.file)];
  const isWanted = (recorded: string) =>
    recorded.endsWith(name) &&
    realPath(applyMappings(normalisedSource(recorded), source.mappings)) === wanted;
  return builds
    .filter(({ module }) => [...(module.debugInfo?.sourceFiles() ?? [])].some(isWanted))
    .map(({ module, ...build }) => build);
}
