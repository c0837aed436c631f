import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { UserError } from '../../app/errors';
import { compile, scratchFolder } from '../../e2e/support/compile';
import { architectureOf } from '../arch/architectures';
import { ElfFile } from './elf-file';
import { pltSymbolAt } from './plt';
import { SymbolTable } from './symbols';

const run = (tool: string, ...args: string[]) => execFileSync(tool, args, { encoding: 'utf8' });
const rows = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((m) => m.slice(1));

describe.each(['', 'i686-linux-gnu-', 'aarch64-linux-gnu-', 'arm-linux-gnueabihf-'])(
  'a program from %sgcc',
  (prefix) => {
    const path = () => compile('crashes/crash.c', { compiler: `${prefix}gcc`, flags: ['-O2'] });

    test('has the sections, segments and build id that readelf shows', () => {
      const file = ElfFile.open(path());
      const listing = run('readelf', '-WSln', path());
      const sections = rows(listing, /\] (\.\S+) +\S+ +(\w+) (\w+) (\w+)/g);
      expect(file.sections.slice(1).map((s) => [s.name, s.address, s.offset, s.size])).toEqual(
        sections.map(([name, address, ...sizes]) => [
          name,
          BigInt(`0x${address}`),
          ...sizes.map((size) => parseInt(size, 16)),
        ]),
      );
      expect(file.segments.map((s) => [s.offset, Number(s.address), s.fileSize])).toEqual(
        rows(listing, /^ +[A-Z_]+ +(0x\w+) (0x\w+) 0x\w+ (0x\w+)/gm).map((row) => row.map(Number)),
      );
      expect(listing).toContain(`Build ID: ${file.buildId}`);
      expect(file.isProgram).toBe(true);
    });

    test('has the functions that nm shows', () => {
      const symbols = SymbolTable.of(ElfFile.open(path()), '.symtab')!;
      const functions = rows(run(`${prefix}nm`, '-S', path()), /^(\w+) (\w+) T ([a-z]\w+)$/gm);
      expect(functions.length).toBeGreaterThan(20);
      for (const [start, size, name] of functions) {
        const address = BigInt(`0x${start}`);
        expect(symbols.named(name!)?.address).toBe(address);
        expect(symbols.at(address + BigInt(`0x${size}`) - 1n)?.name).toBe(name);
      }
    });

    test('has the PLT stubs that objdump shows', () => {
      const file = ElfFile.open(path());
      const listing = run(`${prefix}objdump`, '-d', '-j', '.plt', path());
      const stubs = rows(listing, /^(\w+) <(\w+@plt)>:/gm);
      expect(stubs.length).toBeGreaterThan(10);
      const { plt } = architectureOf(file);
      const named = stubs.map(([at]) => [at, pltSymbolAt(file, BigInt(`0x${at}`) + 4n, plt)?.name]);
      expect(named).toEqual(stubs);
    });
  },
);

test.each(['zlib', 'zlib-gnu', 'zstd'])('a section compressed with %s is unpacked', (method) => {
  const plain = compile('crashes/crash.c');
  const packed = join(scratchFolder(), 'packed');
  run('objcopy', `--compress-debug-sections=${method}`, plain, packed);
  const expected = ElfFile.open(plain).sectionBytes('.debug_info')!;
  const file = ElfFile.open(packed);
  expect(file.section('.debug_info')!.size).toBeLessThan(expected.length);
  expect(file.sectionBytes('.debug_info')).toEqual(expected);
});

test('a compressed section that lies about its size is reported, not allocated', () => {
  const path = join(scratchFolder(), 'liar');
  run('objcopy', '--compress-debug-sections=zlib', compile('crashes/crash.c'), path);
  const bytes = readFileSync(path);
  bytes.writeBigUInt64LE(1n << 30n, ElfFile.open(path).section('.debug_info')!.offset + 8);
  writeFileSync(path, bytes);
  const file = ElfFile.open(path);
  expect(file.sectionBytes('.debug_info')).toBeUndefined();
  expect(file.problems).toEqual([expect.stringMatching(/\.debug_info of .*liar is corrupt/)]);
});

test('a big-endian file is read, though no core of its kind is', () => {
  const path = join(scratchFolder(), 'big.o');
  execFileSync('aarch64-linux-gnu-gcc', ['-mbig-endian', '-xc', '-c', '-o', path, '-'], {
    input: 'int answer = 42;',
  });
  const file = ElfFile.open(path);
  expect(file).toMatchObject({ littleEndian: false, addressSize: 8, type: 'relocatable' });
  expect([...file.sectionBytes('.data')!]).toEqual([0, 0, 0, 42]);
  expect(() => architectureOf(file)).toThrow(/big-endian/);
});

test.each([
  ['', /is empty/],
  ['#!/bin/sh\n', /is not an ELF file/],
  ['\xcf\xfa\xed\xfe\x0c\0\0\x01', /is a Mach-O file.* cannot debug macOS's own programs/],
  ['\xca\xfe\xba\xbe\0\0\0\x02', /is a Mach-O file/],
  ['\xca\xfe\xba\xbe\0\0\0\x3d', /is not an ELF file/],
  ['MZ\x90\0', /is a Windows program/],
  ['\x7fELF\x02\x01', /truncated within its ELF header/],
  ['\x7fELF\x09'.padEnd(64), /is corrupt/],
])('a file that holds %j gets one clear line', (text, message) => {
  const path = join(scratchFolder(), 'file');
  writeFileSync(path, text, 'latin1');
  expect(() => ElfFile.open(path)).toThrow(UserError);
  expect(() => ElfFile.open(path)).toThrow(message);
});

test('a missing path, a folder and a pipe are refused without waiting', () => {
  const folder = scratchFolder();
  run('mkfifo', join(folder, 'pipe'));
  expect(() => ElfFile.open(join(folder, 'absent'))).toThrow(/does not exist/);
  expect(() => ElfFile.open(folder)).toThrow(/is a folder/);
  expect(() => ElfFile.open(join(folder, 'pipe'))).toThrow(/not a regular file/);
});
