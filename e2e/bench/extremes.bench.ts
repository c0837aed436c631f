import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../support/compile';
import { DapClient } from '../support/dap';
import { EXTREMES, type Extreme, extreme, serverBehindLink } from '../support/extremes';
import { type Faultline, expect, test } from '../support/window';
import { ms, timed } from './figures';
import { rawGdb } from './raw-gdb';

/** Playwright's own waits look less and less often, which would blur the figures. */
async function shown(window: Faultline, wanted: Record<string, RegExp>): Promise<void> {
  const patterns = Object.entries(wanted).map(([name, { source }]) => [name, source] as const);
  await window.page.waitForFunction(
    (all) =>
      all.every(([name, source]) =>
        new RegExp(source).test(
          document.querySelector(`[aria-label="${name}"]`)?.textContent ?? '',
        ),
      ),
    patterns,
    { timeout: 500_000 },
  );
}

const FIRST_PAGE = { Status: /Stopped at/, Variables: /witness = 42/, 'Call stack': /\.c(pp)?:\d/ };

const pressed = (window: Faultline, key: string, Status: RegExp) =>
  timed(() => window.press(key).then(() => shown(window, { Status })));

async function runToStop(window: Faultline, { stop }: Extreme, clock: string): Promise<number> {
  await shown(window, { Status: /Ready|Connected|Attached/ });
  await window.gdb(`tbreak ${stop.file}:${stop.line}`);
  await window.breakpoint(1).waitFor({ timeout: 100_000 });
  await window.press('F5');
  await shown(window, FIRST_PAGE);
  await window.source.locator('.stopped-line').first().waitFor({ state: 'attached' });
  return Date.now() - Number(readFileSync(clock, 'utf8'));
}

async function pauseAndStop(window: Faultline): Promise<string> {
  await pressed(window, 'F5', /Running/);
  const pause = await pressed(window, 'F6', /Paused/);
  return `Pause ${ms(pause)}, Stop ${ms(await pressed(window, 'Shift+F5', /[Kk]illed|Detached/))}`;
}

const newClock = () => join(scratchFolder(), 'clock');

for (const scale of [1, 10]) {
  for (const [name, build] of Object.entries(EXTREMES)) {
    if (scale > 1 && build.length === 0) continue;
    test(`window, ${name}, ×${scale}`, async ({ open }) => {
      const [wanted, clock] = [build(scale), newClock()];
      const window = await open([wanted.program, '--', ...wanted.args, clock]);
      const first = await runToStop(window, wanted, clock);
      console.log(`  first page ${ms(first)}, ${await pauseAndStop(window)}`);
    });
  }

  test(`window, 150 threads behind 20 ms, ×${scale}`, async ({ open }) => {
    const [wanted, clock] = [extreme('threads', 150 * scale), newClock()];
    const link = await serverBehindLink({ ...wanted, args: [...wanted.args, clock] });
    const window = await open([wanted.program, '--remote', link.address]);
    await runToStop(window, wanted, clock);
    link.delayMs = 20;
    await pressed(window, 'F5', /Running/);
    const before = link.replies;
    const paused = await timed(async () => {
      await window.press('F6');
      await shown(window, { Status: /Paused/, 'Call stack': /forever/ });
    });
    const trips = link.replies - before;
    const stop = await pressed(window, 'Shift+F5', /Detached|not running/);
    console.log(`  Pause to first page ${ms(paused)} in ${trips} round trips, Stop ${ms(stop)}`);
    link.close();
  });

  test(`window, 100 MB of output, ×${scale}`, async ({ open }) => {
    const [wanted, clock] = [extreme('flood', 1e8 * scale), newClock()];
    const window = await open([wanted.program, '--', ...wanted.args, clock]);
    await shown(window, { Status: /Ready/ });
    await window.press('F5');
    await expect(window.terminal).toContainText('0000');
    const pause = await pressed(window, 'F6', /Paused/);
    const all = await timed(async () => {
      await window.press('F5');
      await window.terminal.getByText('the flood is over').waitFor({ timeout: 500_000 });
    });
    const metrics = await window.app.evaluate(({ app }) => app.getAppMetrics());
    const peak = Math.max(...metrics.map(({ memory }) => memory.workingSetSize)) >> 10;
    console.log(`  Pause ${ms(pause)}; all shown in ${ms(all)}; largest process ${peak} MB`);
  });
}

