import { readFileSync } from 'node:fs';
import { attempt } from '../../app/errors';

/** Set by the launcher, for the window to end with it. */
export const LAUNCHER_PID = 'FAULTLINE_LAUNCHER';

/** What the process was started with. Chromium may have written its title over it. */
function startingEnvironment(): NodeJS.ProcessEnv | undefined {
  const entries = attempt(() => readFileSync('/proc/self/environ', 'utf8'))?.split('\0');
  const pairs = entries?.slice(0, -1).map((entry) => /^([^=]+)=(.*)$/s.exec(entry));
  if (!pairs?.length || !pairs.every((pair) => pair !== null)) return undefined;
  return Object.fromEntries(pairs.map(([, name, value]) => [name!, value]));
}

function withoutKnownAdditions(): NodeJS.ProcessEnv {
  const { CHROME_DESKTOP, NO_AT_BRIDGE, ORIGINAL_XDG_CURRENT_DESKTOP, ...env } = process.env;
  if (ORIGINAL_XDG_CURRENT_DESKTOP) env.XDG_CURRENT_DESKTOP = ORIGINAL_XDG_CURRENT_DESKTOP;
  if (env.DBUS_SESSION_BUS_ADDRESS === 'disabled:') delete env.DBUS_SESSION_BUS_ADDRESS;
  return env;
}

/** The environment that the user started Faultline in. Electron changes its own as it starts. */
export function userEnvironment(): NodeJS.ProcessEnv {
  if (process.type !== 'browser') return process.env;
  const env = startingEnvironment() ?? withoutKnownAdditions();
  delete env[LAUNCHER_PID];
  return env;
}
