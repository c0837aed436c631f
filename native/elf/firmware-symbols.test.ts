import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../e2e/support/compile';
import { Firmware } from '../cortex-m/firmware';
import { readFirmwareFiles } from '../cortex-m/firmware-file';
import { FrameRegisters } from '../unwind/frame';
import { cortexM } from '../cortex-m/architecture';
import { isDefaultHandler } from './firmware-symbols';

const ALIASES = ['NMI_Handler', 'BusFault_Handler', 'WWDG_IRQHandler'];
const inC = (target: string) =>
  ALIASES.map((name) => `void ${name}(void) __attribute__((weak, alias("${target}")));`).join('\n');
const inAssembly = (directive: string) =>
  ALIASES.map((name) => `.weak ${name}\n${directive} ${name}, Default_Handler`).join('\n');
const LOOP = '(void) { for (;;) {} }\n';
const THUMB = '.syntax unified\n.thumb\n.text\n';

test.each([
  [
    'a weak alias in C',
    'Default_Handler',
    'c',
    `void Default_Handler${LOOP}${inC('Default_Handler')}`,
  ],
  ['a static function of any name', 'hang', 'c', `static void hang${LOOP}${inC('hang')}`],
  ['libopencm3', 'blocking_handler', 'c', `void blocking_handler${LOOP}${inC('blocking_handler')}`],
  [
    "a linker script's names, as cortex-m-rt has",
    'DefaultHandler_',
    'c',
    `void DefaultHandler_${LOOP}`,
    ['DefaultHandler', ...ALIASES].map((name) => `-Wl,--defsym=${name}=DefaultHandler_`),
  ],
  [
    'CMSIS, where all are weak',
    'Default_Handler',
    'assembler',
    `${THUMB}.weak Default_Handler\n.type Default_Handler, %function\nDefault_Handler: b .\n.size Default_Handler, 2\n${inAssembly('.set')}\n`,
  ],
  [
    'a local label with no type or size, and a loop within',
    'Default_Handler',
    'assembler',
    `${THUMB}Default_Handler: nop\nInfinite_Loop: b Infinite_Loop\n${inAssembly('.thumb_set')}\n`,
  ],
])('with %s, the handler is %s', (_, name, language, input, flags = []) => {
  const elf = join(scratchFolder(), 'handler.elf');
  const args = ['-g', '-mcpu=cortex-m3', '-nostdlib', '-Ttext=0x100', '-x', language, '-'];
  execFileSync('arm-none-eabi-gcc', [...args, ...flags, '-o', elf], { input, stdio: 'pipe' });
  const firmware = Firmware.of(readFirmwareFiles([elf]));
  const pc = firmware.sections[0]!.end - 2n;
  const frame = { pc, registers: FrameRegisters.of(cortexM), interrupted: true, guessed: false };
  expect(firmware.sites.of(frame, undefined, undefined)).toMatchObject([{ function: name }]);
  expect(isDefaultHandler(firmware.symbolAt(pc))).toBe(true);
});
