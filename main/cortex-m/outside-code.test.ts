import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import type { FaultReport } from '../../app/fault-report';
import { faultReportAsText } from '../../app/fault-report-text';
import { BootProject } from '../../e2e/support/bootloader';
import { scratchFolder } from '../../e2e/support/compile';
import { Board } from '../../e2e/support/firmware';
import { buildVendorFirmware } from '../../e2e/support/vendor-firmware';
import { Firmware } from '../../native/cortex-m/firmware';
import { readFirmwareFiles } from '../../native/cortex-m/firmware-file';
import { inspectLink, inspectServer } from './inspect';
import { writePacket } from './remote-target';
import { openSnapshot } from './snapshots';

const project = new BootProject();
const [bootloader, application] = [project.path('bootloader.elf'), project.path('application.elf')];
let board: Board;

beforeAll(async () => {
  board = await Board.start('m3', bootloader);
  const image = readFileSync(project.convert('application', 'bin'));
  const { program } = Firmware.of(readFirmwareFiles([application]));
  const loop = program.addressOfSymbol('HardFault_Handler')! + 4n;
  await board.talk(async (ask) => {
    for (const packet of [writePacket(0x8000n, image), `Z0,${loop.toString(16)},2`, 'c'])
      await ask(packet);
  });
});
afterAll(() => board.stop());

async function reportWith(files: string[], save?: string, { address } = board) {
  return (await inspectServer(address, { firmware: readFirmwareFiles(files), save })).report;
}
const names = ({ frames }: FaultReport) =>
  frames.map((frame) => (frame.outsideElf ? 'outside' : (frame.exception ?? frame.function)));

test.each([
  [application, ['HardFault_Handler', 'HardFault', 'outside', 'verify', 'main']],
  [bootloader, ['outside', 'HardFault', 'checksum', 'outside', 'outside', 'outside']],
])("with one file of two, the other's frames are called outside (%#)", async (file, expected) => {
  const whole = await reportWith([bootloader, application]);
  expect(names(whole)).toEqual(['HardFault_Handler', 'HardFault', 'checksum', 'verify', 'main']);
  const path = join(scratchFolder(), 'outside.core');
  const report = await reportWith([file], path);
  expect(names(report)).toEqual(expected);
  expect(report.frames.slice(0, 5).map(({ pc }) => pc)).toEqual(whole.frames.map(({ pc }) => pc));
  expect(report).toMatchObject({ summary: whole.summary, registers: whole.registers });
  expect(report.warnings).toEqual([
    expect.stringMatching(/outside the ELF files.*add that ELF file/),
  ]);
  expect(faultReportAsText(report)).not.toMatch(/overwritten|not code/);
  const snapshot = openSnapshot(path);
  expect(await inspectLink(snapshot.link, snapshot)).toEqual(report);
  snapshot.close();
});

test("a bootloader's jump to where no application is, is not blamed on the stack", async () => {
  await board.talk((ask) => ask(`qRcmd,${Buffer.from('system_reset').toString('hex')}`));
  // The application's table sends the fault back to the bootloader's handler.
  await board.poke(0x8004n, 0x6000_0001);
  await board.poke(0x800cn, Number(board.addressOf('HardFault_Handler')) + 1);
  await board.runTo('HardFault_Handler');
  const report = await reportWith([bootloader]);
  expect(report.summary).toBe('jump to 0x60000000, which is not code');
  expect(names(report).slice(0, 3)).toEqual(['HardFault_Handler', 'HardFault', 'outside']);
  expect(faultReportAsText(report)).not.toContain('overwritten');
});

test('a stack goes from Secure code to Non-secure code and back, each in a file of its own', async () => {
  const secure = buildVendorFirmware(
    'm33',
    ['secure.c'],
    ['-mcmse', '-Wl,--section-start=.gnu.sgstubs=0x10010000'],
  );
  const origins = '-Wl,--defsym=flash_origin=0x28200000,--defsym=ram_origin=0x28208000';
  const other = buildVendorFirmware('m33', ['non-secure.c'], ['-mfloat-abi=soft', origins]);
  const binary = join(scratchFolder(), 'non-secure.bin');
  execFileSync('arm-none-eabi-objcopy', ['-O', 'binary', other, binary]);
  const m33 = await Board.start('m33', secure);
  onTestFinished(() => m33.stop());
  // Until the firmware gives that RAM away, it is reached through its Secure alias.
  await m33.talk((ask) => ask(writePacket(0x3820_0000n, readFileSync(binary))));
  await m33.runTo('Default_Handler');

  const [inner, outer] = [
    ['Default_Handler', 'HardFault', 'read_key'],
    ['<called from Secure code>', '__gnu_cmse_nonsecure_call', 'start', 'main'],
  ];
  const whole = await reportWith([secure, other], undefined, m33);
  expect(names(whole)).toEqual([...inner, 'sign', 'serve', ...outer]);
  expect(whole.warnings).toEqual([]);
  for (const file of [secure, other]) {
    const { frames, warnings } = await reportWith([file], undefined, m33);
    expect(frames.slice(0, 7).map(({ pc }) => pc)).toEqual(
      whole.frames.slice(0, 7).map(({ pc }) => pc),
    );
    expect(warnings).toEqual([expect.stringContaining('outside the ELF files')]);
  }
});