test('window, a call that never returns and a server that goes silent', async ({ open }) => {
  const [wanted, clock] = [extreme('plain'), newClock()];
  const link = await serverBehindLink({ ...wanted, args: [...wanted.args, clock] });
  const window = await open([wanted.program, '--remote', link.address]);
  await runToStop(window, wanted, clock);
  const busy = (text: string) => window.page.getByText(text).waitFor();
  await window.addWatch('forever()');
  await busy('Calling a function');
  const abandoned = await timed(async () => {
    await window.press('F6');
    await shown(window, { Watches: /did not return/ });
  });
  await pressed(window, 'F5', /Running/);
  link.silent = true;
  await window.press('F6');
  await busy('The server has not answered Pause');
  const stop = await pressed(window, 'Shift+F5', /not running/);
  console.log(`  Pause ends the call in ${ms(abandoned)}`);
  console.log(`  Stop drops a server that has not answered Pause in ${ms(stop)}`);
  link.close();
});

const timedStop = (client: DapClient, command: string) =>
  timed(() => client.until(command).then(() => client.refresh()));

async function pauseAndEnd(client: DapClient): Promise<string> {
  await client.send('continue', { threadId: client.threadId });
  const pause = await timedStop(client, 'pause');
  const end = await timed(() => client.finish('terminate'));
  await client.close();
  return `pause to first page ${ms(pause)}, terminate ${ms(end)}`;
}

for (const scale of [1, 10]) {
  const cases = { ...EXTREMES, '100 MB of output': (by: number) => extreme('flood', 1e8 * by) };
  for (const [name, build] of Object.entries(cases)) {
    if (scale > 1 && build.length === 0) continue;
    test(`DAP, ${name}, ×${scale}`, async () => {
      const [{ program, args, stop }, clock] = [build(scale), newClock()];
      const client = await new DapClient().open(
        'launch',
        { program, args: [...args, clock] },
        stop,
      );
      await client.run();
      expect((await client.refresh()).locals.witness?.value).toBe('42');
      const first = Date.now() - Number(readFileSync(clock, 'utf8'));
      await client.breakIn(stop.file, []);
      console.log(`  first page ${ms(first)}, ${await pauseAndEnd(client)}`);
    });
  }

  test(`DAP, 150 threads behind 20 ms, ×${scale}`, async () => {
    const wanted = extreme('threads', 150 * scale);
    const link = await serverBehindLink(wanted);
    const { program, stop } = wanted;
    const client = await new DapClient().open('attach', { program, target: link.address }, stop);
    await client.run();
    await client.until('continue');
    link.delayMs = 20;
    console.log(`  ${await pauseAndEnd(client)}`);
    link.close();
  });
}

/** The least that any front end must ask of gdb, to tell its share of the figures above. */
async function gdbAlone(wanted: Extreme, isRemote: boolean): Promise<string> {
  const clock = newClock();
  const args = [...wanted.args, clock];
  const link = isRemote ? await serverBehindLink({ ...wanted, args }) : undefined;
  const { send, close } = rawGdb(wanted.program);
  const toFirstPage = async (command: string) => {
    await send(command, '*stopped');
    await send('-stack-list-frames 0 20');
    await send('-stack-list-variables --simple-values');
  };
  await send('-gdb-set mi-async on');
  if (link) await send(`-target-select remote ${link.address}`, '^connected');
  else await send(`-exec-arguments ${args.join(' ')}`);
  await send(`-break-insert -t ${wanted.stop.file}:${wanted.stop.line}`);
  await toFirstPage(link ? '-exec-continue' : '-exec-run');
  const first = Date.now() - Number(readFileSync(clock, 'utf8'));
  if (link) link.delayMs = 20;
  await send('-exec-continue', '*running');
  const pause = await timed(() => toFirstPage('-exec-interrupt'));
  const end = await timed(() => send(link ? '-target-detach' : 'kill'));
  close();
  link?.close();
  return `${link ? '' : `first page ${ms(first)}, `}pause to first page ${ms(pause)}, end ${ms(end)}`;
}

for (const scale of [1, 10]) {
  test(`gdb alone, 1,000 threads, ×${scale}`, async () => {
    console.log(`  ${await gdbAlone(extreme('threads', 1000 * scale), false)}`);
  });
  test(`gdb alone, 150 threads behind 20 ms, ×${scale}`, async () => {
    console.log(`  ${await gdbAlone(extreme('threads', 150 * scale), true)}`);
  });
}
