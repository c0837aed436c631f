import { closeSync, copyFileSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { reportAsMarkdown } from '../../app/crash-report-markdown';
import { reportAsJson, reportAsText } from '../../app/crash-report-text';
import { UserError } from '../../app/errors';
import { withCore } from '../../e2e/support/backtraces';
import { compile, scratchFolder } from '../../e2e/support/compile';
import { makeCore, makeQemuCore } from '../../e2e/support/cores';
import { ElfFile } from '../elf/elf-file';
import { SegmentType } from '../elf/headers';
import type { CoreOptions } from './core-dump';

const RUNS = Number(process.env.FAULTLINE_MUTATIONS ?? 150);

type Range = [offset: number, size: number];

/** Overwrites a few places, with the values that lengths and counts are most likely to trip on. */
function mutations(ranges: Range[]) {
  const place = fc
    .constantFrom(...ranges.filter(([, size]) => size > 0))
    .chain(([offset, size]) => fc.noBias(fc.integer({ min: offset, max: offset + size - 1 })));
  const extreme = fc.constantFrom([0, 0, 0, 0], [255, 255, 255, 127], Array<number>(8).fill(255));
  const bytes = fc.oneof(extreme, fc.array(fc.nat(255), { minLength: 1, maxLength: 2 }));
  return fc.array(fc.tuple(place, bytes), { minLength: 1, maxLength: 12 });
}

/** Every damaged copy of `victim` must end in a report or in a UserError. */
function expectSurvival(victim: string, ranges: Range[], core: string, options: CoreOptions) {
  const original = readFileSync(victim);
  const descriptor = openSync(victim, 'r+');
  const overwrite = (offset: number, bytes: Uint8Array) =>
    writeSync(descriptor, bytes, 0, bytes.length, offset);
  let reports = 0;
  const survives = fc.property(mutations(ranges), (changes) => {
    for (const [offset, bytes] of changes) overwrite(offset, Uint8Array.from(bytes));
    try {
      withCore(core, options, (dump) => {
        const report = dump.report({ variables: true });
        for (const format of [reportAsText, reportAsJson, reportAsMarkdown]) format(report);
        dump.mappings();
        if (report.threads[0]?.frameCount) dump.registers(0, 0);
      });
      reports++;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
    for (const [offset, { length }] of changes) {
      overwrite(offset, original.subarray(offset, offset + length));
    }
  });
  fc.assert(survives, { numRuns: RUNS, endOnFailure: true });
  closeSync(descriptor);
  expect(reports).toBeGreaterThan(RUNS / 2);
}

function rangesOfCore(path: string, options: CoreOptions): Range[] {
  const { segments } = ElfFile.open(path);
  const notes = segments.find(({ type }) => type === SegmentType.note)!;
  const sp = withCore(path, options, (dump) => dump.frame(0, 0).cfa!);
  const stack = segments.findLast(({ address }) => address <= sp)!;
  return [
    [0, 64 + 56 * segments.length],
    [notes.offset, 512],
    [notes.offset, Math.min(notes.fileSize, 2500)],
    [stack.offset + Number(sp - stack.address), 512],
    ...segments.slice(1, 6).map(({ offset, fileSize }): Range => [offset, Math.min(fileSize, 900)]),
  ];
}

function rangesOfProgram(path: string): Range[] {
  const { header, sections, source } = ElfFile.open(path);
  const parsed = sections.filter(({ name }) => /eh_frame|ARM\.ex|debug|sym|plt|dynamic/.test(name));
  return [
    [0, 800],
    [header.sectionTable.offset, source.size - header.sectionTable.offset],
    ...parsed.map(({ offset, size }): Range => [offset, size]),
  ];
}

function privateCopy(program: string): string {
  const copy = join(scratchFolder(), 'crash');
  copyFileSync(program, copy);
  return copy;
}

// A static program keeps libc's large debug file out of the loop.
const linked = () => compile('crashes/crash.c', { flags: ['-O2', '-static'] });

test('a damaged core gives a report or one clear line', () => {
  const core = makeCore(linked(), { args: ['in_handler'] });
  expectSurvival(core, rangesOfCore(core, {}), core, {});
});

test('so does a damaged program', () => {
  const program = privateCopy(linked());
  const core = makeCore(program, { args: ['in_handler'] });
  expectSurvival(program, rangesOfProgram(program), core, { program });
});

test.each(['core', 'program'])('so does a damaged ARM %s', (victim) => {
  const build = { compiler: 'arm-linux-gnueabihf-gcc', flags: ['-O2', '-funwind-tables'] };
  const program = privateCopy(compile('crashes/crash.c', build));
  const options = { program, sysroot: '/usr/arm-linux-gnueabihf' };
  const core = makeQemuCore('qemu-arm', program, { args: ['failed_assert'], ...options });
  if (victim === 'core') expectSurvival(core, rangesOfCore(core, options), core, options);
  else expectSurvival(program, rangesOfProgram(program), core, options);
});
