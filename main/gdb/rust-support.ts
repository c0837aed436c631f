import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findOnPath, isExecutableFile } from '../targets/search-path';
import type { MiConnection } from './mi/connection';
import { cli, cliWord } from './mi/quoting';

const PRINTERS = 'gdb_load_rust_pretty_printers.py';

const prepared = new WeakSet<MiConnection>();

async function findToolchain(): Promise<{ sysroot: string; commit?: string } | undefined> {
  const rustc = findOnPath('rustc') ?? [join(homedir(), '.cargo/bin/rustc')].find(isExecutableFile);
  if (!rustc) return undefined;
  // A rust-toolchain file in the working directory could name any program as the compiler.
  const options = { cwd: '/', timeout: 3000 };
  const ask = async (flag: string) => (await promisify(execFile)(rustc, [flag], options)).stdout;
  const [sysroot, version] = await Promise.all([ask('--print=sysroot'), ask('-vV')]);
  return { sysroot: sysroot.trim(), commit: /^commit-hash: (\w+)/m.exec(version)?.[1] };
}

/** Does what rust-gdb does, for a program that asks for Rust's printers and did not get them. */
export async function addRustSupport(gdb: MiConnection): Promise<void> {
  const scripts = (await gdb.attempt(cli('info auto-load python-scripts')))?.output ?? '';
  if (prepared.has(gdb) || !new RegExp(`^No +${PRINTERS}`, 'm').test(scripts)) return;
  prepared.add(gdb);
  const toolchain = await findToolchain().catch(() => undefined);
  if (!toolchain) return;
  const library = join(toolchain.sysroot, 'lib/rustlib');
  await gdb.attempt(cli(`source ${join(library, 'etc', PRINTERS)}`));
  const sources = join(library, 'src/rust');
  if (toolchain.commit && existsSync(sources))
    await gdb.attempt(cli(`set substitute-path /rustc/${toolchain.commit} ${cliWord(sources)}`));
}
