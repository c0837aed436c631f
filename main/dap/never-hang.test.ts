import { readFileSync } from 'node:fs';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { expect, onTestFinished, test } from 'vitest';
import type { DapClient } from '../../e2e/support/dap';
import { startAdapter } from '../../e2e/support/dap-test';
import { EXTREMES, type Extreme, extreme, serverBehindLink } from '../../e2e/support/extremes';

const launch = ({ program, args, stop }: Extreme) =>
  startAdapter().open('launch', { program, args }, stop);

async function attachBehindLink(chosen: Extreme) {
  const link = await serverBehindLink(chosen);
  onTestFinished(() => link.close());
  const configuration = { target: link.address, program: chosen.program };
  const client = await startAdapter().open('attach', configuration, chosen.stop);
  expect(await client.run()).toMatchObject({ reason: 'attach' });
  return { client, link };
}

/** As Neovim asks, with no limit on anything, and then for the children of every local. */
async function showStop(client: DapClient) {
  const { threads } = (await client.threadsRequest()).body;
  const { threadId } = client;
  const { stackFrames, totalFrames } = await client.ask<Dap.StackTraceResponse>('stackTrace', {
    threadId,
  });
  const locals = await client.locals(stackFrames[0]);
  expect(locals.witness?.value).toBe('42');
  for (const local of Object.values(locals).filter((one) => one.variablesReference))
    expect((await client.children(local).catch(() => [])).length).toBeLessThanOrEqual(1000);
  return { threads, stackFrames, totalFrames };
}

test('shows the stop of each extreme program, and pauses it', { timeout: 300_000 }, async () => {
  const client = await launch(extreme('plain'));
  await client.run();
  for (const [name, make] of Object.entries(EXTREMES)) {
    const { program, args, stop } = make(1);
    await client.breakIn(stop.file, [{ line: stop.line }]);
    await client.until('restart', { arguments: { program, args } });
    const { threads, stackFrames, totalFrames } = await showStop(client);
    if (name.includes('threads')) expect(threads).toHaveLength(1000);
    if (/frames|endless/.test(name)) expect(totalFrames, name).toBe(stackFrames.length + 1);
    const { source, line } = stackFrames[0]!;
    const places = await client.ask<Dap.BreakpointLocationsResponse>('breakpointLocations', {
      source,
      line,
    });
    expect(places, name).toEqual({ breakpoints: [{ line }] });
    await client.breakIn(stop.file, []);
    await client.continueRequest({ threadId: client.threadId });
    expect(await client.until('pause'), name).toMatchObject({ reason: 'pause' });
  }
  await client.finish('terminate');
});

test('never loses a pause that comes hard on a resume', async () => {
  const client = await launch(extreme('plain'));
  await client.run();
  for (let round = 0; round < 60; round++) {
    const resumed = client.continueRequest({ threadId: 1 });
    expect(await client.until('pause')).toMatchObject({ reason: 'pause' });
    await resumed;
  }
});

test('holds back a program that prints more than the editor reads', async () => {
  const bytes = 5_000_000;
  const client = await launch(extreme('flood', bytes));
  let received = 0;
  client.on('output', ({ body }: Dap.OutputEvent) => {
    if (body.category === 'stdout') received += body.output.length;
  });
  const started = client.next<Dap.ProcessEvent>('process');
  await Promise.all([started, client.next('output'), client.configurationDoneRequest()]);
  client.process.stdout.pause();
  const before = received;
  const paused = client.until('pause');
  const status = `/proc/${(await started).systemProcessId}/status`;
  await expect.poll(() => readFileSync(status, 'utf8')).toContain('tracing stop');
  client.process.stdout.resume();
  expect(await paused).toMatchObject({ reason: 'pause' });
  expect(received - before).toBeLessThan(2_000_000);
  expect(await client.until('continue')).toMatchObject({ reason: 'breakpoint' });
  expect(client.output.stdout).toMatch(/0\nthe flood is over\n$/);
  expect(received).toBe(bytes + 'the flood is over\n'.length);
});

test.each(['a process', 'a server'])(
  'gets out of a call that never returns, in %s',
  async (kind) => {
    const plain = extreme('plain');
    const client =
      kind === 'a process' ? await launch(plain) : (await attachBehindLink(plain)).client;
    await client.until(kind === 'a process' ? 'configurationDone' : 'continue');
    const call = (expression: string) => {
      const outcome = client.evaluateRequest({ expression, context: 'repl' });
      return outcome.then(() => 'answered').catch((error: Error) => error.message);
    };
    const witness = async () => {
      const frames = await client.frames();
      return (await client.locals(frames.find(({ name }) => name === 'plain'))).witness?.value;
    };

    const cancelled = call('forever()');
    await client.send('cancel', { requestId: client.lastSeq });
    expect(await cancelled).toBe('cancelled');
    await expect.poll(witness).toBe('42');

    // A command has no time limit, so only Pause ends this one.
    const paused = call('> print forever()');
    await client.pauseRequest({ threadId: 1 });
    expect(await paused).not.toBe('answered');
    await expect.poll(witness).toBe('42');

    const abandoned = call('> print forever()');
    await client.next('progressStart');
    await client.finish('terminate');
    expect(await abandoned).toBe('cancelled');
  },
);

test('lists 150 threads behind a slow link, and answers when it goes silent', async () => {
  const { client, link } = await attachBehindLink(extreme('threads', 150));
  await client.until('continue');
  link.delayMs = 20;
  const before = link.replies;
  expect((await showStop(client)).threads).toHaveLength(150);
  expect(link.replies - before).toBeLessThan(100);

  await client.continueRequest({ threadId: client.threadId });
  link.silent = true;
  await client.pauseRequest({ threadId: 1 });
  const stuck = client
    .breakIn(extreme('plain').stop.file, [])
    .catch((error: Error) => error.message);
  await client.send('cancel', { requestId: client.lastSeq });
  expect(await stuck).toBe('cancelled');
  expect((await client.threadsRequest()).body.threads).toHaveLength(150);
  await client.finish('disconnect');
});
