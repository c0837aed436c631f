import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { ReportFrame } from '../../app/crash-report';
import type { FaultReport } from '../../app/fault-report';
import { Board, type BoardName, type Choice, buildFirmware } from '../../e2e/support/firmware';

/** The frames past the fault's boundary, in the form in which the oracle gives them. */
function recovered({ frames, faultFrame = 0 }: FaultReport, expected: Partial<ReportFrame>[]) {
  return frames.slice(faultFrame).map(({ kind, function: name, line, guessed }, at) => ({
    kind,
    guessed,
    function: name,
    line: expected[at]?.line && line,
  }));
}

const names = ({ frames }: Pick<FaultReport, 'frames'>) =>
  frames.map((frame) => frame.exception ?? frame.function);

const CAUSES: [Choice['fault'], string[]][] = [
  ['bus', ['PRECISERR', 'BFARVALID']],
  ['unaligned', ['UNALIGNED']],
  ['divide', ['DIVBYZERO']],
  ['undefined', ['UNDEFINSTR']],
  ['null-call', ['INVSTATE']],
  ['interrupt', ['PRECISERR', 'BFARVALID']],
  ['padded', ['UNDEFINSTR']],
  ['float', ['PRECISERR', 'BFARVALID']],
  ['early', ['PRECISERR', 'BFARVALID']],
];
const M0_READINGS: Partial<Record<string, RegExp>> = {
  bus: /^probably a refused access to 0x30000004$/,
  unaligned: /^probably an unaligned access to 0x2000\w{3}1$/,
  undefined: /^undefined instruction$/,
  'null-call': /^jump through a null pointer$/,
};

/** Each costs a compiler, a QEMU and a gdb, so not every board gets both levels. */
const BUILDS: [BoardName, string][] = [
  ['m0', '-Os'],
  ['m3', '-O0'],
  ['m4f', '-O0'],
  ['m4f', '-Os'],
  ['m33', '-Os'],
];

