import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { breakAt } from '../../app/breakpoint-rules';
import { StaleError } from '../../app/errors';
import { type Extreme, extreme, serverBehindLink } from '../../e2e/support/extremes';
import { openSession } from '../../e2e/support/session';
import { type MiCommand, mi } from '../gdb/mi/quoting';
import { PauseWait } from '../gdb/pause-wait';
import { readThread } from '../gdb/thread-details';

/** Runs to the case's stop, in a process of its own or behind a server. */
async function stopIn(wanted: Extreme, where = 'local') {
  const { program, args, stop } = wanted;
  const link = where === 'remote' ? await serverBehindLink(wanted) : undefined;
  const opened = await openSession(
    link ? { kind: 'remote', address: link.address, program } : { kind: 'launch', program, args },
  );
  onTestFinished(() => opened.session.close().finally(() => link?.close()));
  const { ask, store, stopAfter, until } = opened;
  await until(({ phase }) => phase === (link ? 'stopped' : 'ready'));
  await ask.addBreakpoint(breakAt(stop, { temporary: true }));
  const { selection } = await stopAfter(() =>
    link ? ask.resume({ allThreads: true }) : ask.start({ stopAtMain: false }),
  );
  const here = () => ({
    generation: store.state.generation,
    frame: { threadId: selection!.threadId, level: 0 },
  });
  const locals = async () =>
    Object.fromEntries((await ask.locals(here())).map((local) => [local.name, local]));
  const watch = async (expression: string) =>
    ask.evaluate({ ...here(), expression, allowCalls: true });
  const page = async ({ ref }: { ref: number }, from = 0) =>
    (await ask.children({ ...here(), ref, from, count: 100 })).variables;
  return { ...opened, link: link!, here, locals, watch, page };
}

it.each([0, 1])('shows the first page of unconstructed containers, on stack %i', async (kind) => {
  const { locals, page } = await stopIn(extreme('unconstructed', kind));
  const all = await locals();
  expect(all.witness?.value).toBe('42');
  expect(all.index).toMatchObject({ value: 'Not constructed yet, or corrupt', expandable: false });
  for (const local of Object.values(all).filter(({ expandable }) => expandable))
    expect((await page(local).catch(() => [])).length).toBeLessThanOrEqual(100);
});

