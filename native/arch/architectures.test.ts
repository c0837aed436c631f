import { describe, expect, test } from 'vitest';
import {
  functionsFrom,
  gdbBacktraces,
  nativeBacktraces,
  reportOf,
  runGdb,
  withCore,
} from '../../e2e/support/backtraces';
import { compile } from '../../e2e/support/compile';
import { makeQemuCore } from '../../e2e/support/cores';

const NULL_STORE = ['store', 'update', 'descend', 'descend', 'descend', 'descend', 'null_pointer'];

describe.each([
  ['i386', 'i686-linux-gnu'],
  ['aarch64', 'aarch64-linux-gnu'],
  ['arm', 'arm-linux-gnueabihf'],
])('a core of %s from qemu-user', (name, triple) => {
  const sysroot = `/usr/${triple}`;
  function crash(way: string, ...flags: string[]) {
    const program = compile('crashes/crash.c', { compiler: `${triple}-gcc`, flags });
    return { program, core: makeQemuCore(`qemu-${name}`, program, { args: [way], sysroot }) };
  }

  // gdb 13 does not relocate a position-independent program in these cores.
  test("has gdb's frames and registers", () => {
    const { program, core } = crash('null_pointer', '-O2', '-no-pie');
    expect(nativeBacktraces(core, { sysroot })).toEqual(gdbBacktraces(program, core, sysroot));
    const listing = runGdb(program, core, ['info registers'], sysroot);
    const registers = withCore(core, { sysroot }, (dump) => dump.registers(0, 0));
    const general = registers.filter(({ group }) => group === 'general');
    expect(general.length).toBeGreaterThan(9);
    for (const register of general) {
      expect(listing).toMatch(new RegExp(`^${register.name} +${register.value} `, 'm'));
    }
  });

  test('has its libraries found through the link map, and its threads grouped', () => {
    const { program, core } = crash('threads', '-O0');
    const report = reportOf(core, { sysroot });
    expect(report).toMatchObject({ architecture: name, warnings: [] });
    expect(report.commandLine).toBe(`${program} threads`);
    expect(report.modules.map(({ file }) => file)).toContain(`${sysroot}/lib/libc.so.6`);
    expect(functionsFrom('crash.c', report)).toEqual([...NULL_STORE, 'crash_thread']);
    expect(report.threads).toHaveLength(6);
  });

  test.each(['in_handler', 'on_other_stack'])('unwinds through a signal: %s', (way) => {
    const report = reportOf(crash(way, '-O0').core, { sysroot });
    const handler = ['store', 'update', 'on_signal'];
    expect(functionsFrom('crash.c', report)).toEqual([...handler, 'wait_for_signal', way, 'main']);
    expect(report.threads[0]!.frames[handler.length]!.kind).toBe('signal');
  });

  test('shows a failed assertion through a stripped libc', () => {
    const report = reportOf(crash('failed_assert', '-O0').core, { sysroot });
    expect(report.reading?.message).toContain("Assertion `sink == 42' failed");
    expect(functionsFrom('crash.c', report)).toEqual(['failed_assert', 'main']);
  });

  test('shows who called through a null pointer', () => {
    const report = reportOf(crash('null_call', '-O0').core, { sysroot });
    expect(report.reading?.kind).toBe('null-call');
    expect(functionsFrom('crash.c', report)).toEqual(['null_call', 'main']);
  });

  test('with no debug information is unwound by its exception tables', () => {
    const { core } = crash('null_pointer', '-g0', '-funwind-tables', '-static');
    const { frames } = reportOf(core).threads[0]!;
    expect(frames.map((frame) => frame.function)).toEqual([...NULL_STORE.slice(1), 'main']);
    expect(frames.filter(({ guessed }) => guessed)).toEqual([]);
  });

  test('with no tables at all is unwound by guesses, marked as such', () => {
    const flags = ['-g0', '-fno-unwind-tables', '-fno-asynchronous-unwind-tables'];
    const { frames } = reportOf(crash('null_pointer', ...flags).core, { sysroot }).threads[0]!;
    expect(frames.map((frame) => frame.function)).toEqual([...NULL_STORE.slice(1), 'main']);
    expect(frames.slice(1).every(({ guessed }) => guessed)).toBe(true);
  });

  test('refuses another build of the program, though the core has no build id', () => {
    const { core } = crash('null_pointer', '-O0');
    const other = compile('crashes/crash.c', {
      compiler: `${triple}-gcc`,
      flags: ['-O2', '-no-pie'],
    });
    const { warnings } = reportOf(core, { sysroot, program: other });
    expect(warnings).toEqual([expect.stringContaining(`${other} is another build`)]);
  });
});
