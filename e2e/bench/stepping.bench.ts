import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { breakAt } from '../../app/breakpoint-rules';
import { compile, fixture, lineOf } from '../support/compile';
import { openSession } from '../support/session';
import { expect, test } from '../support/window';
import { median, ms, quantile, timeEach } from './figures';

const ROUNDS = 5;
const STEPS = 200;
const program = () => compile('stepping.cpp');
const loopLine = lineOf('stepping.cpp', 'a0 += i');

/** gdb over plain pipes, with nothing parsed. */
async function rawGdb() {
  const gdb = spawn('gdb', ['-nx', '-q', '-i=mi3', program()]);
  let waiting = { prefix: '', done: () => {} };
  createInterface(gdb.stdout).on(
    'line',
    (line) => line.startsWith(waiting.prefix) && waiting.done(),
  );
  const send = (command: string, prefix = '^done') =>
    new Promise<void>((done) => {
      waiting = { prefix, done };
      gdb.stdin.write(`${command}\n`);
    });
  await send(`-break-insert -t ${loopLine}`);
  await send('-exec-run', '*stopped');
  const step = async (values: string) => {
    await send('-exec-next', '*stopped');
    await send('-stack-list-frames 0 50');
    await send(`-stack-list-variables ${values}`);
  };
  return { step, close: () => gdb.kill() };
}

test('a step and its refresh, beside raw MI', async () => {
  const raw = await rawGdb();
  const { session, ask, stopAfter } = await openSession(program());
  await ask.addBreakpoint(
    breakAt({ file: fixture('stepping.cpp'), line: loopLine }, { temporary: true }),
  );
  await stopAfter(() => ask.start({ stopAtMain: false }));
  const sessionStep = async () => {
    const { generation } = await stopAfter(() => ask.step({ kind: 'over', repeat: false }));
    const [, , locals] = await Promise.all([
      ask.threadDetails({ generation, threadIds: [1] }),
      ask.frames({ generation, threadId: 1, from: 0, count: 50 }),
      ask.locals({ generation, frame: { threadId: 1, level: 0 } }),
    ]);
    return locals;
  };
  expect((await sessionStep()).find(({ name }) => name === 'm')?.value).toContain('[3] = 4');

  const times = { simple: [] as number[], all: [] as number[], session: [] as number[] };
  for (let round = 0; round < ROUNDS; round++) {
    times.simple.push(...(await timeEach(STEPS, () => raw.step('--simple-values'))));
    times.all.push(...(await timeEach(STEPS, () => raw.step('--all-values'))));
    times.session.push(...(await timeEach(STEPS, sessionStep)));
  }
  raw.close();
  await session.close();
  const ours = median(times.session);
  console.log(`session step and refresh: ${ms(ours)}`);
  for (const kind of ['simple', 'all'] as const) {
    const theirs = median(times[kind]);
    console.log(
      `  raw MI with --${kind}-values: ${ms(theirs)}; ratio ${(ours / theirs).toFixed(2)} (target 3)`,
    );
  }
});

test('from key to painted line, and with the key held', async ({ debug }) => {
  const window = await debug(program());
  await window.runTo(fixture('stepping.cpp'), 'a0 += i');
  await window.gdb('delete 1');
  await expect(window.breakpoint(1)).toHaveCount(0);

  // A message posted in a frame's callback arrives once that frame has been painted.
  const probe = await window.page.evaluateHandle(() => {
    const record = { latencies: [] as number[], lastKey: 0, lastPaint: 0 };
    const top = () => document.querySelector('.stopped-line')?.parentElement?.style.top;
    let shown = top();
    const channel = new MessageChannel();
    channel.port1.onmessage = () => {
      const now = top();
      if (!now || now === shown) return;
      shown = now;
      record.lastPaint = performance.now();
      record.latencies.push(record.lastPaint - record.lastKey);
    };
    const eachFrame = () => {
      channel.port2.postMessage(0);
      requestAnimationFrame(eachFrame);
    };
    eachFrame();
    addEventListener('keydown', (event) => (record.lastKey = event.timeStamp), true);
    return record;
  });

  const pause = (milliseconds: number) =>
    new Promise((resolve) => setTimeout(resolve, milliseconds));
  for (let index = 0; index < STEPS; index++) {
    await window.press('F10');
    // A quick typist's pace, and out of step with the display's.
    await pause(100 + (index % 17));
  }
  const latencies = await probe.evaluate((record) => record.latencies.splice(0));
  expect(latencies.length).toBeGreaterThan(STEPS * 0.9);
  console.log(
    `key to painted line: median ${ms(median(latencies))}, 95th percentile ${ms(quantile(latencies, 0.95))} (target: median 33 ms)`,
  );

  for (let index = 0; index < 500; index++) await window.page.keyboard.down('F10');
  await window.page.keyboard.up('F10');
  await pause(1000);
  const { lastKey, lastPaint, latencies: held } = await probe.jsonValue();
  console.log(
    `F10 held for 500 repeats: ${held.length} lines painted, the last ${ms(lastPaint - lastKey)} after the last repeat`,
  );
});
