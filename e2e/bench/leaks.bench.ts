import { readFileSync } from 'node:fs';
import { compile, fixture } from '../support/compile';
import { childNamed } from '../support/live';
import { type Faultline, expect, test } from '../support/window';

const WARM_UP = 500;
const STEPS = Number(process.env.FAULTLINE_STEPS ?? 5000);

async function measure({ app, page }: Faultline): Promise<Record<string, number>> {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('HeapProfiler.collectGarbage');
  const { nodes, jsEventListeners } = await devtools.send('Memory.getDOMCounters');
  const { usedSize } = await devtools.send('Runtime.getHeapUsage');
  await devtools.detach();
  const mainHeap = await app.evaluate(() => {
    process.getBuiltinModule('v8').setFlagsFromString('--expose-gc');
    (process.getBuiltinModule('vm').runInNewContext('gc') as () => void)();
    return process.memoryUsage().heapUsed;
  });
  const gdb = readFileSync(`/proc/${childNamed(app.process().pid!, 'gdb')}/status`, 'utf8');
  return {
    'page heap, kB': usedSize >> 10,
    'DOM nodes': nodes,
    listeners: jsEventListeners,
    'main heap, kB': mainHeap >> 10,
    'gdb, kB': Number(/VmRSS:\s*(\d+)/.exec(gdb)![1]),
  };
}

test('memory over 5,000 steps', async ({ debug }) => {
  const window = await debug(compile('stepping.cpp'));
  await window.runTo(fixture('stepping.cpp'), 'a0 += i');
  await window.expand(window.variable('m'));
  await window.expand(await window.addWatch('v'));

  let shown = await window.status.textContent();
  const step = async (count: number) => {
    for (let index = 1; index <= count; index++) {
      // Another file's model, which the step then leaves.
      if (index % 100 === 0) await window.goTo('stl_vector.h', 100);
      await window.press('F10');
      const next = await window.page.waitForFunction((before) => {
        const now = document.querySelector('[aria-label="Status"]')!.textContent;
        return now !== before && now !== 'Running' && now;
      }, shown);
      shown = (await next.jsonValue()) as string;
      await next.dispose();
    }
    await expect(window.variable('[3]').first()).toBeVisible();
  };
  await step(WARM_UP);
  const before = await measure(window);
  await step(STEPS);
  const after = await measure(window);
  for (const name of Object.keys(before))
    console.log(`  ${name}: ${before[name]} → ${after[name]}`);
});
