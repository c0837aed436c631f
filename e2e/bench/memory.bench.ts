import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { expect, test } from '@playwright/test';
import { breakAt } from '../../app/breakpoint-rules';
import { scratchFolder } from '../support/compile';
import { line, program, source } from '../support/live';
import { openSession } from '../support/session';
import { median, ms, timeEach, timed } from './figures';

const RUNS = 3;

test("memory in bulk, beside gdb's own commands", async () => {
  test.setTimeout(600_000);
  const { session, store, ask, stopAfter } = await openSession(program('large.c'));
  await ask.addBreakpoint(breakAt({ file: source('large.c'), line: line('large.c', 'all set') }));
  await stopAfter(() => ask.start({ stopAtMain: false }));
  const at = () => ({ generation: store.state.generation, frame: { threadId: 1, level: 0 } });
  const race = async (title: string, ours: () => unknown, command: string) => {
    const own = median(await timeEach(RUNS, () => Promise.resolve(ours())));
    const peer = median(await timeEach(RUNS, () => session.live.engine.commands.run(command)));
    console.log(`${title}: ${ms(own)}; gdb ${ms(peer)}; ratio ${(own / peer).toFixed(2)}`);
  };
  const [path, theirs] = [join(scratchFolder(), 'ours'), join(scratchFolder(), 'theirs')];
  const start = await ask.locateMemory({ ...at(), expression: 'block' });

  const range = { start, length: 64 << 20 };
  const search = async () => {
    const { matches } = await ask.searchMemory({
      ...at(),
      pattern: Buffer.from('needle\0'),
      range,
    });
    expect(matches).toHaveLength(1);
  };
  await race('Search 64 MB', search, 'find block, +sizeof block, "needle"');
  for (const [format, megabytes] of [
    ['binary', 64],
    ['srec', 4],
  ] as const) {
    const subject = { start, end: `+${megabytes << 20}` };
    await race(
      `Dump ${megabytes} MB as ${format}`,
      () => ask.dumpMemory({ ...at(), subject, format, path }),
      `dump ${format} memory ${theirs} block block+${megabytes << 20}`,
    );
    await race(
      `Restore ${megabytes} MB from ${format}`,
      () => ask.restoreMemory({ ...at(), path, format, bias: 'block', start: '', end: '' }),
      `restore ${path} ${format === 'binary' ? 'binary ' : ''}block`,
    );
  }
  for (const format of ['ihex', 'srec'] as const) {
    await ask.dumpMemory({ ...at(), subject: { start, end: `+${16 << 20}` }, format, path });
    const delays = monitorEventLoopDelay({ resolution: 1 });
    delays.enable();
    const took = await timed(async () =>
      ask.restoreMemory({ ...at(), path, format, bias: 'block', start: '', end: '' }),
    );
    delays.disable();
    console.log(`Restore 16 MB from ${format}: ${ms(took)}; longest stall ${ms(delays.max / 1e6)}`);
  }
  await race(
    'Read 1,000,000 floats for a plot',
    () => ask.readArray({ ...at(), expression: 'samples', length: '', member: '' }),
    `dump binary memory ${theirs} samples samples+1000000`,
  );
  await session.close();
});
