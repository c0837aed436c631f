import { execFile } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findOnPath, isExecutableFile } from '../targets/search-path';
import type { MiConnection } from './mi/connection';
import { cli, cliWord } from './mi/quoting';

const PRINTERS = 'gdb_load_rust_pretty_printers.py';

const prepared = new WeakSet<MiConnection>();

interface Toolchain {
  library: string;
  commit?: string;
}

async function askCompiler(rustc: string, rustupHome?: string): Promise<Toolchain | undefined> {
  const env = { RUSTUP_HOME: rustupHome, ...process.env, RUSTUP_AUTO_INSTALL: '0' };
  // A rust-toolchain file in the working directory could name any program as the compiler.
  const options = { cwd: '/', timeout: 3000, env };
  const ask = async (flag: string) => (await promisify(execFile)(rustc, [flag], options)).stdout;
  const [sysroot, version] = await Promise.all([ask('--print=sysroot'), ask('-vV')]);
  const library = join(sysroot.trim(), 'lib/rustlib');
  if (!existsSync(join(library, 'etc', PRINTERS))) return undefined;
  return { library, commit: /^commit-hash: (\w+)/m.exec(version)?.[1] };
}

/** rustup looks for its toolchains in the home folder, which a link or sudo may have led away from. */
function rustupHomeOf(rustc: string): string | undefined {
  const [, parent, dot] = /^(.*\/)(\.?)cargo\/bin\/[^/]+$/.exec(realpathSync(rustc)) ?? [];
  return parent && [`${parent}${dot}rustup`].find(existsSync);
}

async function findToolchain(): Promise<Toolchain | undefined> {
  const compilers = [findOnPath('rustc') ?? [], join(homedir(), '.cargo/bin/rustc')].flat();
  for (const rustc of new Set(compilers.filter(isExecutableFile))) {
    const found = await askCompiler(rustc, rustupHomeOf(rustc)).catch(() => undefined);
    if (found) return found;
  }
  return undefined;
}

/** Does what rust-gdb does, for a program that asks for Rust's printers and did not get them. */
export async function addRustSupport(gdb: MiConnection): Promise<void> {
  const scripts = (await gdb.attempt(cli('info auto-load python-scripts')))?.output ?? '';
  if (prepared.has(gdb) || !new RegExp(`^No +${PRINTERS}`, 'm').test(scripts)) return;
  prepared.add(gdb);
  const toolchain = await findToolchain();
  if (!toolchain) return;
  const { library } = toolchain;
  await gdb.attempt(cli(`source ${join(library, 'etc', PRINTERS)}`));
  const sources = join(library, 'src/rust');
  if (toolchain.commit && existsSync(sources))
    await gdb.attempt(cli(`set substitute-path /rustc/${toolchain.commit} ${cliWord(sources)}`));
}
