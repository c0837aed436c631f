import { posix } from 'node:path';
import { isToolchainSource } from '../../app/paths';
import type { ModuleParts } from '../modules/module';
import type { CodeSite } from '../unwind/code-sites';

const SYSTEM_MODULE = /^(\[|\/(usr\/)?lib(32|64|x32)?\/|\/usr\/[\w-]+-linux-\w+\/)/;
/** These are the system's even in an application's own folder. */
const RUNTIME_LIBRARY = /^(ld-|lib(c|m|pthread|gcc_s|stdc\+\+|c\+\+)[.-])/;
/** With no debug information, only its name gives away a statically linked runtime. */
const SYSTEM_FUNCTION =
  /^(_|<?(std|core|alloc)::|pthread_|malloc_|(raise|gsignal|abort|kill|c?free|malloc|realloc)$)/;

export function isOwnModule({
  name,
  parts,
}: {
  name: string;
  parts: Pick<ModuleParts, 'isProgram' | 'path'>;
}): boolean {
  return parts.isProgram || !(SYSTEM_MODULE.test(parts.path) || RUNTIME_LIBRARY.test(name));
}

const isInOwnModule = ({ module, boundary }: CodeSite) =>
  !!module && !boundary && isOwnModule(module);

/** The innermost site that the user can do something about. */
export function firstOwnSite(sites: CodeSite[]): number | undefined {
  const index = sites.findIndex(
    (site) =>
      isInOwnModule(site) &&
      (site.file
        ? !isToolchainSource(posix.normalize(site.file))
        : !SYSTEM_FUNCTION.test(site.function ?? '')),
  );
  return index < 0 ? undefined : index;
}
