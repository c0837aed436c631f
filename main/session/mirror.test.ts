import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { breakAt } from '../../app/breakpoint-rules';
import { StaleError, UserError } from '../../app/errors';
import { program } from '../../e2e/support/live';
import { consoleOf, openSession } from '../../e2e/support/session';
import { numberOf, textOf, tupleOf, tuplesOf } from '../gdb/mi/fields';
import { type MiCommand, mi } from '../gdb/mi/quoting';

type Opened = Awaited<ReturnType<typeof openSession>>;
type Request = (ask: Opened['ask'], n: number, id: number) => unknown;

const PATIENCE = { timeout: 15_000, interval: 10 };
const PLACES = ['tick', 'work', 'main', 'usleep', 'not_loaded_yet'];
const place = (n: number) => PLACES[n % PLACES.length]!;
const thread = (n: number) => 1 + (n % 3);
const step =
  (kind: 'over' | 'into' | 'out' | 'instruction'): Request =>
  (ask) =>
    ask.step({ kind, repeat: false });

/** Each action as typed at the console, and as a request. `id` is a breakpoint's number. */
const ACTIONS: Record<string, [(n: number, id: number) => string, Request]> = {
  break: [(n) => `break ${place(n)}`, (ask, n) => ask.addBreakpoint(breakAt({ spec: place(n) }))],
  tbreak: [
    (n) => `tbreak ${place(n)}`,
    (ask, n) => ask.addBreakpoint(breakAt({ spec: place(n) }, { temporary: true })),
  ],
  delete: [(_, id) => `delete ${id}`, (ask, _, id) => ask.removeBreakpoints([id])],
  enable: [
    (n, id) => `${n % 2 ? 'enable' : 'disable'} ${id}`,
    (ask, n, id) => ask.enableBreakpoints({ ids: [id], enabled: n % 2 === 1 }),
  ],
  condition: [
    (n, id) => `condition ${id} ticks[0] >= ${n}`,
    (ask, n, id) =>
      ask.changeBreakpoints({ ids: [id], changes: { condition: `ticks[1] >= ${n}` } }),
  ],
  ignore: [
    (n, id) => `ignore ${id} ${n % 3}`,
    (ask, n, id) => ask.changeBreakpoints({ ids: [id], changes: { ignoreCount: n % 3 } }),
  ],
  run: [() => 'run &', (ask, n) => ask.start({ stopAtMain: n % 2 === 0 })],
  continue: [() => 'continue &', (ask) => ask.resume({ allThreads: false })],
  pause: [() => 'interrupt', (ask) => ask.pause(undefined)],
  next: [() => 'next &', step('over')],
  step: [() => 'step &', step('into')],
  finish: [() => 'finish &', step('out')],
  stepi: [() => 'stepi &', step('instruction')],
  thread: [(n) => `thread ${thread(n)}`, (ask, n) => ask.select({ threadId: thread(n), level: 0 })],
  frame: [
    (n) => ['up', 'down', 'frame 1'][n % 3]!,
    (ask, n) => ask.select({ threadId: thread(n), level: 1 }),
  ],
  kill: [() => 'kill', (ask) => ask.end('kill')],
};

async function byGdb({ session }: Opened) {
  const query = (command: MiCommand) =>
    session.live.engine.stack.request(null, command).then(({ data }) => data);
  const listed = await query(mi`-thread-info`);
  const threads = tuplesOf(listed, 'threads').map((row) => ({
    id: numberOf(row, 'id'),
    running: row.state === 'running',
  }));
  const isStopped = threads.length > 0 && threads.every(({ running }) => !running);
  const frame = isStopped ? tupleOf(await query(mi`-stack-info-frame`), 'frame')! : undefined;
  const table = tupleOf(await query(mi`-break-list`), 'BreakpointTable')!;
  return {
    threads,
    at: frame && [numberOf(listed, 'current-thread-id'), numberOf(frame, 'level'), frame.addr],
    // The engine keeps a breakpoint of its own, until main is reached.
    breakpoints: tuplesOf(table, 'body')
      .filter((row) => row['original-location'] !== '-qualified -function main')
      .map((row) => ({
        id: numberOf(row, 'number'),
        enabled: row.enabled === 'y',
        condition: textOf(row, 'cond') ?? '',
        hits: numberOf(row, 'times'),
        ignore: numberOf(row, 'ignore') ?? 0,
        pending: row.addr === '<PENDING>',
      })),
  };
}

function bySession({ store }: Opened) {
  const { state, breakpoints } = store.snapshot();
  const { threadId, frame } = state.selection ?? {};
  return {
    threads: state.threads.map(({ id, running }) => ({ id, running })),
    at: state.phase === 'stopped' ? [threadId, frame?.level, frame?.pc] : undefined,
    breakpoints: breakpoints.map(({ id, definition, hits, ignoreRemaining, pending }) => ({
      id,
      enabled: definition.enabled,
      condition: definition.condition,
      hits,
      ignore: ignoreRemaining,
      pending,
    })),
  };
}

const action = fc.record({
  name: fc.constantFrom(...Object.keys(ACTIONS), 'break', 'continue', 'pause', 'next', 'thread'),
  typed: fc.boolean(),
  n: fc.nat(29),
});

it('agrees with gdb after every action of a random series', async () => {
  const length = Number(process.env.FAULTLINE_ACTIONS ?? 120);
  const [series] = fc.sample(fc.noBias(fc.array(action, { minLength: length })), 1);
  const opened = await openSession(program('threads.cpp'));
  const { type } = consoleOf(opened);
  const done: string[] = [];
  try {
    await type('set confirm off');
    await type('set breakpoint pending on');
    for (const { name, typed, n } of series!.slice(0, length)) {
      const { breakpoints, state } = opened.store.snapshot();
      const id = breakpoints[n % breakpoints.length]?.id ?? 1;
      const [line, request] = ACTIONS[state.threads.length === 0 && n % 2 ? 'run' : name]!;
      done.push(`${typed ? '(gdb)' : 'request'} ${line(n, id)}`);
      try {
        await (typed ? type(line(n, id)) : request(opened.ask, n, id));
      } catch (error) {
        if (!(error instanceof UserError || error instanceof StaleError)) throw error;
      }
      await vi.waitFor(async () => {
        const truth = await byGdb(opened);
        expect(bySession(opened), done.slice(-8).join('\n')).toEqual(truth);
      }, PATIENCE);
    }
  } finally {
    await opened.session.close();
  }
});
