import { execFileSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { archiveOf } from '../../e2e/support/archives';
import { compile, scratchFolder } from '../../e2e/support/compile';
import { makeCore, makeGcore } from '../../e2e/support/cores';
import { unpackCore } from './packed-core';

const program = compile('crashes/crash.c');
const core = makeCore(program, { args: ['divide'] });
const output = join(scratchFolder(), 'unpacked');

function unpacked(archive: string) {
  writeFileSync(output, '');
  return unpackCore(archive, output);
}

function gzipped(...members: Buffer[]): string {
  const path = join(scratchFolder(), 'core.gz');
  writeFileSync(path, Buffer.concat(members.map((member) => gzipSync(member))));
  return path;
}

test('an archive that holds no core is refused by its first bytes', async () => {
  const tar = execFileSync('tar', ['-cC', dirname(core), basename(core)], { maxBuffer: Infinity });
  const misplaced = readFileSync(core);
  misplaced.writeBigUInt64LE(1n << 40n, 32);
  for (const [archive, reason] of [
    [archiveOf(Buffer.alloc(0), 1), 'holds something else, not a core dump'],
    [gzipped(readFileSync(program)), 'holds a program or a library'],
    [gzipped(tar), 'is a tar archive'],
    [gzipped(gzipSync(readFileSync(core))), 'is compressed twice'],
    [gzipped(misplaced), 'its segment table is misplaced'],
  ] as const) {
    await expect(unpacked(archive)).rejects.toThrow(reason);
    expect(statSync(output).size).toBe(0);
  }
});

test("unpacking ends where the core's own headers say", async () => {
  const bytes = readFileSync(core);
  expect((await unpacked(archiveOf(bytes, 1))).warning).toContain('holds more than');
  expect(statSync(output).size).toBe(bytes.length + (1 << 20));
});

test("the kernel's core and gdb's come out whole, wherever their headers are cut", async () => {
  for (const path of [core, makeGcore(program, { args: ['threads'] })]) {
    const bytes = readFileSync(path);
    const archive = gzipped(bytes.subarray(0, 3), bytes.subarray(3, 600), bytes.subarray(600));
    expect(await unpacked(archive)).toEqual({});
    expect(readFileSync(output).equals(bytes)).toBe(true);
  }
});
