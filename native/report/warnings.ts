import { grouped } from '../../app/crash-report-text';
import type { CoreFile } from '../core/core-file';
import type { ModuleParts } from '../modules/module';

const MAX_NAMED = 12;

export function truncationWarnings({ file, expectedSize, notes }: CoreFile): string[] {
  const missing = expectedSize - file.source.size;
  if (missing <= 0) return [];
  const share = Math.max(1, Math.floor((100 * missing) / expectedSize));
  const loss = notes.threads.length
    ? 'Stacks and variables that lay there cannot be shown.'
    : "The threads' registers were in that part, so there are no stacks.";
  return [
    `The core is truncated: ${grouped(missing)} of its ${grouped(expectedSize)} bytes (${share}%) are missing. ` +
      `${loss} Check ulimit -c and the free space where it was written.`,
  ];
}

function otherBuildWarning({ path, buildId, file, otherBuild }: ModuleParts): string {
  const theirs = otherBuild?.buildId ? `build id ${otherBuild.buildId}` : 'no build id';
  const difference = buildId
    ? `it has ${theirs}, and the core was made by build id ${buildId}`
    : `it has ${theirs}, and does not fit the core's memory`;
  const outcome = file
    ? `${file.path} matches, and is used instead.`
    : 'Supply the build that ran.';
  const original = otherBuild?.path === path ? 'than the one that ran' : `of ${path}`;
  return `${otherBuild?.path} is another build ${original}, so it is not used: ${difference}. ${outcome}`;
}

function missingProgramWarning({ path, buildId }: ModuleParts): string {
  const subject = path
    ? `The program ${path}${buildId ? ` (build id ${buildId})` : ''} was not found`
    : 'The core does not name its program';
  return `${subject}. Supply it, or put it beside the core.`;
}

function missingLibrariesWarning(paths: string[]): string {
  const more = paths.length > MAX_NAMED ? ` and ${paths.length - MAX_NAMED} more` : '';
  const subject = paths.length === 1 ? 'A library was' : `${paths.length} libraries were`;
  return `${subject} not found: ${paths.slice(0, MAX_NAMED).join(', ')}${more}. Give a sysroot, or put the files beside the core.`;
}

export function moduleWarnings(modules: ModuleParts[]): string[] {
  const missing = modules.filter(({ file, otherBuild }) => !file && !otherBuild);
  const libraries = missing.filter(({ isProgram }) => !isProgram).map(({ path }) => path);
  return [
    ...missing.filter(({ isProgram }) => isProgram).map(missingProgramWarning),
    ...modules.filter(({ otherBuild }) => otherBuild).map(otherBuildWarning),
    ...(libraries.length ? [missingLibrariesWarning(libraries)] : []),
  ];
}
