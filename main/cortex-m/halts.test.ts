import { copyFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import type { HaltReason } from '../../app/fault-report';
import { faultReportAsText, subjectOf } from '../../app/fault-report-text';
import { lineOf, scratchFolder } from '../../e2e/support/compile';
import { Board, type BoardName } from '../../e2e/support/firmware';
import { DEATHS, FOLDED_WITH_NO_SOURCE, buildHalting, runToLoop } from '../../e2e/support/halts';

const HEALTHY = [
  'IDLE',
  'SLEEP',
  'CRITICAL',
  'CHIP_SELECT',
  'AFTER_ASSERT',
  'BUSY_HANDLER',
  'EXIT',
];

interface Death {
  halt: Partial<HaltReason>;
  /** The user's frame: its function, and a part of its line. */
  at: [string, string?];
  exception?: string;
}

function assertion(host: string, expression: string | undefined, text = expression!): Death {
  const line = lineOf(DEATHS, text);
  const said = `Assertion failed: ${expression ? `${expression}, ` : ''}at deaths.c:${line}`;
  const halt = { kind: 'assertion', text: said, file: DEATHS, line, task: 'worker' } as const;
  return { halt: { ...halt, expression }, at: [host, text] };
}

const PANIC: Death = {
  halt: { kind: 'panic', text: 'Panic: stalled at -300 rpm, at motor.rs:41', file: 'src/motor.rs' },
  at: ['panic_about', '// the panic'],
};

const DEATHS_BY_CHOICE: Record<string, Death> = {
  ASSERT_FIRST: assertion('check', 'count < 4'),
  ASSERT_SECOND: assertion('check', 'speed > 0 && speed <= 100'),
  ASSERT_THIRD: assertion('check', 'mode != 7'),
  AEABI: assertion('worker', 'ready', '"ready"'),
  VENDOR: assertion('macros', 'which != VENDOR'),
  FILE_LINE: assertion('macros', 'which != FILE_LINE'),
  LINE_FILE: { ...assertion('macros', 'which != LINE_FILE'), exception: 'HardFault' },
  INLINE: assertion('macros', "which != INLINE && sink != ')'", 'which != INLINE'),
  BREAKPOINT: { ...assertion('macros', 'which != BREAKPOINT'), exception: 'HardFault' },
  OWN_MACRO: assertion('macros', 'which != OWN_MACRO'),
  OTHER_TASK: assertion('worker', undefined, 'case OTHER_TASK'),
  OVERFLOW: {
    halt: { kind: 'stack-overflow', text: 'Stack overflow: task worker', task: 'worker' },
    at: ['interrupt'],
  },
  MALLOC: {
    halt: {
      kind: 'out-of-memory',
      text: 'Out of memory: pvPortMalloc failed, with 1,200 B of the heap free',
    },
    at: ['worker', 'case MALLOC'],
  },
  INTERRUPT: {
    halt: { kind: 'unhandled-interrupt', text: 'Unhandled interrupt: IRQ 5', exceptionNumber: 21 },
    at: ['interrupt'],
  },
  EMPTY_HANDLER: { halt: { text: 'Unhandled interrupt: IRQ 1' }, at: ['interrupt'] },
  ABORT: {
    halt: { kind: 'abort', text: 'Aborted: the firmware called abort()' },
    at: ['worker', 'case ABORT'],
  },
  PURE_VIRTUAL: { halt: { text: 'Aborted: a pure virtual call' }, at: ['worker', 'case PURE'] },
  OUT_OF_RANGE: {
    halt: { text: 'Aborted: the C++ library raised std::out_of_range' },
    at: ['worker', 'case OUT_OF_RANGE'],
  },
  PANIC_PIECES: PANIC,
  PANIC_TEMPLATE: PANIC,
};

describe.each<[BoardName, string]>([
  ['m3', '-O0'],
  ['m4f', '-O2'],
  ['m0', '-Os'],
])('on the %s at %s', (name, level) => {
  let board: Board;
  beforeAll(async () => void (board = await Board.start(name, buildHalting(DEATHS, level, name))));
  afterAll(() => board.stop());
  const reportOn = async (choice: string) => {
    await runToLoop(board, DEATHS, choice);
    return (await board.inspect()).report;
  };

  test.each(Object.entries(DEATHS_BY_CHOICE))('%s is told', async (choice, death) => {
    const report = await reportOn(choice);
    expect(report.halt).toMatchObject(death.halt);
    expect(report.exception).toBe(death.exception ?? null);
    const [host, text] = death.at;
    const line = text && { line: lineOf(DEATHS, text) };
    expect(subjectOf(report).frame).toMatchObject({ function: host, ...line });
    expect(faultReportAsText(report).split('\n')[0]).toBe(death.halt.text);
  });

  test('a call that several tests share is not put down to one of them', async () => {
    const [first, second] = ['1', '0'].map((value) => lineOf(DEATHS, `${value}) Error_Handler`));
    const doubt = ` The tests at deaths.c:${first} and deaths.c:${second} all lead to this one call, so the line shown may be the wrong one.`;
    expect((await reportOn('ERROR_HANDLER')).halt).toMatchObject({
      text: 'Aborted: the firmware called Error_Handler()',
      evidence: `Error_Handler was called.${level === '-O0' ? '' : doubt}`,
    });
  });

  test.each(HEALTHY)('%s is healthy', async (choice) => {
    const { halt, exception } = await reportOn(choice);
    expect({ halt, exception }).toEqual({ exception: null });
  });

  test("a fault's handler that aborts leaves the fault as the cause", async () => {
    const { halt, exception } = await reportOn('DYING_HANDLER');
    expect({ halt, exception }).toEqual({ exception: 'HardFault' });
  });
});

test('a source that is newer than the firmware is quoted with a warning', async () => {
  const elf = join(scratchFolder(), 'old.elf');
  copyFileSync(buildHalting(DEATHS), elf);
  utimesSync(elf, 1, 1);
  const board = await Board.start('m3', elf);
  onTestFinished(() => board.stop());
  await runToLoop(board, DEATHS, 'INLINE');
  expect((await board.inspect()).report.halt).toMatchObject({
    ...DEATHS_BY_CHOICE.INLINE!.halt,
    evidence: expect.stringContaining('newer than the firmware') as string,
  });
});

test('with no source, configASSERT is told by its code, and hooks that share code by their calls', async () => {
  const board = await Board.start('m3', buildHalting(DEATHS, '-O1', 'm3', FOLDED_WITH_NO_SOURCE));
  onTestFinished(() => board.stop());
  const textOf = async (choice: string) => {
    await runToLoop(board, DEATHS, choice);
    return (await board.inspect()).report.halt?.text;
  };
  expect(await textOf('INLINE')).toBe(
    `Assertion failed: at deaths.c:${lineOf(DEATHS, 'which != INLINE')}`,
  );
  expect(await textOf('CRITICAL')).toBeUndefined();
  expect(await textOf('AFTER_ASSERT')).toBeUndefined();
  expect(await textOf('OVERFLOW')).toBe('Stack overflow: task worker');
  expect(await textOf('MALLOC')).toMatch(/^Out of memory/);
  expect(await textOf('INTERRUPT')).toBe('Unhandled interrupt: IRQ 5');
});
