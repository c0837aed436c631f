import { readFileSync } from 'node:fs';
import { attempt } from '../../app/errors';
import type { Finding } from './finding';

/** The kernel's settings, each as the text of its file, where the system has that. */
export interface KernelSettings {
  ptraceScope?: string;
  corePattern?: string;
  limits?: string;
  isRoot: boolean;
}

const read = (path: string) => attempt(() => readFileSync(path, 'utf8').trim());

export function readKernelSettings(): KernelSettings {
  return {
    ptraceScope: read('/proc/sys/kernel/yama/ptrace_scope'),
    corePattern: read('/proc/sys/kernel/core_pattern'),
    limits: read('/proc/self/limits'),
    isRoot: process.getuid?.() === 0,
  };
}

function ptrace({ ptraceScope: scope = '0', isRoot }: KernelSettings): Finding {
  const subject = 'ptrace';
  if (scope === '3') {
    const fix = 'Set kernel.yama.ptrace_scope = 0 in /etc/sysctl.d, and reboot.';
    return { subject, found: 'no program can be debugged (ptrace_scope is 3)', fix };
  }
  if (scope === '0' || isRoot)
    return { subject, found: 'programs can be launched and attached to' };
  const found =
    scope === '1'
      ? 'programs can be launched, but not attached to (ptrace_scope is 1)'
      : `only root can debug (ptrace_scope is ${scope})`;
  return { subject, found, fix: 'Run: sudo sysctl kernel.yama.ptrace_scope=0' };
}

function corePlace(pattern: string): Finding {
  const subject = 'core location';
  if (pattern.includes('systemd-coredump'))
    return { subject, found: '/var/lib/systemd/coredump; coredumpctl lists them' };
  if (/^[|@]|^$/.test(pattern)) {
    const found = pattern ? `handed to ${pattern.replace(/^[|@]+/, '').split(' ')[0]}` : 'nowhere';
    return { subject, found, fix: 'To get plain files, run: sudo sysctl kernel.core_pattern=core' };
  }
  const folder = pattern.startsWith('/') ? '' : ", in the crashed program's working directory";
  return { subject, found: pattern + folder };
}

function coreSize(limits: string): Finding {
  const subject = 'core size';
  const [, soft = 'unlimited', hard] = /^Max core file size +(\w+) +(\w+)/m.exec(limits) ?? [];
  if (soft === 'unlimited') return { subject, found: 'unlimited' };
  const found = soft === '0' ? 'the limit is 0, so none is written' : `cut off at ${soft} bytes`;
  const fix =
    hard === 'unlimited'
      ? 'In the shell that starts the program, run: ulimit -c unlimited'
      : 'Raise the hard limit for "core" in /etc/security/limits.conf, and log in again.';
  return { subject, found, fix };
}

export function examineKernel(settings: KernelSettings): Finding[] {
  const { corePattern, limits } = settings;
  if (corePattern === undefined || limits === undefined)
    return [{ subject: 'kernel', found: 'not examined, since this system has no /proc' }];
  return [ptrace(settings), corePlace(corePattern), coreSize(limits)];
}
