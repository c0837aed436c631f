import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { SectionFlag } from '../../native/elf/headers';
import { builtOnce, fixture, projectRoot } from './compile';
import { BOARDS, type Board, type BoardName } from './firmware';

const KERNEL = join(projectRoot, 'assets/demo/hardfault');
export const DEATHS = fixture('halts/deaths.c');
export const WAITS = fixture('halts/waits.c');

const FOLDED = ['vApplicationStackOverflowHook', 'vApplicationMallocFailedHook', 'rest'];
export const FOLDED_WITH_NO_SOURCE = [
  ...['-DFOLDED', `-fdebug-prefix-map=${dirname(DEATHS)}=/gone`],
  ...FOLDED.map((name) => `-Wl,--defsym=${name}=Default_Handler`),
];

/** With newlib, and again whenever a source is newer, since that is warned of. */
export function buildHalting(
  source: string,
  level = '-O0',
  board: BoardName = 'm3',
  flags: string[] = [],
): string {
  const inputs = [source, ...readdirSync(KERNEL).map((name) => join(KERNEL, name))];
  const stamps = inputs.map((path) => [path, statSync(path).mtimeMs]);
  const key = createHash('sha256')
    .update(JSON.stringify([stamps, level, board, flags]))
    .digest('hex');
  const output = join(projectRoot, 'node_modules/.cache/fixtures', key.slice(0, 12), 'halts.elf');
  const kernel = source === WAITS ? [] : [join(KERNEL, 'kernel.c')];
  const newlib = ['-nostartfiles', '--specs=nano.specs', '--specs=nosys.specs'];
  return builtOnce(output, (path) =>
    execFileSync(
      'arm-none-eabi-gcc',
      [...BOARDS[board].flags, '-g', '-w', level, '-I', KERNEL, source, ...kernel, ...newlib]
        .concat(...flags, join(KERNEL, 'startup.c'), '-T', join(KERNEL, 'link.ld'))
        .concat('-Wl,--defsym=end=bss_end,--defsym=_fini=main', '-o', path),
      { stdio: 'pipe' },
    ),
  );
}

/** Every jump to itself, or back over a few instructions that do nothing. */
function endlessLoops({ firmware }: Board): bigint[] {
  const code = firmware.sections.find(({ flags }) => flags & SectionFlag.execute)!;
  const bytes = Buffer.from(firmware.constantAt(code.start, code.size, true));
  const loops = [];
  for (let at = 16; at + 2 <= bytes.length; at += 2) {
    const back = 0xe7fe - bytes.readUInt16LE(at);
    if (back < 0 || back > 6) continue;
    const body = Array.from({ length: back }, (_, i) => bytes.readUInt16LE(at - 2 * i - 2));
    if (body.every((half) => [0xbf00, 0x46c0, 0xbf30].includes(half)))
      loops.push(code.start + BigInt(at - 2 * back));
  }
  return loops;
}

/** Resets the board, and runs one of its source's first `enum` until that is in an endless loop. */
export async function runToLoop(board: Board, source: string, choice: string): Promise<void> {
  const names = /enum \{([^}]*)/.exec(readFileSync(source, 'utf8'))![1]!.match(/\w+/g)!;
  if (!names.some((name) => name === choice)) throw new Error(`${source} has no ${choice}`);
  await board.talk((ask) => ask(`qRcmd,${Buffer.from('system_reset').toString('hex')}`));
  await board.poke(
    BigInt(BOARDS[board.name].ram),
    names.findIndex((name) => name === choice),
  );
  const loops = endlessLoops(board).map((address) => `0,${address.toString(16)},2`);
  await board.talk(async (ask) => {
    const packets = [...loops.map((at) => `Z${at}`), 'c', ...loops.map((at) => `z${at}`)];
    for (const packet of packets) await ask(packet);
  });
}
