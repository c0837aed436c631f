import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { UserError } from '../../../app/errors';
import { PROBE_SERVERS, PROBE_SERVER_TITLES, type ProbeServerName } from '../../../app/model/probe';
import { findOnPath, isExecutableFile } from '../search-path';
import type { Launcher } from './probe-server';
import { SERVERS } from './servers';

/** The folder with no version in its name, which is the user's choice, and then the newest. */
function foldersLike(pattern: string): string[] {
  const [parent, stem] = [dirname(pattern), basename(pattern, '*')];
  try {
    return readdirSync(parent)
      .filter((name) => name.startsWith(stem))
      .sort((a, b) => Number(b === stem) - Number(a === stem) || b.localeCompare(a))
      .map((name) => join(parent, name));
  } catch {
    return [];
  }
}

function findExecutable({ executables, folders }: Launcher): string | undefined {
  const installed = folders
    .flatMap(foldersLike)
    .flatMap((folder) => executables.map((name) => join(folder, name)));
  return executables.map(findOnPath).find(Boolean) ?? installed.find(isExecutableFile);
}

export interface InstalledServer {
  server: ProbeServerName;
  title: string;
  /** Absent if it is not installed. */
  path?: string;
  /** How to get it, with no full stop. */
  install: string;
}

/** Every server that Faultline can start, and where it is on this machine. */
export function findProbeServers(): InstalledServer[] {
  return PROBE_SERVERS.flatMap((server) => {
    const { launcher } = SERVERS[server];
    if (!launcher) return [];
    const title = PROBE_SERVER_TITLES[server];
    return { server, title, path: findExecutable(launcher), install: launcher.install };
  });
}

/** `named` is the user's choice, as a path or as a name on the PATH. */
export function requireExecutable(launcher: Launcher, named: string | undefined): string {
  if (named) {
    const path = named.includes('/') ? resolve(named) : findOnPath(named);
    if (path && isExecutableFile(path)) return path;
    throw new UserError(
      `There is no program at ${named}. Correct the path, or leave it out to have the server found.`,
    );
  }
  const path = findExecutable(launcher);
  if (path) return path;
  throw new UserError(
    `${launcher.executables.at(-1)} was not found. ${launcher.install}, or put it on the PATH.`,
  );
}
