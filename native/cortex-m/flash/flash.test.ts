import { execFileSync } from 'node:child_process';
import { readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UserError } from '../../../app/errors';
import { BootProject } from '../../../e2e/support/bootloader';
import { scratchFolder } from '../../../e2e/support/compile';
import { writeIntelHex } from '../../../main/cortex-m/flash-plan';
import { readFirmwareFiles } from '../firmware-file';
import { readFlashContent } from './flash-content';
import { readIntelHex } from './intel-hex';

const project = new BootProject();
const firmware = readFirmwareFiles([
  project.path('application.elf'),
  project.path('bootloader.elf'),
]);
const [hex, bin] = [project.convert('bootloader', 'hex'), project.convert('application', 'bin')];
const contentOf = (...files: string[]) => readFlashContent(firmware, files);

function saved(name: string, content: string | Buffer): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

test('the ELF files give the bytes and the addresses that objcopy does', () => {
  const expected = [
    { address: 0, bytes: readFileSync(project.convert('bootloader', 'bin')) },
    { address: 0x8000, bytes: readFileSync(bin) },
  ];
  for (const files of [[], [hex, bin], [`${bin} @ 0x8000`, project.path('bootloader.elf'), hex]])
    expect(contentOf(...files)).toEqual({ runs: expected, warnings: [] });
});

test('Intel HEX is read as Windows, editors and cat leave it', () => {
  const text = readFileSync(hex, 'latin1').replaceAll('\r', '');
  for (const variant of [
    `\ufeff${text.replaceAll('\n', '\r\n')}\x1a`,
    `\n${text.toLowerCase().replaceAll('\n', ' \n\n')}`,
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    text + text,
  ])
    expect(contentOf(saved('firmware.txt', variant))).toEqual(contentOf(hex));
});

test.each([0xfff0, 0x0800fff0, 0x9000fff0])('objcopy and we agree on HEX at %i', (address) => {
  const runs = [{ address, bytes: readFileSync(bin) }];
  const theirs = join(scratchFolder(), 'theirs.hex');
  const convert = (...args: string[]) => {
    execFileSync('arm-none-eabi-objcopy', ['-O', 'ihex', ...args, theirs]);
    return readIntelHex(readFileSync(theirs), theirs);
  };
  expect(convert('-I', 'binary', `--change-addresses=${address}`, bin)).toEqual(runs);
  expect(convert('-I', 'ihex', saved('ours.hex', writeIntelHex(runs)))).toEqual(runs);
});

test('any run survives being written as HEX, and no altered digit goes unseen', () => {
  const run = fc.record({
    address: fc.integer({ min: 0, max: 0xffffff00 }),
    bytes: fc.uint8Array({ minLength: 1, maxLength: 200 }).map((bytes) => Buffer.from(bytes)),
  });
  fc.assert(
    fc.property(run, fc.nat(), (written, place) => {
      const text = Buffer.from(writeIntelHex([written]));
      expect(readIntelHex(text, '')).toEqual([written]);
      text[place % (text.length - 1)]! ^= 1;
      expect(() => readIntelHex(text, '')).toThrow(UserError);
    }),
  );
});

test('what cannot be flashed is refused with its cause', () => {
  const text = readFileSync(hex, 'latin1');
  const elf = readFileSync(project.path('bootloader.elf'));
  const refusals: [string[], string | RegExp][] = [
    [[saved('a.hex', text.slice(0, text.lastIndexOf(':')))], 'a.hex is cut short'],
    [[saved('a.hex', text.replace('\n:10', '\n:1x'))], /Line 2 of .* is not an Intel HEX record/],
    [[saved('a.hex', '<html>')], /Line 1 of .* is not an Intel HEX record/],
    [[saved('a.bin', '')], 'a.bin is empty'],
    [[saved('a.bin', 'signed image')], 'Add its address, as in a.bin@0x08000000'],
    [[`${saved('a.srec', 'S00600004844521B')}@0`], 'not an ELF, Intel HEX or raw binary file'],
    [[saved('a.elf', elf.subarray(0, 5000))], 'a.elf is cut short'],
    [[`${hex}@0x100`], 'has addresses of its own'],
    [[`${bin}@0xfffffff0`], 'would end past 0xffffffff'],
    [[`${bin}@0x8o00`], '"0x8o00" is not an address'],
    [[hex, `${bin}@0`], 'bootloader.hex and application.bin would both be written at 0x'],
  ];
  for (const [files, message] of refusals) expect(() => contentOf(...files)).toThrow(message);
});

test('a binary from another build is flashed with a warning', () => {
  const bytes = readFileSync(bin);
  bytes[0x60]! ^= 1;
  expect(contentOf(saved('old.bin', bytes)).warnings).toEqual([
    expect.stringContaining('old.bin differs from application.elf at 0x8060'),
  ]);
});

test('one that differs only in its data gets a warning if it is older, and not if it was signed later', () => {
  const bytes = readFileSync(bin);
  bytes[bytes.length - 1]! ^= 1;
  const path = saved('data.bin', bytes);
  expect(contentOf(path).warnings).toEqual([]);
  utimesSync(path, 1, 1);
  expect(contentOf(path).warnings).toEqual([expect.stringContaining('has older data')]);
});
