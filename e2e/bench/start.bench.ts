import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { chromium } from '@playwright/test';
import { compile, projectRoot, scratchFolder } from '../support/compile';
import { printed } from '../support/live';
import { test, testElectron } from '../support/window';
import { median, ms } from './figures';

const ROUNDS = 15;
/** The debugging connection would slow the start, so it is made afterwards. */
const SETTLE_MS = 3000;

function emptyApp(): string {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{ "main": "main.js" }');
  writeFileSync(join(folder, 'index.html'), '<!doctype html><p elementtiming="shown">Empty</p>');
  writeFileSync(
    join(folder, 'main.js'),
    `const { app, BrowserWindow } = require('electron');
app.whenReady().then(() =>
  new BrowserWindow({ width: 1520, height: 940 }).loadFile(__dirname + '/index.html'));`,
  );
  return folder;
}

/** From the start of the process until Chromium painted each element that is marked for timing. */
async function paintTimes(userData: string, args: string[]): Promise<Record<string, number>> {
  const env = { ...process.env, XDG_CACHE_HOME: userData };
  const switches = ['--disable-gpu', '--remote-debugging-port=0', `--user-data-dir=${userData}`];
  if (process.getuid?.() === 0) switches.push('--no-sandbox');
  const started = Date.now();
  const child = spawn(testElectron(), [...switches, ...args], { env });
  const [address] = await printed(child, /ws:\/\/127\.0\.0\.1\S+(?=\n)/);
  await delay(SETTLE_MS);
  const browser = await chromium.connectOverCDP(address, { noDefaults: true });
  const painted = await browser
    .contexts()[0]!
    .pages()[0]!
    .evaluate(
      () =>
        new Promise<[string, number][]>((resolve) =>
          new PerformanceObserver((list) => {
            const entries = list.getEntries() as (PerformanceEntry & { identifier: string })[];
            const all = [
              ...entries.map(({ identifier, startTime }) => [identifier, startTime] as const),
              ...performance
                .getEntriesByType('mark')
                .map((mark) => [mark.name, mark.startTime] as const),
            ];
            resolve(all.map(([name, time]) => [name, performance.timeOrigin + time]));
          }).observe({ type: 'element', buffered: true }),
        ),
    );
  await browser.close();
  child.kill();
  await once(child, 'exit');
  return Object.fromEntries(painted.reverse().map(([name, time]) => [name, time - started]));
}

async function compareStarts(isFirst: boolean): Promise<void> {
  const program = compile('stepping.cpp');
  const [empty, emptyData, ourData] = [emptyApp(), scratchFolder(), scratchFolder()];
  const rounds: Record<'theirs' | 'ours', Record<string, number>>[] = [];
  for (let round = 0; round <= ROUNDS; round++) {
    const theirs = await paintTimes(isFirst ? scratchFolder() : emptyData, [empty]);
    const ours = await paintTimes(isFirst ? scratchFolder() : ourData, [projectRoot, program]);
    if (round > 0) rounds.push({ theirs, ours });
  }
  const theirs = median(rounds.map((round) => round.theirs.shown!));
  console.log(`  empty window: ${ms(theirs)}`);
  for (const [name, what] of [
    ['source', 'source painted (target 1.5)'],
    ['window', 'the window around it is mounted'],
    ['editor', 'Monaco has taken over'],
  ] as const) {
    const ours = median(rounds.map((round) => round.ours[name]!));
    console.log(`  ${what}: ${ms(ours)}; ratio ${(ours / theirs).toFixed(2)}`);
  }
}

test('launch to source on screen, beside an empty window', () => compareStarts(false));
test('the very first launch, with no profile and no cache', () => compareStarts(true));
