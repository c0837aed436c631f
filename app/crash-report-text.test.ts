import { expect, test } from 'vitest';
import type { CrashReport, ReportFrame, ReportThread } from './crash-report';
import { reportAsMarkdown } from './crash-report-markdown';
import { reportAsJson, reportAsText } from './crash-report-text';

const frame = (index: number, name: string, more: Partial<ReportFrame> = {}): ReportFrame => ({
  index,
  pc: '0x1000',
  function: name,
  inlined: false,
  ...more,
});

const thread = (id: number, frames: ReportFrame[], more: Partial<ReportThread> = {}) => ({
  id,
  frames,
  frameCount: frames.length,
  end: { reason: 'outermost' as const, message: '' },
  ...more,
});

const waiting = [frame(0, 'wait', { module: 'libc.so.6' })];
const report: CrashReport = {
  core: 'core',
  architecture: 'x86-64',
  signal: { name: 'SIGSEGV', number: 11, description: 'Segmentation fault', address: '0x0' },
  ownFrame: 1,
  warnings: [],
  modules: [],
  threads: [
    thread(7, [
      frame(0, 'get', { file: 'a.h', line: 3, inlined: true }),
      frame(1, 'ping', { file: 'a.c', line: 7, repeat: 1000, cycle: 2 }),
      frame(2, 'pong', { repeat: 1000 }),
      frame(2001, 'main', { guessed: true }),
    ]),
    thread(8, waiting, { end: { reason: 'corrupt', message: 'The frames form a loop.' } }),
    thread(9, waiting, { sameStackAs: 8 }),
  ],
};

test('the text marks the own frame, folds, groups and says why a stack ends', () => {
  expect(reportAsText(report)).toBe(`SIGSEGV: Segmentation fault

Where:   #1 ping at a.c:7
Address: 0x0, not mapped
Process: x86-64

Thread 7 (crashed)
  #0    0x1000 get at a.h:3 [inlined]
> #1    0x1000 ping at a.c:7
  #2    0x1000 pong
        ... these 2 frames repeat 1,000 times, up to #2000
  #2001 0x1000 main [guess]

2 threads with the same stack: 8, 9
  #0 0x1000 wait in libc.so.6
  The backtrace stops here. The frames form a loop.
`);
});

const nasty = '\x1b[2J\x9b\u202e\n``` <img src=x> [a](b) @you';
const hostile: CrashReport = {
  ...report,
  commandLine: nasty,
  warnings: [nasty],
  threads: [thread(1, [frame(0, nasty)])],
};

test.each([reportAsText, reportAsJson, reportAsMarkdown])('%o lets no control through', (form) => {
  expect(form(hostile).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});

test('JSON keeps the text exactly', () => {
  expect(JSON.parse(reportAsJson(hostile))).toEqual(hostile);
});

test("Markdown cannot be broken out of by a program's text", () => {
  const markdown = reportAsMarkdown(hostile);
  const shown = '\\x1b[2J\\x9b\\u202e\\n``` <img src=x> [a](b) @you';
  expect(markdown).toContain(`- **Command:** \`\`\`\` ${shown} \`\`\`\`\n`);
  expect(markdown).toContain(`\n\`\`\`\`text\n  #0 0x1000 ${shown}\n\`\`\`\`\n`);
  expect(markdown).toContain('\\`\\`\\` \\<img src=x\\> \\[a\\](b) \\@you');
});
