import type { ChildProcess } from 'node:child_process';
import { copyFileSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { attempt } from '../../app/errors';
import { freePorts } from '../../main/targets/server-process';
import { compile, fixture, lineOf, scratchFolder } from './compile';

export const source = (name: string) => fixture(`live/${name}`);
export const program = (name: string, ...flags: string[]) =>
  compile(`live/${name}`, { flags: ['-pthread', ...flags] });
export const line = (name: string, text: string) => lineOf(source(name), text);

/** A copy under a name that no other test's process has. */
export function privateCopy(path: string): { path: string; name: string } {
  const name = `p${process.pid}x${process.hrtime.bigint() % 100000n}`;
  const copy = join(scratchFolder(), name);
  copyFileSync(path, copy);
  return { path: copy, name };
}

/** Resolves once the process has printed a match, on either stream. */
export function printed(child: ChildProcess, pattern: RegExp): Promise<RegExpExecArray> {
  return new Promise((resolve, reject) => {
    let text = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream?.on('data', (data) => {
        const match = pattern.exec((text += String(data)));
        if (match) resolve(match);
      });
    }
    child.on('error', reject).on('exit', () => reject(new Error(`It exited after: ${text}`)));
  });
}

export const freePort = async () => (await freePorts(1))[0]!;

const statusOf = (pid: number | string) =>
  attempt(() => readFileSync(`/proc/${pid}/status`, 'utf8')) ?? '';

export function stateOf(pid: number): 'gone' | 'traced' | 'stopped' | 'running' {
  const status = statusOf(pid);
  if (!status || /^State:\s+[ZX]/m.test(status)) return 'gone';
  if (!/^TracerPid:\s+0$/m.test(status)) return 'traced';
  return /^State:\s+T/m.test(status) ? 'stopped' : 'running';
}

export function childNamed(parent: number, name: string): number {
  const isIt = (pid: string) =>
    statusOf(pid).startsWith(`Name:\t${name}\n`) && statusOf(pid).includes(`\nPPid:\t${parent}\n`);
  const pid = readdirSync('/proc').find(isIt);
  if (!pid) throw new Error(`Process ${parent} has no child named ${name}`);
  return Number(pid);
}
