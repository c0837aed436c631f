import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { compile, fixture, lineOf, projectRoot } from '../support/compile';
import { DapClient, FULL_EDITOR } from '../support/dap';
import { median, ms, timeEach } from './figures';

const PEER = 'cdt-gdb-adapter';
const PEER_VERSION = '1.7.0';
const ROUNDS = 10;
const STEPS = 100;

/** Only this benchmark needs the peer, so it is no dependency of the project. */
function installPeer(): string {
  const prefix = join(projectRoot, 'node_modules/.cache', `${PEER}-${PEER_VERSION}`);
  const entry = join(prefix, 'node_modules', PEER, 'dist/debugAdapter.js');
  if (!existsSync(entry)) {
    const options = ['--prefix', prefix, '--ignore-scripts', '--no-audit', '--loglevel=error'];
    execFileSync('npm', ['install', ...options, `${PEER}@${PEER_VERSION}`], { stdio: 'inherit' });
  }
  return entry;
}

/** Brings an adapter to the loop, and says how long it took to answer and to get there. */
async function startAtLoop(adapter?: string[]) {
  const [program, file] = [compile('stepping.cpp'), fixture('stepping.cpp')];
  const start = performance.now();
  const client = new DapClient({ adapter });
  const initialized = client.next('initialized');
  await client.initializeRequest(FULL_EDITOR);
  const answered = performance.now() - start;
  await Promise.all([client.send('launch', { program }), initialized]);
  await client.breakIn(file, [{ line: lineOf(file, 'a0 += i') }]);
  await client.run();
  const stopped = performance.now() - start;
  await client.breakIn(file, []);
  return { client, answered, stopped };
}

async function stop(client: DapClient): Promise<void> {
  await client.disconnectRequest();
  client.process.kill();
}

/** One request after another, which hides none of either adapter's time. */
async function stepAndRefresh(client: DapClient) {
  await client.until('next');
  await client.threadsRequest();
  return client.locals((await client.frames())[0]);
}

const compare = (what: string, ours: number[], theirs: number[], target = '') =>
  console.log(
    `${what}: ${ms(median(ours))}; ${PEER} ${ms(median(theirs))}; ratio ${(median(ours) / median(theirs)).toFixed(2)}${target}`,
  );

test(`next, threads, stackTrace, scopes and variables, beside ${PEER}`, async () => {
  const clients = [(await startAtLoop()).client, (await startAtLoop([installPeer()])).client];
  const times: number[][] = [[], []];
  for (const client of clients)
    expect(Object.keys(await stepAndRefresh(client)).length).toBeGreaterThanOrEqual(20);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, client] of clients.entries())
      times[at]!.push(...(await timeEach(STEPS, () => stepAndRefresh(client))));
  }
  await Promise.all(clients.map(stop));
  compare('step and refresh', times[0]!, times[1]!, ' (target 0.5)');
});

test(`start-up, beside ${PEER}`, async () => {
  const runs: Awaited<ReturnType<typeof startAtLoop>>[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, adapter] of [undefined, [installPeer()]].entries()) {
      const run = await startAtLoop(adapter);
      runs[at]!.push(run);
      await stop(run.client);
    }
  }
  for (const [what, key] of [
    ['to the answer to initialize', 'answered'],
    ['to the first breakpoint', 'stopped'],
  ] as const) {
    const [ours, theirs] = runs.map((all) => all.map((run) => run[key]));
    compare(what, ours!, theirs!);
  }
});
