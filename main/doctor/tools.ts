import { execFile } from 'node:child_process';
import { basename } from 'node:path';
import { findProbeServers } from '../targets/probe/find-server';
import { findOnPath, listOnPath } from '../targets/search-path';
import type { Finding } from './finding';

const OLDEST_GDB = 9;

const installing = (name: string) => `Install it. On Debian and Ubuntu: sudo apt install ${name}`;

/** Whatever it printed, even if it then failed. */
function outputOf(path: string, args: string[]): Promise<string> {
  return new Promise((resolve) =>
    execFile(path, args, { timeout: 10_000 }, (_error, stdout) => resolve(stdout)),
  );
}

const versionIn = (output: string) => /^GNU gdb.* (\d+\.\d+)\S*$/m.exec(output)?.[1];

async function examineGdb(path: string): Promise<Finding> {
  const commands = ['show version', "python print('has Python')", 'set architecture arm'];
  const output = await outputOf(path, ['-nx', '-batch', ...commands.flatMap((c) => ['-ex', c])]);
  const [subject, version] = [basename(path), versionIn(output)];
  if (!version) return { subject, found: `${path} does not start as gdb`, fix: 'Reinstall it.' };
  const hasPython = output.includes('has Python');
  const traits = [hasPython ? 'Python' : 'no Python', /"arm"|be arm/.test(output) && 'Arm'];
  const found = `${version} at ${path} (${traits.filter(Boolean).join(', ')})`;
  if (parseInt(version) < OLDEST_GDB)
    return { subject, found, fix: `Install gdb ${OLDEST_GDB} or later.` };
  const fix = 'Use a gdb built with Python, or containers will show as their raw members.';
  return hasPython || subject !== 'gdb' ? { subject, found } : { subject, found, fix };
}

async function gdbs(): Promise<Finding[]> {
  const findings = await Promise.all(
    listOnPath(/^(gdb(-multiarch)?|\w+(-\w+)+-gdb|(avr|sh|h8300)-gdb)$/).map(examineGdb),
  );
  if (!findings.some(({ subject }) => /^gdb(-multiarch)?$/.test(subject)))
    findings.unshift({ subject: 'gdb', found: 'not found', fix: installing('gdb') });
  if (!findings.some(({ found }) => found.endsWith('Arm)'))) {
    const found = 'not found; firmware needs one';
    findings.push({ subject: 'gdb for Arm', found, fix: installing('gdb-multiarch') });
  }
  return findings;
}

async function gdbserver(): Promise<Finding> {
  const [subject, path] = ['gdbserver', findOnPath('gdbserver')];
  if (!path) return { subject, found: 'not found; tracepoints need it', fix: installing(subject) };
  const version = versionIn(await outputOf(path, ['--version']));
  return version
    ? { subject, found: `${version} at ${path}` }
    : { subject, found: `${path} does not start as gdbserver`, fix: 'Reinstall it.' };
}

export async function examineTools(): Promise<Finding[]> {
  const probes = findProbeServers().map(({ title, path, install }) =>
    path
      ? { subject: title, found: path }
      : { subject: title, found: 'not found', fix: `${install}, if you debug firmware with it.` },
  );
  return [...(await gdbs()), await gdbserver(), ...probes];
}
