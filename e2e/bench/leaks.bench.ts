import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MiConnection } from '../../main/gdb/mi/connection';
import { mi } from '../../main/gdb/mi/quoting';
import { BareTerminal } from '../../main/gdb/terminals';
import { compile, fixture, scratchFolder } from '../support/compile';
import { childNamed } from '../support/live';
import { type Faultline, expect, test } from '../support/window';
import { surveyHeap } from './heap-snapshot';

const WARM_UP = 500;
const STEPS = Number(process.env.FAULTLINE_STEPS ?? 5000);
const LEGS = 5;
const MOST_OBJECTS_A_STEP = 8;
/** Every text model of Monaco's has this, even one that has been disposed of. */
const MODEL_PROPERTY = '_tokenizationTextModelPart';

/** gdb cannot list its variable objects, so this asks for each name on an MI channel of its own. */
async function variableCounter(window: Faultline) {
  const terminal = new BareTerminal();
  const gdb = new MiConnection((line) => terminal.write(line));
  terminal.onData((chunk) => gdb.receive(chunk));
  await window.gdb(`shell stty raw -echo <${terminal.path}`);
  await window.gdb(`new-ui mi3 ${terminal.path}`);
  await expect(window.console).toContainText('New UI allocated');
  let alive: number[] = [];
  const count = async (steps: number) => {
    const newer = Array.from(
      { length: steps * MOST_OBJECTS_A_STEP },
      (_, index) => (alive.at(-1) ?? 0) + index + 1,
    );
    const found = [];
    for (const serial of [...alive, ...newer])
      if (await gdb.attempt(mi`-var-info-type ${`v${serial}`}`)) found.push(serial);
    // The containers that are open have some, so the search has gone far enough.
    expect(newer).toContain(found.at(-1));
    return (alive = found).length;
  };
  return { count, close: () => terminal.close() };
}

async function measure({ app, page }: Faultline): Promise<Record<string, number>> {
  const devtools = await page.context().newCDPSession(page);
  const chunks: string[] = [];
  devtools.on('HeapProfiler.addHeapSnapshotChunk', ({ chunk }) => chunks.push(chunk));
  await devtools.send('HeapProfiler.collectGarbage');
  await devtools.send('HeapProfiler.takeHeapSnapshot');
  const { nodes, jsEventListeners } = await devtools.send('Memory.getDOMCounters');
  await devtools.detach();
  const inPage = surveyHeap(chunks.join(''), MODEL_PROPERTY);
  const path = await app.evaluate(
    (_, to) => process.getBuiltinModule('v8').writeHeapSnapshot(to),
    join(scratchFolder(), 'main.heapsnapshot'),
  );
  const inMain = surveyHeap(readFileSync(path, 'utf8'));
  const gdb = readFileSync(`/proc/${childNamed(app.process().pid!, 'gdb')}/status`, 'utf8');
  return {
    'Monaco models': inPage.holders,
    'DOM nodes': nodes,
    listeners: jsEventListeners,
    'page data, kB': inPage.data >> 10,
    'page code, kB': inPage.code >> 10,
    'main data, kB': inMain.data >> 10,
    'main code, kB': inMain.code >> 10,
    'gdb, kB': Number(/RssAnon:\s*(\d+)/.exec(gdb)![1]),
  };
}

test('memory over 5,000 steps', async ({ debug }) => {
  test.setTimeout(1_800_000);
  const window = await debug(compile('stepping.cpp'));
  await window.runTo(fixture('stepping.cpp'), 'a0 += i');
  const variables = await variableCounter(window);
  // Each step prints a line, which takes memory only until the console has all that it keeps.
  await window.gdb('shell seq 10100');
  await expect(window.console).toContainText('10099');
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
  const table: Record<string, Record<string, number>> = {};
  let done = 0;
  for (const steps of [WARM_UP, ...Array<number>(LEGS).fill(Math.ceil(STEPS / LEGS))]) {
    await step(steps);
    const figures = await measure(window);
    table[`${(done += steps)} steps`] = {
      ...figures,
      'variable objects': await variables.count(steps),
    };
  }
  variables.close();
  console.table(table);
});
