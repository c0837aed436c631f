import { homedir } from 'node:os';
import { join } from 'node:path';

/** Holds only what can be made again. It may not exist yet. */
export function cacheFolder() {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'faultline');
}
