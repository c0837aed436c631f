import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { scratchFolder } from '../../e2e/support/compile';
import { doctorReport } from './report';
import { type Restrictions, sandboxRemedy } from './sandbox';
import { type KernelSettings, examineKernel } from './system';

afterEach(() => vi.unstubAllEnvs());

it('reports the real tools', async () => {
  const report = await doctorReport(undefined);
  expect(report).toMatch(/^ok +gdb +\d+\.\d+ at \/.* \(Python/m);
  expect(report).toMatch(/^ok +gdb-multiarch .*Arm\)$/m);
  expect(report).toMatch(/^ok +gdbserver +\d+\.\d+ at /m);
  expect(report).toMatch(/^ok +QEMU +\//m);
});

it('gives the fix for a tool that is missing, old or broken', async () => {
  const folder = scratchFolder();
  const tool = (name: string, output: string) =>
    writeFileSync(join(folder, name), `#!/bin/sh\necho '${output}'\n`, { mode: 0o755 });
  tool('riscv64-unknown-elf-gdb', 'GNU gdb (GDB) 8.3.1');
  tool('gdbserver', 'Segmentation fault');
  tool('rust-gdb', 'a wrapper, and no gdb of its own');
  vi.stubEnv('PATH', folder);
  const report = await doctorReport(undefined);
  expect(report).toMatch(/^gap +gdb +not found\n.*apt install gdb$/m);
  expect(report).toMatch(/^gap +riscv64-unknown-elf-gdb +8\.3 .*\n.*gdb 9 or later/m);
  expect(report).toMatch(/^gap +gdb for Arm .*\n.*gdb-multiarch$/m);
  expect(report).toMatch(/^gap +gdbserver .*does not start/m);
  expect(report).not.toContain('rust-gdb');
});

const limits = (soft: string, hard: string) => `Max core file size   ${soft}   ${hard}   bytes`;
const open = { corePattern: 'core', limits: limits('unlimited', 'unlimited'), isRoot: false };

it.each<[Partial<KernelSettings>, string | undefined]>([
  [{ ptraceScope: '0' }, undefined],
  [{ ptraceScope: '1' }, 'ptrace_scope=0'],
  [{ ptraceScope: '2', isRoot: true }, undefined],
  [{ ptraceScope: '3', isRoot: true }, 'reboot'],
  [{ corePattern: '|/usr/lib/systemd/systemd-coredump %P %u' }, undefined],
  [{ corePattern: '|/usr/share/apport/apport -p%p' }, 'core_pattern=core'],
  [{ limits: limits('0', 'unlimited') }, 'ulimit -c unlimited'],
  [{ limits: limits('0', '0') }, 'limits.conf'],
])('judges the kernel settings %j', (settings, fix) => {
  const fixes = examineKernel({ ...open, ...settings }).flatMap((finding) => finding.fix ?? []);
  expect(fixes).toEqual(fix ? [expect.stringContaining(fix)] : []);
});

it.each<[Partial<Restrictions>, RegExp]>([
  [
    { appArmor: true },
    /"\/home\/a b\/electron" flags=\(unconfined\) { userns, }.*apparmor_parser/s,
  ],
  [{ sysctl: 'user.max_user_namespaces=10000' }, /sudo sysctl user.max_user_namespaces=10000/],
  [{}, /sudo chmod 4755 '\/home\/a b\/chrome-sandbox'/],
  [{ setUidWorks: false }, /seccomp profile/],
])('gives the remedy for a sandbox that is denied with %j', (restrictions, remedy) => {
  const all = { appArmor: false, setUidWorks: true, ...restrictions };
  expect(sandboxRemedy(all, '/home/a b/electron')).toMatch(remedy);
});
