import { execFile } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { UserError, messageOf } from '../../app/errors';
import type { CoreTarget } from '../../app/model/target';
import { compileDemo } from './demo';
import { findOnPath } from './search-path';

type Builder = (assets: string, userData: string, signal: AbortSignal) => Promise<CoreTarget>;

const run = promisify(execFile);
const RUN_LIMIT_MS = 60_000;

export const MPX_DEMO_FLAGS = [
  ...['-static', '-no-pie', '-fno-pie', '-nostdlib'],
  ...['-ffreestanding', '-fno-stack-protector'],
];

/** gdb saves the core and then kills the program, so the kernel's `core_pattern` plays no part. */
const buildCoreDemo: Builder = async (assets, userData, signal) => {
  const gdb = ['gdb', 'gdb-multiarch'].map(findOnPath).find(Boolean);
  if (!gdb) throw new UserError('This demo needs gdb, to save the core dump. Install gdb.');
  const { program, file } = await compileDemo(
    assets,
    userData,
    ['billing.c'],
    ['-pthread'],
    signal,
  );
  const core = `${program}.core`;
  rmSync(core, { force: true });
  const commands = ['set startup-with-shell off', 'run', 'generate-core-file billing.core', 'kill'];
  const args = ['-nx', '-batch', ...commands.flatMap((line) => ['-ex', line]), './billing'];
  const said = await run(gdb, args, { cwd: dirname(program), signal, timeout: RUN_LIMIT_MS }).then(
    ({ stderr }) => stderr,
    messageOf,
  );
  if (existsSync(core)) return { kind: 'core', core, program };
  throw new UserError(
    /ptrace|not permitted/.test(said)
      ? 'The system does not let gdb run the demo. In a container, allow ptrace (--cap-add=SYS_PTRACE).'
      : `The demo left no core dump (${said.trim().split('\n').pop()}). Delete ${file} to get a fresh copy.`,
  );
};

/** The program writes its own core, so it needs neither MPX nor the kernel's help. */
const buildMpxDemo: Builder = async (assets, userData, signal) => {
  if (process.platform !== 'linux' || process.arch !== 'x64')
    throw new UserError('The MPX demo is an x86-64 Linux program. Try it on such a machine.');
  const sources = ['sensor.c', 'mpx-model.h'];
  const { program, file } = await compileDemo(assets, userData, sources, MPX_DEMO_FLAGS, signal);
  const options = { encoding: 'buffer', signal, timeout: RUN_LIMIT_MS } as const;
  const { stdout } = await run(program, [], options).catch(() => {
    throw new UserError(`The demo broke no bounds. Delete ${file} to get a fresh copy.`);
  });
  writeFileSync(`${program}.core`, stdout);
  return { kind: 'core', core: `${program}.core`, program };
};

export const CORE_DEMOS = { crash: buildCoreDemo, mpx: buildMpxDemo };
