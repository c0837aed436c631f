import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, renameSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import type { CrashReport } from '../../app/crash-report';
import {
  compile,
  compileTo,
  fixture,
  lineOf,
  projectRoot,
  scratchFolder,
} from '../../e2e/support/compile';
import { makeCore } from '../../e2e/support/cores';

/** `npm test` builds it first. */
const cli = join(projectRoot, 'dist/faultline.cjs');

function triage(args: string[], env: NodeJS.ProcessEnv = {}) {
  // With nothing on the path, no gdb can be helping.
  const options = { encoding: 'utf8', env: { PATH: '', ...env } } as const;
  return spawnSync(process.execPath, [cli, 'triage', ...args], options);
}

const crash = (way: string) =>
  makeCore(compile('crashes/crash.c'), { args: [way], stackKilobytes: 256 });

test('prints the report as text', () => {
  const { status, stdout, stderr } = triage([crash('null_pointer')]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/^SIGSEGV: Segmentation fault\nNull pointer dereference/);
  expect(stdout).toContain(`crash.c:${lineOf('crashes/crash.c', 'the null store')} [inlined]`);
});

test('prints the public JSON, with variables on request', () => {
  const { stdout } = triage([crash('null_pointer'), '--json', '--variables']);
  const report = JSON.parse(stdout) as CrashReport;
  expect(report).toMatchObject({ signal: { name: 'SIGSEGV', address: '0x8' }, warnings: [] });
  const [inner, host] = report.threads[0]!.frames;
  expect(inner).toMatchObject({ function: 'store', inlined: true, pc: host!.pc });
  expect(host).toMatchObject({ function: 'update', file: fixture('crashes/crash.c') });
  expect(host!.variables).toContainEqual({
    name: 'doubled',
    kind: 'local',
    type: 'int',
    value: '6',
  });
});

test('takes the program from --exe, and without it still has a result', () => {
  const program = compileTo(join(scratchFolder(), 'crash'), fixture('crashes/crash.c'));
  const core = makeCore(program, { args: ['divide'] });
  renameSync(program, `${program}.moved`);
  const without = triage([core]);
  expect(without.status).toBe(0);
  expect(without.stdout).toMatch(/Warning: The program .*crash \(build id \w+\) was not found/);
  const HOME = dirname(program);
  expect(triage([core, '--exe=~/crash.moved'], { HOME }).stdout).toMatch(/#0 0x\w+ divide at/);
});

test.each(['gzip', 'zstd', 'xz', 'lz4'])('opens a core packed by %s, and cleans up', (tool) => {
  const core = crash('divide');
  const packed = join(dirname(core), 'packed');
  writeFileSync(packed, execFileSync(tool, ['-c', core]));
  const TMPDIR = scratchFolder();
  expect(triage([packed], { TMPDIR }).stdout).toBe(triage([core]).stdout);
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test('warns of a truncated archive by its own name', () => {
  const core = crash('divide');
  execFileSync('gzip', [core]);
  truncateSync(`${core}.gz`, statSync(`${core}.gz`).size - 500);
  const { status, stdout } = triage([`${core}.gz`]);
  expect(status).toBe(0);
  expect(stdout).toContain(`${core}.gz is truncated`);
});

test('a report larger than a pipe arrives whole, and a reader may leave early', () => {
  const piped = (reader: string) =>
    spawnSync(
      'bash',
      ['-o', 'pipefail', '-c', `"$@" | ${reader}`, 'bash', 'node', cli, 'triage', '--json', core],
      { encoding: 'utf8' },
    );
  const core = crash('wander');
  const { stdout } = piped('dd bs=64 status=none');
  expect(stdout.length).toBeGreaterThan(1 << 16);
  expect((JSON.parse(stdout) as CrashReport).threads[0]!.frames.at(-1)?.function).toBe('main');
  expect(piped('true')).toMatchObject({ status: 0, stderr: '' });
});

test('unusable input gets one line and status 1, and wrong usage status 2', () => {
  const empty = join(scratchFolder(), 'empty');
  writeFileSync(empty, '');
  for (const path of [empty, `${empty}\n.absent`, dirname(empty), cli, process.execPath]) {
    const { status, stdout, stderr } = triage([path]);
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr).toMatch(/^faultline: [^\n]+\n$/);
  }
  expect(triage([]).status).toBe(2);
  expect(triage([empty, '--colour']).status).toBe(2);
});