describe.each(BUILDS)('%s at %s', (name, level) => {
  // ARMv6-M has no instruction that divides, and gdb would step through the library's floats.
  const lacks = name === 'm0' ? ['divide', 'float'] : name === 'm3' ? ['float'] : [];
  const causes = CAUSES.filter(([fault]) => !lacks.includes(fault!));
  const before = new Map<Choice['fault'], Partial<ReportFrame>[]>();
  let board: Board;
  beforeAll(async () => {
    board = await Board.start(name, buildFirmware(name, level));
    const stacks = await board.stacksBefore(causes.map(([fault]) => ({ fault })));
    causes.forEach(([fault], at) => before.set(fault, stacks[at]!));
  });
  afterAll(() => board.stop());

  async function reportAt(symbol: string, choice?: Choice): Promise<FaultReport> {
    await board.runTo(symbol, choice);
    return (await board.inspect()).report;
  }
  function expectStackOf(fault: Choice['fault'], report: FaultReport): void {
    const expected = before.get(fault)!;
    expect(expected.length).toBeGreaterThan(2);
    expect(recovered(report, expected)).toEqual(expected);
    expect(report.end.reason).toBe('outermost');
  }

  test.each(causes)('%s gives the stack from just before it', async (fault, bits) => {
    const report = await reportAt('halt', { fault });
    expectStackOf(fault, report);
    expect(names(report).slice(0, 5)).toEqual([
      'halt',
      'flush_log',
      'report_fault',
      'calls',
      'HardFault',
    ]);
    expect(report).toMatchObject({
      exception: 'HardFault',
      causes: name === 'm0' ? [] : ['FORCED', ...bits],
      faultAddress: name !== 'm0' && bits.includes('BFARVALID') ? '0xf0000004' : undefined,
      stack: fault === 'interrupt' || fault === 'early' ? 'msp' : 'psp',
      pcDoubt: undefined,
      warnings: [],
    });
    if (name === 'm0') expect(report.summary).toMatch(M0_READINGS[fault!] ?? /./);
  });

  test("it works at the handler's entry, and leaves every register and byte as it was", async () => {
    await board.runTo('HardFault_Handler', { fault: 'bus' });
    const state = await board.state();
    expectStackOf('bus', (await board.inspect()).report);
    expect(await board.state()).toEqual(state);
  });

  test('it works in the endless loop of a handler with no unwind table', async () => {
    const report = await reportAt('assembly', { fault: 'bus', handler: 'assembly' });
    expectStackOf('bus', report);
    expect(report.warnings).toEqual([]);
  });

  test.each([
    'bus',
    'interrupt',
    'early',
    ...(lacks.includes('float') ? [] : ['float' as const]),
  ] as const)('it works out where %s came from when the handler has lost lr', async (fault) => {
    const report = await reportAt('halt', { fault, handler: 'loses-lr' });
    expectStackOf(fault, report);
    expect(report.excReturn).toBeUndefined();
    expect(['r4', 'r5'].filter((register) => register in report.registers)).toEqual(['r4']);
    expect(report.warnings).toEqual([expect.stringContaining('lost its EXC_RETURN')]);
  });

  test('a stack overflow is flagged, and its pc is not trusted where it was not saved', async () => {
    const report = await reportAt('halt', { fault: 'overflow' });
    const frames = report.frames.slice(report.faultFrame);
    const calls = [...new Set(frames.map((frame) => frame.function))];
    expect(calls.slice(-3)).toEqual(['recurse', 'run', 'worker']);
    expect(report.summary).toContain('stack overflow');
    expect(report.tasks.filter(({ overflowed }) => overflowed)).toMatchObject([
      { name: 'worker', headroom: 0 },
    ]);
    // ARMv6-M has nothing to stop the stack, so the frame is whole.
    expect(frames.map(({ guessed }) => !!guessed)).toEqual(frames.map(() => name !== 'm0'));
    if (name === 'm0') return;
    expect(report.pcDoubt).toMatch(name === 'm33' ? /reached its limit/ : /stacking error/);
    expect(Object.keys(report.registers)).not.toContain('pc');
  });

  test('a smashed stack gives what is certain, and then guesses', async () => {
    const report = await reportAt('halt', { fault: 'smash' });
    const [top, ...rest] = report.frames.slice(report.faultFrame);
    expect(top).toMatchObject({
      pc: name === 'm0' ? '0x31313130' : '0x41414140',
      guessed: undefined,
    });
    expect(rest.every(({ guessed }) => guessed)).toBe(true);
    expect([rest[0]?.function, rest.at(-1)?.function]).toEqual(['parse', 'worker']);
    expect(report.warnings).toEqual([expect.stringContaining('probably overwritten')]);
  });

  test('the tasks have their states and their stacks, in a fault or not', async () => {
    const report = await reportAt('keep_working', { fault: 'none' });
    expect(report).toMatchObject({ exception: null, causes: [], stack: 'psp', warnings: [] });
    expect(names(report)).toEqual(['keep_working', 'worker']);
    const lines = report.tasks.map(
      (task) =>
        `${task.name} ${task.state} ${task.priority} ${names(task).slice(-2).join('<')} ${task.end.reason}`,
    );
    expect(lines).toEqual([
      'worker running 1 keep_working<worker outermost',
      'idle ready 0 waiter outermost',
      'held suspended 4 wait_for<waiter outermost',
      'queue blocked 2 wait_for<waiter outermost',
      ...[4, 5, 6, 7, 8, 9].map((n) => `t${n} blocked ${2 + (n % 3)} wait_for<waiter outermost`),
    ]);
    expect(
      report.tasks.every(
        ({ headroom = 0, overflowed }) => headroom > 400 && headroom < 768 && !overflowed,
      ),
    ).toBe(true);
  });

  if (name === 'm33') {
    test('it passes the additional context of Secure code', async () => {
      const secure = ['raise_interrupt', 'interrupt_from_non_secure', 'run', 'worker'];
      const vector = await reportAt('halt', { fault: 'secure-vector' });
      expect(vector).toMatchObject({ excReturn: '0xffffffdd', warnings: [] });
      expect(names(vector).slice(5)).toEqual(secure);

      await board.runTo('halt', { fault: 'secure-nested' });
      const state = await board.state();
      const { report } = await board.inspect();
      expect(names(report).slice(5)).toEqual([
        'non_secure_trap',
        'non_secure_handler',
        'IRQ 0',
        ...secure,
      ]);
      expect(report).toMatchObject({ causes: ['FORCED', 'UNDEFINSTR'], warnings: [] });
      expect(await board.state()).toEqual(state);
    });
  }
});

test.each([
  ['objects.cpp', '-O0', 'bus::read<int>'],
  ['objects.cpp', '-Os', 'bus::read<int>'],
  ['blinky.rs', '-O0', 'blinky::Port::read'],
  ['blinky.rs', '-Os', 'blinky::Port::read'],
])('%s at %s gives the stack from just before its fault', async (source, level, innermost) => {
  const board = await Board.start('m3', buildFirmware('m3', level, source));
  try {
    const [expected = []] = await board.stacksBefore([{}]);
    await board.runTo('halt');
    const { report } = await board.inspect();
    const lines = (frames: Partial<ReportFrame>[]) =>
      frames.map(({ line, guessed }) => guessed ?? line);
    expect(expected.length).toBeGreaterThan(2);
    expect(lines(report.frames.slice(report.faultFrame))).toEqual(lines(expected));
    expect(report.frames[report.faultFrame!]?.function).toBe(innermost);
    expect(report).toMatchObject({ stack: 'psp', end: { reason: 'outermost' }, warnings: [] });
  } finally {
    await board.stop();
  }
});
