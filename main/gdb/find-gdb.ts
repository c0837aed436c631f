import { execFile } from 'node:child_process';
import { UserError } from '../../app/errors';
import { expandHome } from '../targets/home-paths';
import { findOnPath, isExecutableFile } from '../targets/search-path';

interface Architecture {
  /** As gdb's `set architecture` takes it. */
  name: string;
  /** Node's names for the machines whose plain gdb serves it. */
  hosts: string[];
  toolchains: string[];
}

/** By ELF machine number. */
const ARCHITECTURES: Record<number, Architecture> = {
  3: { name: 'i386', hosts: ['ia32', 'x64'], toolchains: ['i686-linux-gnu', 'x86_64-linux-gnu'] },
  8: {
    name: 'mips',
    hosts: ['mips', 'mipsel'],
    toolchains: ['mips-linux-gnu', 'mipsel-linux-gnu'],
  },
  20: {
    name: 'powerpc:common',
    hosts: ['ppc', 'ppc64'],
    toolchains: ['powerpc-linux-gnu', 'powerpc-eabi'],
  },
  21: { name: 'powerpc:common64', hosts: ['ppc64'], toolchains: ['powerpc64le-linux-gnu'] },
  22: { name: 's390:64-bit', hosts: ['s390x'], toolchains: ['s390x-linux-gnu'] },
  40: {
    name: 'arm',
    hosts: ['arm', 'arm64'],
    toolchains: ['arm-none-eabi', 'arm-zephyr-eabi', 'arm-linux-gnueabihf'],
  },
  62: { name: 'i386:x86-64', hosts: ['x64'], toolchains: ['x86_64-linux-gnu', 'x86_64-elf'] },
  83: { name: 'avr', hosts: [], toolchains: ['avr'] },
  94: { name: 'xtensa', hosts: [], toolchains: ['xtensa-esp32-elf', 'xtensa-esp-elf'] },
  105: { name: 'MSP430', hosts: [], toolchains: ['msp430-elf'] },
  183: { name: 'aarch64', hosts: ['arm64'], toolchains: ['aarch64-linux-gnu', 'aarch64-none-elf'] },
  243: {
    name: 'riscv',
    hosts: ['riscv64'],
    toolchains: [
      'riscv64-unknown-elf',
      'riscv32-unknown-elf',
      'riscv32-esp-elf',
      'riscv64-linux-gnu',
    ],
  },
};

export function runsHere(machine: number): boolean {
  return ARCHITECTURES[machine]?.hosts.includes(process.arch) ?? false;
}

function supports(gdb: string, architecture: string): Promise<boolean> {
  const args = ['-nx', '-batch', '-ex', `set architecture ${architecture}`];
  return new Promise((resolve) =>
    execFile(gdb, args, { timeout: 10_000 }, (error) => resolve(!error)),
  );
}

/** `machine` is the program's ELF machine number, where there is a program. */
export async function findGdb(
  named: string | undefined,
  machine: number | undefined,
): Promise<string> {
  if (named) {
    const path = named.includes('/') ? expandHome(named) : findOnPath(named);
    if (path && isExecutableFile(path)) return path;
    throw new UserError(
      `There is no gdb at ${named}. Correct the path, or leave it out to have one found.`,
    );
  }
  const architecture = machine === undefined ? undefined : ARCHITECTURES[machine];
  const native = machine !== undefined && runsHere(machine);
  const cross = architecture?.toolchains.map((prefix) => `${prefix}-gdb`) ?? [];
  for (const name of native ? ['gdb', 'gdb-multiarch'] : [...cross, 'gdb-multiarch', 'gdb']) {
    const path = findOnPath(name);
    // Some distributions build their plain gdb for every architecture.
    const mustAsk = name === 'gdb' && architecture && !native;
    if (path && (!mustAsk || (await supports(path, architecture.name)))) return path;
  }
  throw new UserError(
    architecture && !native
      ? `No gdb for ${architecture.name} was found. Install gdb-multiarch or ${cross[0]}, or name one with --gdb.`
      : 'gdb was not found. Install it (on Debian and Ubuntu: sudo apt install gdb), or name one with --gdb.',
  );
}
