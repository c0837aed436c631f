import { spawnSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { attempt } from '../../app/errors';
import { joinWords } from '../../app/shell-words';
import type { Finding } from './finding';

/** Why a system might deny user namespaces, and whether a set-uid helper could stand in. */
export interface Restrictions {
  appArmor: boolean;
  /** The assignment that would lift a sysctl's ban. */
  sysctl?: string;
  setUidWorks: boolean;
}

const SET_UID = 0o4000;
const CAP_SYS_ADMIN = 1n << 21n;
/** Ubuntu lets the namespace be made, and denies what is done in it: here, mapping the user. */
const PROBE = ['unshare', ['--user', '--map-root-user', '/bin/sh', '-c', ':']] as const;

const read = (path: string) => attempt(() => readFileSync(path, 'utf8').trim());

function readRestrictions(): Restrictions {
  const status = read('/proc/self/status') ?? '';
  const capabilities = BigInt(`0x${/^CapBnd:\s*(\w+)/m.exec(status)?.[1] ?? 0}`);
  const isOff = (assignment: string) =>
    read(`/proc/sys/${assignment.replace('.', '/').split('=')[0]}`) === '0';
  return {
    appArmor: read('/proc/sys/kernel/apparmor_restrict_unprivileged_userns') === '1',
    sysctl: ['kernel.unprivileged_userns_clone=1', 'user.max_user_namespaces=10000'].find(isOff),
    setUidWorks:
      !/^NoNewPrivs:\s*1/m.test(status) &&
      (capabilities & CAP_SYS_ADMIN) !== 0n &&
      !process.env.APPIMAGE,
  };
}

/** Undefined if there is no `unshare` to ask. */
function allowsNamespaces(electron: string | undefined): boolean | undefined {
  const { status, error } = spawnSync(...PROBE, { stdio: 'ignore' });
  if (error) return undefined;
  if (status === 0 || !electron) return status === 0;
  // An AppArmor profile may allow them to Electron alone, and so to what it starts.
  const script = `process.exit(require('child_process').spawnSync(...${JSON.stringify(PROBE)}).status)`;
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
  return spawnSync(electron, ['-e', script], { stdio: 'ignore', env }).status === 0;
}

const helperOf = (electron: string) => join(dirname(electron), 'chrome-sandbox');

function isSetUidRoot(path: string): boolean {
  const status = attempt(() => statSync(path));
  return status?.uid === 0 && (status.mode & SET_UID) !== 0;
}

function remedyFor({ appArmor, sysctl, setUidWorks }: Restrictions, electron?: string): string[] {
  if (sysctl) return ['To allow them, run:', `  sudo sysctl ${sysctl}`];
  if (!electron) return ['Start faultline once: it fetches Electron, and then gives the remedy.'];
  if (appArmor) {
    const path = (process.env.APPIMAGE ?? electron).replace(/["\\*?[\]{}^]/g, '\\$&');
    const profile = `abi <abi/4.0>, profile faultline-electron "${path}" flags=(unconfined) { userns, }`;
    const file = '/etc/apparmor.d/faultline-electron';
    return [
      'To have AppArmor allow them to Faultline, run:',
      `  ${joinWords(['printf', '%s\\n', profile])} | sudo tee ${file}`,
      `  sudo apparmor_parser -r ${file}`,
    ];
  }
  if (!setUidWorks)
    return ['Allow them in the seccomp profile of the container or service that this runs in.'];
  const helper = joinWords([helperOf(electron)]);
  return [
    "To use Chromium's set-uid helper in their place, run:",
    `  sudo chown root ${helper} && sudo chmod 4755 ${helper}`,
  ];
}

export const sandboxRemedy = (restrictions: Restrictions, electron?: string) =>
  [
    ...remedyFor(restrictions, electron),
    'Or do without the sandbox, by starting faultline with --no-sandbox.',
  ].join('\n');

/** Whether Chromium can sandbox the window. If not, it would abort. Electron may be yet to come. */
export function examineSandbox(electron: string | undefined): Finding {
  const subject = 'sandbox';
  if (process.platform !== 'linux') return { subject, found: "the system's own" };
  if (process.getuid?.() === 0) return { subject, found: 'off, as Chromium refuses it to root' };
  const isAllowed = allowsNamespaces(electron);
  if (isAllowed === undefined) return { subject, found: 'not examined, as unshare was not found' };
  if (isAllowed) return { subject, found: 'user namespaces are allowed' };
  const restrictions = readRestrictions();
  if (electron && restrictions.setUidWorks && isSetUidRoot(helperOf(electron)))
    return { subject, found: "Chromium's set-uid helper is installed" };
  const found = "this system denies user namespaces, which Chromium's sandbox needs";
  return { subject, found, fix: sandboxRemedy(restrictions, electron) };
}
