import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MPX_DEMO_FLAGS } from '../../main/targets/core-demos';
import { compile, scratchFolder } from './compile';

export interface MpxCore {
  program: string;
  core: string;
}

/** The state that real MPX instructions left, under QEMU. */
export function realMpxCore(): MpxCore {
  const program = compile('crashes/mpx-core.c', { flags: ['-static', '-no-pie'] });
  const folder = scratchFolder();
  execFileSync('qemu-x86_64', ['-cpu', 'max', program], { cwd: folder });
  return { program, core: join(folder, 'mpx.core') };
}

/** The demo's bound violation. */
export function violationCore(bits: 32 | 64): MpxCore {
  const flags = [`-m${bits}`, ...MPX_DEMO_FLAGS];
  const program = compile('../../assets/demo/sensor.c', { flags });
  const core = join(scratchFolder(), 'core');
  writeFileSync(core, execFileSync(bits === 32 ? 'qemu-i386' : 'qemu-x86_64', [program]));
  return { program, core };
}

/** The runs of code from the start of `main` to its violation, as a processor would trace them. */
export function branchesOf({ program }: MpxCore): [bigint, bigint][] {
  const script = 'break *main\nrun\nwhile *(int *) $pc != 0x1a0ff2\nx/i $pc\nstepi\nend\nx/i $pc\n';
  const path = join(scratchFolder(), 'steps.gdb');
  writeFileSync(path, script);
  const listing = execFileSync('gdb', ['-nx', '-batch', '-x', path, program], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
  const runs: [bigint, bigint][] = [];
  let hasBranched = true;
  for (const [, address, name] of listing.matchAll(/^=> (0x\w+) .*:\t(\w+)/gm)) {
    if (hasBranched) runs.push([BigInt(address!), BigInt(address!)]);
    runs.at(-1)![1] = BigInt(address!);
    hasBranched = /^(j|call|ret)/.test(name!);
  }
  return runs;
}
