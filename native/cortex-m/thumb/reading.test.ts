import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../../e2e/support/compile';
import { Board, type BoardName } from '../../../e2e/support/firmware';
import { stepThrough, wrongStacks } from '../../../e2e/support/stepped-stacks';
import { buildVendorFirmware } from '../../../e2e/support/vendor-firmware';
import { Firmware } from '../firmware';
import { readFirmwareFiles } from '../firmware-file';
import { Code } from './code';
import { Paths } from './paths';
import { State } from './state';

/** These take a few seconds each, and are for a change to the reader. */
const isThorough = !!process.env.FAULTLINE_STOPS;
const BOARDS: BoardName[] = isThorough ? ['m0', 'm3', 'm4f', 'm33'] : ['m0', 'm4f'];

test.each(BOARDS)(
  'on an %s, each instruction of library code gives the calls that were seen',
  async (name) => {
    const flags = isThorough ? ['-DNUMBERS'] : [];
    const board = await Board.start(
      name,
      buildVendorFirmware(name, ['library.c', 'by-hand.S'], flags),
    );
    onTestFinished(() => board.stop());
    const all = await stepThrough(board, 'exercise');
    // ARMv6-M's setjmp keeps r4 to r7 in its buffer for a while, where they are not looked for.
    const moments = all.filter(
      ({ registers }) =>
        name !== 'm0' || board.firmware.symbolAt(registers.get('pc')!)?.name !== 'setjmp',
    );
    expect(moments.length).toBeGreaterThan(300);
    if (isThorough || name === 'm4f') expect(wrongStacks(board.firmware, moments)).toEqual([]);

    const stripped = join(scratchFolder(), 'stripped.elf');
    execFileSync('arm-none-eabi-objcopy', ['--strip-debug', board.elf, stripped]);
    expect(wrongStacks(Firmware.of(readFirmwareFiles([stripped])), moments)).toEqual([]);
  },
);

test('any bytes are read as code within the steps that are allowed', () => {
  const halves = fc.array(fc.oneof(fc.nat(0xffff), fc.integer({ min: 0xb000, max: 0xbfff })), {
    maxLength: 200,
    size: 'max',
  });
  fc.assert(
    fc.property(halves, fc.boolean(), (numbers, readsStack) => {
      const bytes = new Uint8Array(Uint16Array.from(numbers).buffer);
      const code = new Code((at, length) => bytes.subarray(at < 0 ? Infinity : at, at + length));
      const start = { address: 0, state: State.initial(readsStack) };
      expect(new Paths(code, start, { maxSteps: 20_000 }).isComplete).toBe(true);
    }),
  );
});
