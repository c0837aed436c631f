import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { program } from '../../e2e/support/live';
import { bytesSource } from '../binary/source';
import { linkingOf } from './dynamic';
import { ElfFile } from './elf-file';
import { SegmentType } from './headers';

const bytesOf = (tags: string) =>
  readFileSync(program('steps.c', `-Wl,--${tags}-new-dtags,-rpath,$ORIGIN:/opt`));
const open = (bytes: Uint8Array) => new ElfFile(bytesSource(bytes), 'program');

it('reads the libraries that a program needs, and where it looks for them', () => {
  const needed = ['libc.so.6'];
  expect(linkingOf(open(bytesOf('enable')))).toEqual({ needed, runpath: '$ORIGIN:/opt' });
  expect(linkingOf(open(bytesOf('disable')))).toEqual({ needed, rpath: '$ORIGIN:/opt' });
});

it('reads any damaged table without failing', () => {
  const whole = bytesOf('enable');
  const { offset, fileSize } = open(whole).segment(SegmentType.dynamic)!;
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(fileSize - 1), fc.nat(255)), { size: 'large' }),
      (changes) => {
        const bytes = Uint8Array.from(whole);
        for (const [at, value] of changes) bytes[offset + at] = value;
        expect(linkingOf(open(bytes)).needed).not.toContain('');
      },
    ),
  );
});
