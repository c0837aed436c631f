import { join } from 'node:path';
import { UserError } from '../../app/errors';
import type { ProbeTarget } from '../../app/model/target';
import { compileDemo } from '../targets/demo';
import { findOnPath } from '../targets/search-path';

const FILES = ['weather.c', 'kernel.c', 'startup.c', 'link.ld', 'kernel.h', 'cortex-m.svd'];

/** Firmware with a few tasks, of which one faults as soon as it runs. */
export async function buildFaultDemo(assets: string, userData: string, signal: AbortSignal) {
  const compiler = findOnPath('arm-none-eabi-gcc');
  if (!compiler || !findOnPath('qemu-system-arm')) {
    throw new UserError(
      'The hardfault demo needs a compiler for ARM, and QEMU. On Debian and Ubuntu: sudo apt install gcc-arm-none-eabi qemu-system-arm',
    );
  }
  const copyOf = (name: string) => join(userData, 'demo/hardfault', name);
  const flags = ['-mcpu=cortex-m3', '-nostdlib', '-ffreestanding', '-T', copyOf('link.ld')];
  flags.push(copyOf('kernel.c'), copyOf('startup.c'));
  const sources = FILES.map((name) => `hardfault/${name}`);
  const { program } = await compileDemo(assets, userData, sources, flags, signal, compiler);
  const target: ProbeTarget = {
    kind: 'probe',
    server: 'qemu',
    device: 'mps2-an385',
    mode: 'flash',
    program,
  };
  return { target, svd: copyOf('cortex-m.svd') };
}
