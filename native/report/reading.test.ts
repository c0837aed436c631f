import { expect, test } from 'vitest';
import { groupThreads, type CrashReport } from '../../app/crash-report';
import { reportOf } from '../../e2e/support/backtraces';
import { compile, lineOf } from '../../e2e/support/compile';
import { compileRust, makeCore, makeGcore } from '../../e2e/support/cores';

const crash = (way: string, ...flags: string[]) =>
  reportOf(makeCore(compile('crashes/crash.c', { flags }), { args: [way], stackKilobytes: 256 }));

const ownFrame = (report: CrashReport) =>
  report.threads[0]!.frames.find(({ index }) => index === report.ownFrame);

test.each([
  ['null_pointer', 'SIGSEGV', 'null-pointer', /8 bytes past null/, 'store'],
  ['in_library', 'SIGSEGV', 'null-pointer', /accessed 0x0\./, 'in_library'],
  ['in_handler', 'SIGSEGV', 'null-pointer', /handler of an earlier signal/, 'store'],
  ['null_call', 'SIGSEGV', 'null-call', /function pointer was 0/, 'null_call'],
  ['recurse', 'SIGSEGV', 'stack-overflow', /256 kB of stack in [\d,]+ frames/, 'recurse'],
  ['thread_overflow', 'SIGSEGV', 'stack-overflow', /Stack overflow/, 'recurse'],
  ['huge_frame', 'SIGSEGV', 'stack-overflow', /huge local array/, 'huge_frame'],
  ['read_only', 'SIGSEGV', 'read-only-write', /read-only memory at 0x\w+ in .*crash/, 'read_only'],
  ['guard_page', 'SIGSEGV', 'no-access', /guard page/, 'guard_page'],
  ['unmapped', 'SIGSEGV', 'unmapped', /Nothing is mapped/, 'unmapped'],
  ['smash', 'SIGSEGV', 'stack-smashed', /return address was overwritten/, 'smash'],
  ['killed', 'SIGSEGV', 'sent', /sent by process \d+/, 'killed'],
  ['failed_assert', 'SIGABRT', 'assertion', /assertion failed/, 'failed_assert'],
  ['plain_abort', 'SIGABRT', 'abort', /called abort/, 'plain_abort'],
  ['double_free', 'SIGABRT', 'abort', /heap/, 'double_free'],
  ['past_end', 'SIGBUS', 'past-end-of-file', /524,288 of .*short.dat, which has 12/, 'past_end'],
  ['divide', 'SIGFPE', 'arithmetic', /division by zero/, 'divide'],
  ['trap', 'SIGILL', 'trap', /__builtin_trap/, 'trap'],
])('%s is read as %s, %s', (way, signal, kind, text, own) => {
  const report = crash(way);
  expect(report.signal?.name).toBe(signal);
  expect(report.reading?.kind).toBe(kind);
  expect(report.reading?.text).toMatch(text);
  expect(ownFrame(report)?.function).toBe(own);
  expect(report.warnings).toEqual([]);
});

test('an address is given only where the kernel reported one, with its mapping', () => {
  expect(crash('null_pointer').signal).toMatchObject({ code: 'SEGV_MAPERR', address: '0x8' });
  expect(crash('read_only').signal?.mapping).toMatchObject({ permissions: 'r--' });
  expect(crash('killed').signal?.address).toBeUndefined();
  expect(crash('smash').signal?.address).toBeUndefined();
});

test('a smashed stack ends with the reason', () => {
  expect(crash('smash').threads[0]!.end.message).toContain('0x4141414141414141 is not in code');
  expect(crash('smash', '-fstack-protector-all').reading).toMatchObject({
    kind: 'stack-smashed',
    message: expect.stringContaining('stack smashing detected') as string,
  });
});

test("a static program's assertion is quoted, and its libc is not taken for the user's code", () => {
  const report = crash('failed_assert', '-static');
  expect(report.reading?.message).toMatch(/failed_assert: Assertion `sink == 42' failed\.$/);
  expect(ownFrame(report)?.line).toBe(lineOf('crashes/crash.c', 'the assertion'));
});

test('an uncaught exception is named, with its text', () => {
  const report = reportOf(makeCore(compile('crashes/throw.cpp', { flags: ['-O2'] })));
  expect(report.reading?.text).toContain('of type config::ParseError');
  expect(report.reading?.message).toBe('unexpected `}`\x1b[2J');
  expect(ownFrame(report)?.line).toBe(lineOf('crashes/throw.cpp', 'the throw'));
});

test("Rust's panics and stack overflows are told apart, past the frames of its runtime", () => {
  const program = compileRust('crashes/panic.rs');
  const panic = reportOf(makeCore(program));
  expect(panic.reading?.kind).toBe('panic');
  expect(ownFrame(panic)?.function).toBe('panic::inventory::item');
  const overflow = reportOf(makeCore(program, { args: ['deep'], stackKilobytes: 256 }));
  expect(overflow.reading?.kind).toBe('stack-overflow');
});

test('a core of a healthy process gets no reading', () => {
  const core = makeGcore(compile('crashes/crash.c'), { args: ['divide'], breakAt: 'divide' });
  expect(reportOf(core).reading).toBeUndefined();
});

test('threads with one stack are grouped, and the crashing thread is first', () => {
  const report = crash('threads', '-O2');
  const groups = groupThreads(report.threads);
  expect(groups[0]![0].frames.map((frame) => frame.function)).toContain('crash_thread');
  const parked = groups.filter(([{ frames }]) => frames[0]!.function === 'park');
  expect(parked.map((group) => group.length)).toEqual([4]);
});

test.each([
  ['recurse', 1],
  ['ping', 2],
  ['wander', undefined],
])('the recursion of %s is folded, and main is still there', (way, cycle) => {
  const { frames, frameCount } = crash(way).threads[0]!;
  expect(frameCount).toBeGreaterThan(10_000);
  expect(frames.length).toBeLessThan(cycle ? 6 : 1000);
  expect(frames.reduce((sum, { repeat = 1 }) => sum + repeat, 0)).toBe(frameCount);
  expect(frames.some((frame) => (cycle ? frame.cycle === cycle : frame.omitted))).toBe(true);
  expect(frames.at(-1)).toMatchObject({ function: 'main', index: frameCount - 1 });
});
