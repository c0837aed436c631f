import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import type { CrashReport } from '../../app/crash-report';
import { compile, fixture, projectRoot } from '../support/compile';
import { makeCore } from '../support/cores';
import { cost, race, runOnce } from './race';

const PYTHON = '/usr/bin/python3.11d';

const triage = (core: string) => ['node', join(projectRoot, 'dist/faultline.cjs'), 'triage', core];

function countFrames(core: string) {
  const { threads } = JSON.parse(runOnce([...triage(core), '--json']).stdout) as CrashReport;
  return { threads: threads.length, frames: threads.reduce((sum, t) => sum + t.frameCount, 0) };
}

test.describe.configure({ timeout: 300_000 });

test('all stacks of a 65-thread python3.11d core, beside gdb', () => {
  const core = makeCore(PYTHON, { args: [fixture('crashes/threads.py'), '64'] });
  const { threads, frames } = countFrames(core);
  const gdb = ['gdb', '-nx', '-batch', '-ex', 'thread apply all bt', PYTHON, core];
  // As installed, gdb loads Python's own script, and spends long formatting PyObject arguments.
  const bareGdb = [...gdb, '-iex', 'set auto-load off'];
  const [ours, node, peer, barePeer] = race(triage(core), ['node', '-e', '0'], gdb, bareGdb);
  const beside = (other: typeof ours) =>
    `${cost(other)}, ratio ${(ours.seconds / other.seconds).toFixed(2)}`;
  console.log(
    `${threads} threads, ${frames} frames: faultline ${cost(ours)} (Node alone ${cost(node)}); ` +
      `gdb ${beside(peer)}; gdb without scripts ${beside(barePeer)} (at most 0.5, aiming for 0.25)`,
  );
  expect(threads).toBe(65);
});

test('a stack overflow of 500,000 frames', () => {
  const core = makeCore(compile('crashes/crash.c', { flags: ['-O2'] }), { args: ['recurse'] });
  const { frames } = countFrames(core);
  const [ours] = race(triage(core));
  console.log(`${frames} frames: faultline ${cost(ours)} (under 3 s)`);
  expect(frames).toBeGreaterThan(500_000);
});

test('a 10 GB core, beside a small one', () => {
  const program = compile('crashes/crash.c', { flags: ['-O2'] });
  const huge = makeCore(program, { args: ['huge_heap'] });
  const [large, small] = race(triage(huge), triage(makeCore(program, { args: ['null_pointer'] })));
  const { size } = statSync(huge);
  console.log(
    `${(size / 2 ** 30).toFixed(1)} GB core: ${cost(large)} (under 200 MB); small core: ${cost(small)}; ` +
      `ratio ${(large.seconds / small.seconds).toFixed(2)}`,
  );
  expect(large.stdout).toContain('huge_heap');
});
