// A stripped program has no symbol for `main`, but gives its address to the C library.
import { attempt } from '../../../app/errors';
import { hexAddress } from '../../../app/model/machine';
import { ElfFile } from '../../../native/elf/elf-file';
import { withElf } from '../../../native/elf/with-elf';
import type { MiConnection } from '../mi/connection';
import { cli } from '../mi/quoting';

export const LIBC_START = '__libc_start_main';

/** The first argument on x86-64, Arm, RISC-V and AArch64. Another processor's register is void. */
const FIRST_ARGUMENT = ['$rdi + 0', '$r0 & ~1', '$a0 + 0', '$x0 + 0'];
const ON_I386_STACK = 'frame apply level 1 -q output/x $eip ? *(unsigned *) $sp : 0';

export function startsThroughLibc(program: string | undefined): boolean {
  const read = (file: ElfFile) => Buffer.from(file.sectionBytes('.dynstr') ?? []);
  return !!program && !!attempt(() => withElf(ElfFile.open(program), read).includes(LIBC_START));
}

/** For a program that is stopped in `LIBC_START`. */
export async function addressOfMain(gdb: MiConnection): Promise<string | undefined> {
  for (const command of [...FIRST_ARGUMENT.map((value) => `output/x ${value}`), ON_I386_STACK]) {
    const reply = await gdb.attempt(cli(command, ['language c']));
    const address = /0x[\da-f]+/.exec(reply?.output ?? '')?.[0];
    if (address) return BigInt(address) ? hexAddress(BigInt(address)) : undefined;
  }
  return undefined;
}
