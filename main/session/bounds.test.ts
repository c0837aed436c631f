import { type Opened, openCore, openTarget } from '../../e2e/support/machine';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { reportAsText } from '../../app/crash-report-text';
import { scratchFolder } from '../../e2e/support/compile';
import { CoreStub } from '../../e2e/support/core-stub';
import { type MpxCore, realMpxCore, violationCore } from '../../e2e/support/mpx';
import { CoreDump } from '../../native/core/core-dump';
import { decodeBoundCheck } from '../../native/mpx/bound-check';

const real = realMpxCore();
const violations = { 64: violationCore(64), 32: violationCore(32) };

function closing(opened: Opened): Opened {
  onTestFinished(() => opened.session.close());
  return opened;
}

/** The numbers in what gdb 13 prints for each command. */
function gdbSays({ program, core }: MpxCore, commands: string[]): bigint[][] {
  const args = commands.flatMap((command) => ['-ex', 'echo @', '-ex', command]);
  const { stdout } = spawnSync('sh', [
    '-c',
    'gdb -nx -batch "$@" 2>&1',
    'sh',
    program,
    core,
    ...args,
  ]);
  return String(stdout).split('@').slice(1).map(numbersIn);
}

const numbersIn = (text: string) => (text.match(/0x[\da-f]+/g) ?? []).map(BigInt);

async function entryOf({ ask, at }: Opened, expression: string) {
  const { stored, verdict, directoryEntry } = await ask.pointerBounds({ ...at(), expression });
  const fields = stored
    ? [stored.bounds.lower, stored.bounds.upper, stored.pointer, stored.metadata]
    : [directoryEntry!.address];
  return { verdict, numbers: fields.map(BigInt) };
}

test.each(['native', 'gdb'] as const)('with %s, a real core reads as in gdb 13', async (engine) => {
  const opened = closing(await openCore(real, engine));
  const { registers, config, status } = (await opened.ask.mpxState(opened.at()))!;
  const [bnd0, bnd1, raw, cfg, pointer, unbounded, stack] = gdbSays(real, [
    ...['p $bnd0', 'p $bnd1', 'p/x $bnd0raw.ubound_raw', 'p/x $bndcfgu.config.base << 12'],
    ...['&pointer', '&unbounded', '&directory'].map((place) => `show mpx bound ${place}`),
  ]);
  expect(registers.slice(0, 2).map(({ lower, upper }) => [lower, upper].map(BigInt))).toEqual([
    bnd0,
    bnd1,
  ]);
  expect([BigInt(registers[0]!.rawUpper)]).toEqual(raw);
  expect(registers.map(({ covers, unbounded }) => covers ?? unbounded)).toEqual([
    'buffer',
    'buffer, bytes 0 to 3',
    true,
    true,
  ]);
  expect(config).toMatchObject({ enabled: true, preserve: true });
  expect([BigInt(config.directory)]).toEqual(cfg);
  expect(status.error).toBe('none');

  expect(await entryOf(opened, 'pointer')).toEqual({ verdict: 'within', numbers: pointer });
  expect(await entryOf(opened, '&pointer')).toEqual({ verdict: 'within', numbers: pointer });
  expect(await entryOf(opened, 'unbounded')).toEqual({
    verdict: 'empty-entry',
    numbers: unbounded,
  });
  expect(await entryOf(opened, 'directory')).toEqual({
    verdict: 'unreadable-directory',
    numbers: stack,
  });
  await expect(entryOf(opened, 'buffer')).rejects.toThrow('of type int [5]');
  await expect(entryOf(opened, 'pointer + 1')).rejects.toThrow('not kept in memory');
});

