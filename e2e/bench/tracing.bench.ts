import { appendFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Trace } from '../../native/trace/trace';
import { projectRoot, scratchFolder } from '../support/compile';
import { recordTrace, sampleSpec, samples } from '../support/traces';
import { expect, test } from '../support/window';
import { ms, timed } from './figures';
import { cost, race, runOnce } from './race';

test.describe.configure({ timeout: 600_000 });

// gdb cannot read a position-independent program's trace unaided.
const program = () => samples('-no-pie');
const record = (frames: number, collected: string) =>
  recordTrace(program(), {
    args: `${frames / 2} 2`,
    commands: [`trace ${sampleSpec('// summed')}`, 'actions', `collect ${collected}`, 'end'],
  });
const exporting = (trace: string) => [
  'node',
  join(projectRoot, 'dist/faultline.cjs'),
  'trace',
  'export',
  trace,
  '--exe',
  program(),
];

/** The same frames over and over, since recording a million takes minutes. */
function repeated(path: string, times: number): string {
  const trace = Trace.open(path, { program: program() });
  const bytes = readFileSync(path);
  const longer = join(scratchFolder(), 'longer.tf');
  writeFileSync(longer, bytes.subarray(0, trace.offsetOf(0)));
  for (let done = 0; done < times; done++)
    appendFileSync(longer, bytes.subarray(trace.offsetOf(0), trace.end));
  appendFileSync(longer, new Uint8Array(4));
  trace.close();
  return longer;
}

test('exporting 50,000 frames beside md5sum, and four times as many', async () => {
  const trace = await record(50_000, 'worker, delta, ratio');
  const [ours, md5sum, node, longer] = race(
    exporting(trace),
    ['md5sum', trace],
    ['node', '-e', '0'],
    exporting(repeated(trace, 4)),
  );
  console.log(
    `50,000 frames, ${(statSync(trace).size / 1e6).toFixed(0)} MB: faultline ${cost(ours)} (Node alone ${cost(node)}); ` +
      `md5sum ${cost(md5sum)}, ratio ${(ours.seconds / md5sum.seconds).toFixed(2)} (at most 3); ` +
      `200,000 frames: ${cost(longer)}, ratio ${(longer.seconds / ours.seconds).toFixed(2)} (at most 4)`,
  );
  expect(ours.stdout.split('\n')).toHaveLength(50_002);
});

test("exporting beside gdb's tfind loop", async () => {
  const script = join(scratchFolder(), 'loop.gdb');
  writeFileSync(
    script,
    'tfind start\nwhile $trace_frame >= 0\nprintf "=%d\\n", delta\ntfind\nend\n',
  );
  for (const frames of [500, 1000, 2000]) {
    const trace = await record(frames, 'delta');
    const [ours] = race(exporting(trace));
    const peer = runOnce([
      'gdb',
      '-nx',
      '-batch',
      '-ex',
      `target tfile ${trace}`,
      '-x',
      script,
      program(),
    ]);
    console.log(
      `${frames} frames: faultline ${cost(ours)}; gdb ${cost(peer)}, ${(peer.seconds / ours.seconds).toFixed(0)} times as long`,
    );
    expect(ours.stdout.match(/-?\d+$/gm)).toEqual(peer.stdout.match(/(?<=^=)-?\d+$/gm));
  }
});

test('the table and the plot at a million frames', async ({ open }) => {
  const trace = repeated(await record(10_000, 'total, history[1]'), 100);
  const { page, status } = await open([program(), trace]);
  const table = page.getByRole('grid', { name: 'Trace frames' });
  const statistics = page.getByRole('group', { name: 'Statistics' });
  await expect(statistics).toContainText('Count 1,000,000', { timeout: 120_000 });

  /** The median and the worst gap between painted frames, with the wheel turning in each. */
  const whileScrolling = (selector: string) =>
    page.locator(selector).evaluate(async (element) => {
      const gaps: number[] = [];
      for (let turn = 0, last = performance.now(); turn < 120; turn++) {
        const { left, top } = element.getBoundingClientRect();
        element.scrollTop += 5000;
        element.dispatchEvent(
          new WheelEvent('wheel', {
            deltaY: turn % 20 < 10 ? -20 : 20,
            clientX: left + 99,
            clientY: top,
          }),
        );
        await new Promise(requestAnimationFrame);
        gaps.push(-last + (last = performance.now()));
      }
      gaps.sort((a, b) => a - b);
      return `${gaps[60]!.toFixed(0)} ms a frame, ${gaps[114]!.toFixed(0)} ms at the 95th percentile`;
    });
  const took = async (action: () => Promise<void>) => ms(await timed(action));
  const figures = {
    idle: await whileScrolling('.status-bar'),
    scrolling: await whileScrolling('.trace-table'),
    zooming: await whileScrolling('.u-over'),
    'to the last row': await took(async () => {
      await table.press('End');
      await expect(status).toContainText('trace frame 999999');
    }),
    sorting: await took(async () => {
      await table.getByRole('button', { name: 'total' }).click();
      await expect(table).not.toContainText('999998');
    }),
    filtering: await took(async () => {
      await page.getByLabel('Filter frames').fill('frame >= 500000 && total != 0.5');
      await page.keyboard.press('Enter');
      await expect(statistics).toContainText('Count 500,000');
    }),
  };
  console.log(
    Object.entries(figures)
      .map((pair) => pair.join(': '))
      .join('; '),
  );
});
