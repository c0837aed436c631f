import { readFileSync, readdirSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../e2e/support/compile';
import { CodeCache } from './code-cache';

function bundle() {
  const [dist, folder] = [scratchFolder(), join(scratchFolder(), 'cache')];
  const write = (answer: number) =>
    writeFileSync(
      join(dist, 'entry.cjs'),
      `exports.shared = ${answer}; exports.answer = () => require('./chunk.cjs').answer;`,
    );
  write(1);
  writeFileSync(join(dist, 'chunk.cjs'), `exports.answer = require('./entry.cjs').shared;`);
  const run = async (cacheFolder = folder) => {
    const cache = new CodeCache(cacheFolder);
    const answer = (cache.require(join(dist, 'entry.cjs')) as { answer(): number }).answer();
    await cache.save();
    return answer;
  };
  return { dist, folder, write, run, saved: join(folder, 'entry.cjs.v8') };
}

test('saves each chunk once, and runs from what it saved', async () => {
  const { folder, run, saved } = bundle();
  expect(await run()).toBe(1);
  expect(readdirSync(folder).sort()).toEqual(['chunk.cjs.v8', 'entry.cjs.v8']);
  const { ino } = statSync(saved);
  expect(await run()).toBe(1);
  expect(statSync(saved).ino).toBe(ino);
});

test('never runs the code of another build of the same length', async () => {
  const { run, write } = bundle();
  await run();
  write(2);
  expect(await run()).toBe(2);
});

test('gets by with a damaged or cut-off cache, or with nowhere to keep one', async () => {
  const { dist, run, saved } = bundle();
  await run();
  const { ino } = statSync(saved);
  writeFileSync(saved, readFileSync(saved).fill(0xff, 100));
  expect(await run()).toBe(1);
  expect(statSync(saved).ino).not.toBe(ino);
  truncateSync(saved, readFileSync(saved).length >> 1);
  expect(await run()).toBe(1);
  expect(await run(join(dist, 'entry.cjs/cache'))).toBe(1);
});
