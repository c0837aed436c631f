import { statSync, truncateSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { functionsFrom, reportOf, runGdb, withCore } from '../../e2e/support/backtraces';
import { compile } from '../../e2e/support/compile';
import { makeCore, makeGcore, makeQemuCore } from '../../e2e/support/cores';
import { realMpxCore } from '../../e2e/support/mpx';
import { hex, hexOfBytes } from '../binary/hex';
import { readString } from '../binary/words';
import { ElfFile } from '../elf/elf-file';
import { CoreDump } from './core-dump';

const program = () => compile('crashes/crash.c');
const printed = (output: string) => [...output.matchAll(/^\$\d+ = (.*)/gm)].map((m) => m[1]);

describe.each([
  ['the kernel', makeCore],
  ['gcore', makeGcore],
])('a core from %s', (_, make) => {
  test("has gdb's registers, in an outer frame too", () => {
    const core = make(program(), { args: ['failed_assert'] });
    const names = ['rax', 'rbx', 'rbp', 'rsp', 'r12', 'rip', 'eflags', 'fs_base', 'mxcsr', 'fctrl'];
    const prints = [...names, 'xmm0.uint128', 'xmm1.uint128'].map((name) => `p/x $${name}`);
    const expected = printed(runGdb(program(), core, [...prints, 'frame 4', ...prints]));
    const actual = withCore(core, {}, (dump) =>
      [0, 4].flatMap((index) => {
        const registers = dump.registers(0, index);
        const value = (name: string) => registers.find((each) => each.name.match(name))!.value!;
        const low = (name: string) => hex(BigInt.asUintN(128, BigInt(value(name))));
        return [...names.map(value), low('mm0$'), low('mm1$')];
      }),
    );
    expect(actual).toEqual(expected);
  });

  test('takes from mapped files the memory that it left out', () => {
    const core = make(program(), { args: ['past_end'] });
    const [listing = ''] = printed(runGdb(program(), core, ['p/x *(char (*)[32]) main']));
    const code = [...listing.matchAll(/0x\w+/g)].map(([byte]) => Number(byte));
    withCore(core, {}, (dump) => {
      const main = dump.frame(0, 0).program.addressOfSymbol('main')!;
      expect(hexOfBytes(dump.memory.read(main, 32))).toBe(hexOfBytes(Uint8Array.from(code)));
      const data = dump.mappings().find(({ path }) => path?.endsWith('short.dat'))!;
      expect(readString(dump.memory, BigInt(data.start))).toBe('mapped text');
      expect(dump.memory.read(0n, 8)).toHaveLength(0);
    });
  });

  test('gives the whole command line, beyond the 80 characters of its note', () => {
    const long = 'x'.repeat(200);
    const core = make(program(), { args: ['divide', "it's two", '', long] });
    expect(reportOf(core).commandLine).toBe(`${program()} divide 'it'\\''s two' '' ${long}`);
  });
});

test('a read across mappings stops at the first hole', () => {
  withCore(makeCore(program(), { args: ['divide'] }), {}, (dump) => {
    const sp = dump.frame(0, 0).cfa!;
    const stack = dump.mappings().find(({ end }) => BigInt(end) > sp)!;
    const size = Number(BigInt(stack.end) - BigInt(stack.start));
    expect(dump.memory.read(BigInt(stack.start), size)).toHaveLength(size);
    expect(dump.memory.read(BigInt(stack.start) - 1n, 2 ** 40)).toHaveLength(0);
  });
});

test('a vector register is put together from its pieces in the XSAVE area', () => {
  const core = makeCore(compile('crashes/vectors.c'));
  const registers = withCore(core, {}, (dump) => dump.registers(0, 0));
  const loaded = registers.filter(({ name }) => /^[xyz]mm(1|17)$/.test(name));
  expect(loaded).not.toEqual([]);
  for (const { size, value } of loaded) {
    const bytes = Uint8Array.from({ length: size }, (_, i) => size - 1 - i);
    expect(value).toBe(`0x${hexOfBytes(bytes)}`);
  }
});

test("MPX bounds from the XSAVE area equal gdb's", () => {
  const { program: mpx, core } = realMpxCore();
  const prints = [0, 1, 2, 3].flatMap((i) => [`p/x $bnd${i}.lbound`, `p/x $bnd${i}.ubound`]);
  const [thread] = reportOf(core, { program: mpx }).threads;
  expect(thread!.bounds!.flatMap(({ lower, upper }) => [lower, upper])).toEqual(
    printed(runGdb(mpx, core, prints)),
  );
  expect(thread!.frames).toMatchObject([{ function: 'main' }]);
  expect(reportOf(core).warnings).toEqual([expect.stringMatching(/does not name its program/)]);
});

describe('a truncated core', () => {
  function cut(core: string, size: number) {
    const missing = statSync(core).size - size;
    truncateSync(core, size);
    return missing.toLocaleString('en-US');
  }

  // qemu-user lays a core out as the kernel does, and does so wherever the kernel's cores go.
  test('keeps its signal and innermost frame, and says how much is missing', () => {
    const linked = compile('crashes/crash.c', { flags: ['-static'] });
    const core = makeQemuCore('qemu-x86_64', linked, { args: ['null_pointer'] });
    const missing = cut(core, 8192);
    const report = reportOf(core, { program: linked });
    expect(report.warnings).toEqual([expect.stringContaining(`truncated: ${missing} of its`)]);
    expect(report.signal?.name).toBe('SIGSEGV');
    expect(functionsFrom('crash.c', report)).toEqual(['store', 'update']);
    expect(report.threads[0]!.end.reason).toBe('unreadable');
  });

  test('does not pass off the initial value of a lost variable as its last', () => {
    const linked = compile('crashes/crash.c', { flags: ['-static'] });
    const core = makeQemuCore('qemu-x86_64', linked, { args: ['null_pointer'] });
    const { address } = ElfFile.open(linked).section('.data')!;
    const readable = () => withCore(core, { program: linked }, (d) => d.memory.read(address, 4));
    expect(readable()).toHaveLength(4);
    cut(core, 8192);
    expect(readable()).toHaveLength(0);
  });

  test('from gcore, which writes registers last, says that they are lost', () => {
    const core = makeGcore(program(), { args: ['divide'] });
    cut(core, 100_000);
    const { threads, warnings } = reportOf(core);
    expect(threads).toEqual([]);
    expect(warnings[0]).toMatch(/truncated.*no stacks/);
  });
});

test('a program is not taken for a core', () => {
  expect(() => CoreDump.open(program())).toThrow(/is a program, not a core dump/);
});
