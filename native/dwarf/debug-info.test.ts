import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { fixture, lineOf } from '../../e2e/support/compile';
import { askGdb, buildValues } from '../../e2e/support/gdb-values';
import { hex } from '../binary/hex';
import { ElfFile } from '../elf/elf-file';
import { SymbolTable } from '../elf/symbols';
import { DebugInfo } from './debug-info';

function open(program: string) {
  const elf = ElfFile.open(program);
  const symbols = SymbolTable.of(elf, '.symtab');
  const sectionsRead: string[] = [];
  const debugInfo = new DebugInfo({
    littleEndian: elf.littleEndian,
    section: (name) => {
      sectionsRead.push(name);
      return elf.sectionSource(name);
    },
    functionSizeAtZero: () => symbols?.at(0n)?.size,
  });
  return { debugInfo, sectionsRead };
}

/** Addresses spread evenly over the functions that have symbols. */
function codeAddresses(program: string, count: number): bigint[] {
  const listing = execFileSync('nm', ['-S', program], { encoding: 'utf8', maxBuffer: 1 << 26 });
  const functions = [...listing.matchAll(/^(\w+) (\w+) [tTW] /gm)].map(([, start, size]) => ({
    start: parseInt(start ?? '', 16),
    size: parseInt(size ?? '', 16),
  }));
  const all = functions.flatMap(({ start, size }) =>
    Array.from({ length: size }, (_, at) => start + at),
  );
  const step = Math.ceil(all.length / count);
  return all.filter((_, index) => index % step === 0).map(BigInt);
}

const baseName = (place: string) => place.replace(/.*\//, '');

/** For each address, `function` for the innermost frame, then `function at file:line` for the rest. */
function callsByAddr2line(program: string, addresses: bigint[]): string[][] {
  const output = execFileSync('addr2line', ['-afi', '-e', program], {
    input: addresses.map(hex).join('\n'),
    encoding: 'utf8',
    maxBuffer: 1 << 26,
  });
  return output
    .split(/^0x.*\n/m)
    .slice(1)
    .map((block) =>
      [...block.matchAll(/(.*)\n(\S*).*\n/g)].map(([, name = '', place = ''], depth) =>
        depth === 0 ? name : `${name} at ${baseName(place)}`,
      ),
    );
}

function expectSameAsTools(program: string, { compareNames = true, count = 3000 } = {}) {
  const addresses = codeAddresses(program, count);
  const { debugInfo } = open(program);
  const described = addresses.filter((address) => debugInfo.sourceFramesAt(address)[0]?.function);
  expect(described.length).toBeGreaterThan(0.8 * addresses.length);

  const labelled = <T>(results: T[], at: bigint[]) =>
    results.map((result, index) => [hex(at[index] ?? 0), result]);
  const lines = addresses.map((address) => {
    const [frame] = debugInfo.sourceFramesAt(address);
    return frame?.line ? baseName(`${frame.file}:${frame.line}`) : '';
  });
  const gdbLines = askGdb<string[]>([program], ['lines', addresses.map(String)]).map(baseName);
  expect(labelled(lines, addresses)).toEqual(labelled(gdbLines, addresses));

  const calls = described.map((address) =>
    debugInfo
      .sourceFramesAt(address)
      .map(({ function: name, file, line }, depth) =>
        depth === 0 ? `${name}` : `${name} at ${baseName(`${file}:${line ?? '?'}`)}`,
      ),
  );
  const compared = (all: string[][]) =>
    labelled(
      compareNames
        ? all
        : all.map((chain) => chain.slice(1).map((call) => call.replace(/.* at /, ''))),
      described,
    );
  expect(compared(calls)).toEqual(compared(callsByAddr2line(program, described)));
}

describe("lines equal gdb's, and functions and inlined calls addr2line's", () => {
  it.each([
    'gcc -O0 -gdwarf-2',
    'gcc -O2 -gdwarf-3',
    'gcc -O2 -gdwarf-4 -ffunction-sections -Wl,--gc-sections',
    'gcc -O2 -gz',
    'clang -O2 -gdwarf-4',
  ])('%s', (command) => expectSameAsTools(buildValues('kinds.c', command)));

  it.each(['g++ -O2', 'clang++ -std=c++17 -O2 -gdwarf-4'])('%s', (command) => {
    // addr2line gives mangled names; the stacks of the unwinder's tests cover the demangled ones.
    expectSameAsTools(buildValues('classes.cpp', command), { compareNames: false });
  });

  it('python3.11d', () => expectSameAsTools('/usr/bin/python3.11d', { count: 1000 }));
});

it.each(['gcc -gdwarf-4', 'gcc -gdwarf-5', 'clang -gdwarf-5'])(
  'gives full paths, %s',
  (command) => {
    const program = buildValues('optimised.c', command);
    const { debugInfo } = open(program);
    const files = codeAddresses(program, 100).flatMap(
      (address) => debugInfo.sourceFramesAt(address)[0]?.file ?? [],
    );
    expect([...new Set(files)]).toEqual([fixture('values/optimised.c')]);
  },
);

it('reads no section until an address is looked up, and then only those for code', () => {
  const program = buildValues('optimised.c', 'gcc -O2');
  const { debugInfo, sectionsRead } = open(program);
  expect(sectionsRead).toEqual([]);
  for (const address of codeAddresses(program, 100)) debugInfo.sourceFramesAt(address);
  expect(sectionsRead).toContain('.debug_line');
  expect(sectionsRead).not.toContain('.debug_loclists');
});

describe.each([4, 5])('firmware with discarded functions, DWARF %i', (version) => {
  it.each(['0', '0x40'])('and real code at %s', (start) => {
    const flags = '-mthumb -mcpu=cortex-m3 -Os -nostdlib -ffunction-sections';
    const linking = `-Wl,--gc-sections,-e,reset,-Ttext=${start}`;
    const program = buildValues(
      'firmware.c',
      `arm-none-eabi-gcc -gdwarf-${version} ${flags} ${linking}`,
    );
    const { debugInfo } = open(program);
    const frames = Array.from({ length: 0x100 }, (_, address) =>
      debugInfo.sourceFramesAt(BigInt(address)),
    ).flat();
    expect([...new Set(frames.map((frame) => frame.function))]).toEqual(['reset', 'helper']);
    const lines = frames.map(({ line = 0 }) => line);
    expect(lines).toContain(lineOf('values/firmware.c', 'In reset'));
    expect(lines).toContain(lineOf('values/firmware.c', 'In helper'));
    expect(Math.min(...lines)).toBeGreaterThan(lineOf('values/firmware.c', 'discarded_short'));
  });
});
