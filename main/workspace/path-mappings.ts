import type { PathMapping } from '../../app/model/workspace';

/** The mapping that one located file implies for its whole tree. */
export function deriveMapping(missing: string, found: string): PathMapping {
  const from = missing.split('/');
  const to = found.split('/');
  // Each keeps a folder, since mapping "/" would move the system's files too.
  const shortest = (parts: string[]) => (parts[0] === '' ? 2 : 1);
  while (from.length > shortest(from) && to.length > shortest(to) && from.at(-1) === to.at(-1)) {
    from.pop();
    to.pop();
  }
  return { from: from.join('/'), to: to.join('/') };
}

export function applyMappings(path: string, mappings: PathMapping[]): string {
  const mapping = mappings.find(({ from }) => path === from || path.startsWith(`${from}/`));
  return mapping ? mapping.to + path.slice(mapping.from.length) : path;
}
