import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, readdirSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { builtOnce, projectRoot } from './compile';
import { BOARDS, type Board, type BoardName, firmwareSource } from './firmware';

const folder = firmwareSource('vendor');
export const NANO = '--specs=nano.specs';

/** Builds sources of fixtures/cortex-m/vendor as a vendor's project does: with newlib, and aliases. */
export function buildVendorFirmware(board: BoardName, sources: string[], flags: string[] = []) {
  const hash = createHash('sha256').update(JSON.stringify([projectRoot, board, sources, flags]));
  for (const name of readdirSync(folder)) hash.update(readFileSync(join(folder, name)));
  const cache = join(projectRoot, 'node_modules/.cache/fixtures', hash.digest('hex').slice(0, 12));
  const origins = '-Wl,--defsym=flash_origin=0x10000000,--defsym=ram_origin=0x38000000';
  return builtOnce(join(cache, `${parse(sources[0]!).name}.elf`), (path) => {
    const args = [...BOARDS[board].flags, '-g', '-O2', '-nostartfiles', '--specs=nosys.specs'];
    args.push(
      ...(board === 'm33' && !flags.join().includes('flash_origin') ? [origins] : []),
      ...flags,
      '-T',
      join(folder, 'link.ld'),
    );
    args.push(...[...sources, 'startup.S'].map((name) => resolve(folder, name)), '-o', path);
    execFileSync('arm-none-eabi-gcc', args, { stdio: 'pipe' });
  });
}

/** Runs printing.c from reset into Default_Handler. */
export async function runToDefaultHandler(board: Board, way: 'bad-string' | 'interrupt') {
  await board.talk((ask) => ask(`qRcmd,${Buffer.from('system_reset').toString('hex')}`));
  await board.poke(board.addressOf('choice'), Number(way === 'interrupt'));
  await board.runTo('Default_Handler');
}
