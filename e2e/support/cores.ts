import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fixture, scratchFolder } from './compile';

interface Run {
  args?: string[];
  /** The program's working directory, where the core ends up. A new scratch folder by default. */
  folder?: string;
  /** The stack limit, for programs that overflow it. */
  stackKilobytes?: number;
}

/** Builds a Rust fixture so that a panic leaves a core. */
export function compileRust(name: string): string {
  const output = join(scratchFolder(), 'program');
  execFileSync('rustc', ['-g', '-Cpanic=abort', fixture(name), '-o', output]);
  return output;
}

function runWithLimits(command: string[], folder: string, core: string, stackKilobytes = 8192) {
  const script = `ulimit -c ${core}; ulimit -s ${stackKilobytes}; exec "$@"`;
  return spawnSync('sh', ['-c', script, 'sh', ...command], { cwd: folder, encoding: 'utf8' });
}

function findFile(folder: string, pattern: RegExp): string | undefined {
  const name = readdirSync(folder).find((entry) => pattern.test(entry));
  return name && join(folder, name);
}

/** Where cores are piped to a crash service or sent to another folder, none should be provoked. */
function kernelWritesCoresHere(): boolean {
  return /^core[^/]*$/.test(readFileSync('/proc/sys/kernel/core_pattern', 'utf8'));
}

/** Runs the program until a signal kills it. Returns the kernel's core, or failing that gdb's. */
export function makeCore(program: string, run: Run = {}): string {
  const { args = [], folder = scratchFolder(), stackKilobytes } = run;
  if (kernelWritesCoresHere()) {
    const { signal, status, stderr } = runWithLimits(
      [program, ...args],
      folder,
      'unlimited',
      stackKilobytes,
    );
    if (!signal) throw new Error(`${program} did not crash; it exited with ${status}: ${stderr}`);
    const core = findFile(folder, /^core/);
    if (core) return core;
  }
  return makeGcore(program, { ...run, folder });
}

/** Runs the program in gdb, and saves a core at the signal, or at `breakAt` if that is given. */
export function makeGcore(program: string, run: Run & { breakAt?: string } = {}): string {
  const { args = [], folder = scratchFolder(), stackKilobytes, breakAt } = run;
  const core = join(folder, 'core');
  const commands = [
    'handle SIGUSR1 nostop pass',
    ...(breakAt ? [`break ${breakAt}`] : []),
    'run',
    `gcore ${core}`,
  ];
  const gdb = ['gdb', '-nx', '-batch', ...commands.flatMap((command) => ['-ex', command])];
  const result = runWithLimits([...gdb, '--args', program, ...args], folder, '0', stackKilobytes);
  if (!existsSync(core)) throw new Error(`gdb saved no core of ${program}: ${result.stderr}`);
  return core;
}

/** Runs a program of another architecture, whose libraries are under `sysroot`, until it dies. */
export function makeQemuCore(qemu: string, program: string, run: Run & { sysroot?: string } = {}) {
  const { args = [], folder = scratchFolder(), sysroot } = run;
  // The filter keeps the emulator's own core, which follows the guest's, down to its headers.
  const emulate = ['sh', '-c', 'echo 0 >/proc/self/coredump_filter; exec "$@"', 'sh', qemu];
  // Left to itself, an i386 loader would pick the host's 32-bit libc.
  const libraries = sysroot ? ['-L', sysroot, '-E', 'LD_LIBRARY_PATH=/lib'] : [];
  const command = [...emulate, ...libraries, program, ...args];
  const { stderr } = runWithLimits(command, folder, 'unlimited');
  const core = findFile(folder, /^qemu_.*\.core$/);
  if (!core) throw new Error(`${qemu} wrote no core of ${program}: ${stderr}`);
  return core;
}
