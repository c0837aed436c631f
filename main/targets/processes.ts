import { existsSync, readFileSync, readdirSync, readlinkSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { UserError, attempt } from '../../app/errors';
import type { ProcessEntry } from '../../app/model/target';

const POLL_MS = 15;

function listPids(): number[] {
  if (!existsSync('/proc/self')) {
    throw new UserError(
      'Listing processes needs /proc, which this system lacks. Attach with --pid.',
    );
  }
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid > 0);
}

const read = (pid: number, file: string) =>
  attempt(() => readFileSync(`/proc/${pid}/${file}`, 'utf8'));

export function processExists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Whether any thread of a traced process has been let run. */
export function isExecuting(pid: number): boolean {
  const threads = attempt(() => readdirSync(`/proc/${pid}/task`)) ?? [];
  return threads.some((id) => /^State:\s+[RSD]/m.test(read(pid, `task/${id}/status`) ?? ''));
}

/** The file that a process runs, which may since have been replaced or deleted. */
export function programOf(pid: number): { path: string; replaced: boolean } | undefined {
  const link = attempt(() => readlinkSync(`/proc/${pid}/exe`));
  const path = link?.replace(/ \(deleted\)$/, '');
  return path ? { path, replaced: path !== link } : undefined;
}

function namesOf(pid: number): string[] {
  const names = [programOf(pid)?.path, read(pid, 'comm')?.trim()];
  return names.flatMap((name) => (name ? [basename(name), name] : []));
}

export function tracerOf(pid: number): { pid: number; name: string } | undefined {
  const tracer = Number(/^TracerPid:\s*(\d+)/m.exec(read(pid, 'status') ?? '')?.[1]);
  return tracer ? { pid: tracer, name: read(tracer, 'comm')?.trim() ?? '' } : undefined;
}

/** The user's own first, newest first. Kernel threads and Faultline itself are left out. */
export function listProcesses(): ProcessEntry[] {
  const accounts = (attempt(() => readFileSync('/etc/passwd', 'utf8')) ?? '').split('\n');
  const users = new Map(
    accounts.map((line) => line.split(':')).map(([name, , uid]) => [Number(uid), name]),
  );
  return listPids()
    .flatMap((pid) => {
      const commandLine = read(pid, 'cmdline')?.replaceAll('\0', ' ').trim().slice(0, 500);
      const uid = attempt(() => statSync(`/proc/${pid}`).uid);
      if (
        !commandLine ||
        uid === undefined ||
        (programOf(pid)?.path === process.execPath && process.versions.electron)
      )
        return [];
      const user = users.get(uid) ?? String(uid);
      return {
        pid,
        name: namesOf(pid)[0] ?? '',
        commandLine,
        user,
        own: uid === process.getuid?.(),
      };
    })
    .sort((a, b) => Number(b.own) - Number(a.own) || b.pid - a.pid);
}

/** Resolves with the first process of that name or path that was not running at the call. */
export async function waitForProcess(name: string, signal: AbortSignal): Promise<number> {
  const matching = (pids: number[]) => pids.filter((pid) => namesOf(pid).includes(name));
  const before = listPids();
  const old = new Set(before);
  const alreadyMatching = new Set(matching(before));
  for (let round = 1; ; round++) {
    // An old process can only get the name by an exec, which is rarer, so those are read less often.
    const candidates = listPids().filter((pid) => !(round % 20 ? old : alreadyMatching).has(pid));
    const [pid] = matching(candidates);
    if (pid) return pid;
    await delay(POLL_MS, undefined, { signal });
  }
}