describe.each([64, 32] as const)('%i bits', (bits) => {
  const files = violations[bits];

  test('the walk agrees with gdb 13, and tells the cases apart', async () => {
    const opened = closing(await openCore(files, 'native'));
    const verdicts = {
      cursor: 'above',
      label: 'within',
      spare: 'stale',
      legacy: 'empty-entry',
      sample: 'invalid-directory-entry',
    };
    const expected = gdbSays(
      files,
      Object.keys(verdicts).map((name) => `show mpx bound &${name}`),
    );
    for (const [at, [name, verdict]] of Object.entries(verdicts).entries())
      expect(await entryOf(opened, name), name).toEqual({ verdict, numbers: expected[at] });
  });

  test('the report shows a violation, whether or not the kernel names it', () => {
    const contents = readFileSync(files.core);
    const signalCode = contents.indexOf('IGISCORE') + 'IGISCORE'.length + 4 + 8;
    const unnamed = join(scratchFolder(), 'core');
    contents.writeInt32LE(128, signalCode);
    writeFileSync(unnamed, contents);
    for (const [path, code] of [
      [files.core, 'SEGV_BNDERR'],
      [unnamed, 'SI_KERNEL'],
    ]) {
      const core = CoreDump.open(path!, { program: files.program });
      const report = core.report();
      core.close();
      expect(report.signal?.code).toBe(code);
      expect(report.reading?.text).toMatch(
        /1 byte above the upper bound in bnd0, which allows 32 bytes of samples/,
      );
      expect(reportAsText(report)).toMatch(/Bounds: +bnd0 \S+, bnd1 \S+, bnd2 \S+\n/);
    }
  });

  test('a live target takes edits, and calls begin with the bounds asked for', async () => {
    const stub = new CoreStub(bits === 64 ? real : files);
    const { program } = bits === 64 ? real : files;
    const [pointer, array, callee] =
      bits === 64 ? ['pointer', 'buffer', 'reserve(1)'] : ['cursor', 'samples', 'sum_samples(1)'];
    onTestFinished(() => stub.close());
    const opened = closing(
      await openTarget({ kind: 'remote', address: await stub.listen(), program }),
    );
    await opened.until(({ phase }) => phase === 'stopped');
    const { ask, at, session, store } = opened;
    const gdb = async (line: string) => numbersIn(await session.live.engine.commands.run(line));
    const start = stub.symbol(array);
    const bounds = () => [0, 1, 2, 3].map((i) => stub.registers.get(`bnd${i}raw`));

    await ask.setBoundRegister({
      ...at(),
      register: 3,
      lower: `${array} + 1`,
      upper: `(char *) ${array} + 11`,
    });
    expect(bounds()[3]).toBe((start + 4n) | (BigInt.asUintN(bits, ~(start + 11n)) << 64n));
    expect(await gdb('p $bnd3')).toEqual([start + 4n, start + 11n]);

    const [value = 0n] = await gdb(`p/x ${pointer}`);
    const setEntry = async (lower: bigint, upper: bigint) => {
      const fields = { lower: String(lower), upper: String(upper), pointer, metadata: '0x77' };
      await ask.setBoundEntry({ ...at(), expression: pointer, ...fields });
      return (await entryOf(opened, pointer)).verdict;
    };
    expect(await setEntry(0n, -1n)).toBe('unbounded');
    expect(await setEntry(value, value + 2n)).toBe('overhangs');
    expect(await setEntry(value + 1n, value + 9n)).toBe('below');
    expect(await gdb(`show mpx bound &${pointer}`)).toEqual([value + 1n, value + 9n, value, 0x77n]);

    const before = bounds();
    await ask.callFunction({ ...at(), expression: callee, bounds: 'keep' });
    await ask.callFunction({ ...at(), expression: `(int) ${callee}`, bounds: 'reset' });
    expect(stub.boundsAtCalls).toEqual([before, [0n, 0n, 0n, 0n]]);
    expect(store.state.notices.at(-1)?.message).toMatch(/returned (42|0x2a)/);
    expect([bounds(), store.snapshot().breakpoints]).toEqual([before, []]);

    await ask.resetBounds(undefined);
    expect(bounds()).toEqual([0n, 0n, 0n, 0n]);
  });
});

test('bound checks decode in every addressing mode', () => {
  const registers: Record<string, bigint> = {
    rax: 0x1000n,
    rsp: 0x2000n,
    r12: 0x30n,
    r13: 0x4000n,
  };
  const cases: [string, number, bigint][] = [
    ['bndcl %r13, %bnd2', 2, 0x4000n],
    ['bndcu -8(%rax), %bnd1', 1, 0xff8n],
    ['bndcn (%rsp), %bnd3', 3, 0x2000n],
    ['bndcu 0x1234(%r13,%r12,4), %bnd0', 0, 0x52f4n],
    ['bndcu 3(,%rax,8), %bnd0', 0, 0x8003n],
    ['bndcl 0x10(%rip), %bnd0', 0, 0x518n],
  ];
  const [object, code] = [join(scratchFolder(), 'o'), join(scratchFolder(), 'code')];
  const input = [...cases.map(([text]) => text), 'bndmk (%rax), %bnd0', ''].join('\n.balign 16\n');
  execFileSync('as', ['-o', object], { input });
  execFileSync('objcopy', ['-O', 'binary', '-j', '.text', object, code]);
  const decode = (at: number) =>
    decodeBoundCheck(
      readFileSync(code).subarray(at * 16, at * 16 + 15),
      0x500n,
      8,
      (name) => registers[name],
    );
  for (const [at, [text, register, address]] of cases.entries())
    expect(decode(at), text).toEqual({ register, address });
  expect(decode(cases.length)).toBeUndefined();
});
