import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { endlessArchive, heldIn } from '../../e2e/support/archives';
import { compile, projectRoot, scratchFolder } from '../../e2e/support/compile';
import { makeCore } from '../../e2e/support/cores';

const crash = () => makeCore(compile('crashes/crash.c'), { args: ['divide'] });

/** In a process group of its own, as at a terminal. */
function start(...args: string[]) {
  const TMPDIR = scratchFolder();
  const child = spawn(process.execPath, [join(projectRoot, 'dist/faultline.cjs'), ...args], {
    env: { ...process.env, TMPDIR },
    detached: true,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const end = (signal: NodeJS.Signals) => (process.kill(-child.pid!, signal), once(child, 'exit'));
  return { child, end, held: () => heldIn(TMPDIR, child.pid!), left: () => readdirSync(TMPDIR) };
}

test('triage leaves no unpacked core, however it is ended', async () => {
  const archive = endlessArchive(crash());
  for (const signal of ['SIGINT', 'SIGKILL'] as const) {
    const { end, held, left } = start('triage', archive);
    await expect.poll(held).toEqual([expect.stringContaining('(deleted)')]);
    expect(await end(signal)).toEqual([null, signal]);
    expect(left()).toEqual([]);
  }
});

test("a session that is killed leaves neither an unpacked core nor gdb's folder", async () => {
  const core = crash();
  execFileSync('gzip', [core]);
  const { child, end, held, left } = start('dap');
  const requests = [
    { command: 'initialize', arguments: { adapterID: 'faultline' } },
    { command: 'attach', arguments: { coreFile: `${core}.gz` } },
    { command: 'configurationDone' },
  ];
  for (const [at, request] of requests.entries()) {
    const body = JSON.stringify({ seq: at + 1, type: 'request', ...request });
    child.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  }
  await expect.poll(() => held().join()).toContain('(deleted)');
  await expect.poll(left).toHaveLength(1);
  await end('SIGKILL');
  await expect.poll(left).toEqual([]);
});
