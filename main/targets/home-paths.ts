import { homedir } from 'node:os';
import { joinWords, splitWords } from '../../app/shell-words';
import type { Target } from '../../app/model/target';

/** No shell has seen a path from an editor's configuration, from a dialog, or after `--option=`. */
export const expandHome = (path: string) => path.replace(/^~(?=\/|$)/, () => homedir());

const PATH_KEYS = ['program', 'core', 'trace', 'sysroot', 'gdb', 'executable', 'address', 'device'];

export function withHomeExpanded(target: Target): Target {
  const expand = (key: string, text: string) =>
    key === 'device' && text.includes('~/') && 'server' in target && target.server === 'openocd'
      ? joinWords(splitWords(text).map(expandHome))
      : expandHome(text);
  const paths = Object.entries(target).flatMap(([key, value]) =>
    PATH_KEYS.includes(key) && typeof value === 'string'
      ? [[key, expand(key, value)] as const]
      : [],
  );
  return { ...target, ...Object.fromEntries(paths) };
}
