import { spawnSync } from 'node:child_process';
import { copyFileSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { spawn } from '@lydell/node-pty';
import { beforeAll, expect, test } from 'vitest';
import { compile, projectRoot } from '../../e2e/support/compile';
import { SAMPLES, recordTrace, sampleSpec, samples } from '../../e2e/support/traces';

let trace: string;
beforeAll(async () => {
  const commands = [
    `trace ${sampleSpec('// summed')}`,
    'actions',
    'collect delta, wide',
    'end',
    'trace tick',
    'actions',
    'collect round',
    'end',
  ];
  trace = await recordTrace(samples(), { commands, args: '2' });
});

const cli = join(projectRoot, 'dist/faultline.cjs');

function exported(...args: string[]) {
  // With nothing on the path, no gdb can be helping.
  return spawnSync(process.execPath, [cli, 'trace', 'export', ...args], {
    encoding: 'utf8',
    env: { PATH: '' },
  });
}

test('writes a row for each frame, or for those of one tracepoint', () => {
  expect(exported(trace, '--exe', samples())).toMatchObject({
    status: 0,
    stderr: '',
    stdout:
      'frame,tracepoint,delta,wide,round\n0,3,0,18446744073709551615,\n1,4,,,0\n2,3,-7,18446744073709551614,\n3,4,,,1\n',
  });
  expect(exported(trace, '--exe', samples(), '--format', 'jsonl', '--tracepoint', '4').stdout).toBe(
    '{"frame":1,"tracepoint":4,"round":0}\n{"frame":3,"tracepoint":4,"round":1}\n',
  );
});

test('a truncated file is a result with a warning', () => {
  const cut = `${trace}.cut`;
  copyFileSync(trace, cut);
  truncateSync(cut, statSync(cut).size - 100);
  const { status, stdout, stderr } = exported(cut, '--exe', samples());
  expect([status, stdout.trim().split('\n').length]).toEqual([0, 4]);
  expect(stderr).toContain('truncated: it has 3 whole frames of 4');
});

test('unusable input ends with 1, and wrong usage with 2', () => {
  const refusals: [string[], number, string][] = [
    [[trace, '--exe', compile('live/steps.c')], 1, 'is the wrong program'],
    [[SAMPLES, '--exe', samples()], 1, 'is not a trace file'],
    [[trace, '--exe', samples(), '--tracepoint', '9'], 1, 'Choose among: 3, 4'],
    [[trace], 2, '--exe'],
  ];
  for (const [args, status, message] of refusals) {
    const result = exported(...args);
    expect(result).toMatchObject({ status, stdout: '' });
    expect(result.stderr).toContain(message);
  }
});

test("a terminal gets none of a program's control characters, and a file gets them all", async () => {
  const text = 'a\x1b]0;title\x07\r\u009b2J\u202e';
  const commands = [`trace ${sampleSpec('// done')}`, 'actions', 'collect/s ending', 'end'];
  const args = `0 0 '${text}'`;
  const exporting = [await recordTrace(samples(), { commands, args }), '--exe', samples()];
  const onTerminal = (...words: string[]) =>
    new Promise<string>((resolve) => {
      let shown = '';
      const child = spawn(process.execPath, [cli, ...words], {});
      child.onData((data) => (shown += data));
      child.onExit(() => resolve(shown.replaceAll('\r\n', '\n')));
    });

  expect(exported(...exporting).stdout).toBe(`frame,tracepoint,ending\n0,3,"${text}"\n`);
  const line = exported(...exporting, '--format', 'jsonl').stdout;
  expect(line).toMatch(/^[ -~]+\n$/);
  expect(JSON.parse(line)).toMatchObject({ ending: text });
  expect(await onTerminal('trace', 'export', ...exporting)).toBe(
    'frame,tracepoint,ending\n0,3,"a\\x1b]0;title\\x07\\x0d\\x9b2J\\u202e"\n',
  );
  for (const words of [
    ['trace', 'export', text, '--exe', samples()],
    ['trace', 'export', ...exporting, '--format', text],
    ['triage', 'core', `--${text}`],
    ['fault', '--snapshot', text],
  ])
    expect(await onTerminal(...words)).toMatch(/^[ -~]*a\\x1b\]0[ -~\n]+$/);
});