it('pages through huge arrays', async () => {
  const { ask, here, locals, page } = await stopIn(extreme('arrays'));
  const { big, grid, many } = await locals();
  expect(big).toMatchObject({ length: 1_000_000, expandable: true });
  expect(big?.value).toMatch(/^\{0 <repeats .*…\}$/);
  const [first] = await page(big!, 5000);
  expect(first).toMatchObject({ name: '[5000]', value: '5' });
  expect(await ask.expressionOf({ ...here(), ref: first!.ref })).toBe('big[5000]');
  const rows = await page(grid!);
  expect(rows[1]?.value).toMatch(/^\{0, 0, 5, /);
  expect((await page(rows[1]!))[2]?.value).toBe('5');
  expect(await page(many!)).toHaveLength(100);
});

it('shows cycles, a member of its own type and awkward text', async () => {
  const { locals, page } = await stopIn(extreme('cycles'));
  const { chain, colour, awkward } = await locals();
  expect((await page(chain!)).slice(0, 5).map(({ value }) => value)).toEqual([...'12312']);
  expect(colour?.value).toBe('{red = 128}');
  expect((await page(colour!)).find(({ name }) => name === 'white')?.value).toContain('255');
  expect(awkward?.value).toMatch(/^"\\",'\\\\\{\}\\377\\200\\n=/);
  expect((await page(awkward!))[1]?.value).toBe("44 ','");
});

it.each(['deep', 'endless'])('pages a stack that is %s, and steps on it', async (which) => {
  const { ask, here, until, stopAfter } = await stopIn(extreme(which, 500_000));
  const { generation, frame } = here();
  const { frames, more } = await ask.frames({ generation, ...frame, from: 100, count: 50 });
  expect([frames.length, more]).toEqual([50, true]);
  await ask.step({ kind: 'over', repeat: false });
  await until(({ phase }) => phase === 'running');
  expect((await stopAfter(() => ask.pause(undefined))).stop?.reason.kind).toBe('pause');
});

describe.each(['local', 'remote'])('a call into a %s program', (where) => {
  it('is abandoned by Cancel, Pause or a crash, and leaves the stop as it was', async () => {
    const { ask, store, until, watch, locals } = await stopIn(extreme('plain'), where);
    const { stop } = store.state;
    for (const [expression, end] of [
      ['forever()', ask.cancel],
      ['lazy[0]', ask.pause],
    ] as const) {
      const result = watch(expression);
      await until(({ busy }) => busy === 'Calling a function');
      await end(undefined);
      expect((await result).value).toContain('did not return');
      expect((await watch(expression)).value).toContain('did not return');
    }
    expect((await watch('crash()')).value).toContain('The call crashed');
    expect((await watch('lazy[4]')).value).toBe('8');
    expect((await locals()).witness?.value).toBe('42');
    expect(store.state).toMatchObject({ stop, busy: null, phase: 'stopped' });
  });

  it('can be paused or stopped when it was typed at the console', async () => {
    const { ask, session, until, locals, stopAfter } = await stopIn(extreme('plain'), where);
    const call = async () => {
      session.terminalInput('console', 'print forever()\r');
      await until(({ busy }) => busy === 'Calling a function');
    };
    await call();
    await ask.pause(undefined);
    await until(({ busy }) => busy === null);
    await expect.poll(async () => (await locals()).witness?.value).toBe('42');
    await call();
    expect((await stopAfter(() => ask.end('kill'))).stop?.reason.kind).toBe('killed');
  });
});

it('drops a disassembly that a resume has overtaken, which would crash gdb', async () => {
  const { ask, session, store, stopAfter } = await stopIn(extreme('plain'), 'remote');
  const { stack, execution } = session.live.engine;
  const pc = store.state.selection!.frame!.pc;
  const resumed = execution.resume();
  const decoded = stack.request(null, mi`-data-disassemble -s ${pc} -e ${`${pc}+64`} -- 0`);
  await expect(decoded).rejects.toThrow(StaleError);
  await resumed;
  expect((await stopAfter(() => ask.pause(undefined))).stop?.reason.kind).toBe('pause');
});

it('gives a call up by itself', async () => {
  const { watch } = await stopIn(extreme('plain'));
  expect((await watch('forever()')).value).toContain('did not return');
});

it("never fetches a server's list of threads, which gdb has read at the stop", async () => {
  const opened = await stopIn(extreme('threads', 150), 'remote');
  const { ask, link, session, store, here, stopAfter } = opened;
  await ask.signals(undefined);
  await ask.resume({ allThreads: true });
  await ask.signals(undefined);
  const before = link.threadLists;
  await stopAfter(() => ask.pause(undefined));
  await session.live.engine.commands.run('echo');
  const details = await ask.threadDetails({ ...here(), threadIds: [1, 150] });
  await ask.select({ threadId: 1, level: 0 });
  await expect(
    session.live.engine.execution.step('out', { threadId: 1, level: 2 }),
  ).rejects.toThrow('outermost');
  expect(link.threadLists - before).toBe(1);
  expect(store.state.inferiors[0]?.program).toMatch(/extremes$/);
  expect(details).toMatchObject([{ name: 'extremes' }, { name: 'extremes' }]);
  const gdb = { attempt: (command: MiCommand) => session.live.engine.stack.request(null, command) };
  expect(details).toEqual([...(await readThread(gdb, 1)), ...(await readThread(gdb, 150))]);
});

it('answers Pause, and a second Stop, when the server has gone silent', async () => {
  const { ask, link, until, store } = await stopIn(extreme('threads', 100), 'remote');
  await ask.resume({ allThreads: true });
  await until(({ phase }) => phase === 'running');
  // gdb answers once it has finished resuming.
  await ask.signals(undefined);
  link.silent = true;
  // The wait must end because the user says so.
  vi.spyOn(PauseWait.prototype, 'patienceLeft').mockReturnValue(1e6);
  onTestFinished(() => void vi.restoreAllMocks());
  await ask.pause(undefined);
  await until(({ busy }) => busy === 'Pausing 100 threads');
  const ended = ask.end('detach');
  expect(store.state.busy).toBe('Stopping');
  await until(({ busy }) => busy === 'Stopping. Stop again to drop the connection');
  await Promise.all([ended, ask.end('detach')]);
  expect(store.state.lostReason).toContain('The server did not answer Stop');
});
