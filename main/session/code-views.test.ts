import { execFileSync, spawn } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { breakAt } from '../../app/breakpoint-rules';
import { moduleAt } from '../../app/model/code';
import { labelAt, labelNameSchema } from '../../app/model/labels';
import { hexAddress } from '../../app/model/machine';
import { compileTo, fixture, scratchFolder } from '../../e2e/support/compile';
import { freePort, printed } from '../../e2e/support/live';
import { openSession } from '../../e2e/support/session';

/** A program with a stripped library, whose debug information is in a file that gdb cannot find. */
function build() {
  const folder = scratchFolder();
  const debugFile = compileTo(join(folder, 'elsewhere.debug'), fixture('code/lifetimes.c'), {
    flags: ['-shared', '-fPIC', '-Dmain=unused_main'],
  });
  const library = join(folder, 'libwork c++.so');
  execFileSync('strip', [debugFile, '-o', library]);
  const program = compileTo(join(folder, 'caller'), fixture('code/caller.c'), { flags: [library] });
  return { program, library, debugFile };
}

async function open(program: string, userData?: string) {
  const opened = await openSession(program, userData);
  onTestFinished(() => opened.session.close());
  const gdb = async (line: string) => opened.session.live.engine.commands.run(line);
  const addressOf = async (name: string) => /0x\w+/.exec(await gdb(`output/x &${name}`))![0];
  return { ...opened, gdb, addressOf };
}

test('labels follow their modules under ASLR, work in gdb, and are saved', async () => {
  const { program } = build();
  const userData = scratchFolder();
  const first = await open(program, userData);
  await first.ask.setLabel({ name: 'start', address: await first.addressOf('main') });
  await first.stopAfter(() => first.session.start(true));
  const before = await first.addressOf('work');
  await first.ask.setLabel({ name: 'first_name', address: before });
  await first.ask.setLabel({ name: 'job', size: 40, replaces: 'first_name' });
  await first.ask.setLabel({ name: 'port', address: '0x40001000' });
  expect(await first.gdb('output $first_name')).toBe('void');

  const rax = await first.gdb('output $rax');
  await expect(first.ask.setLabel({ name: 'rax', address: before })).rejects.toThrow(
    'is a register',
  );
  expect(await first.gdb('output $rax')).toBe(rax);
  await expect(first.ask.setLabel({ name: 'job', address: before })).rejects.toThrow('already');
  await first.session.close();

  const { session, store, gdb, addressOf, stopAfter, ask } = await open(program, userData);
  const placed = () => store.state.labels.map(({ name, address }) => `${name} ${address}`);
  await expect
    .poll(placed)
    .toEqual([`start ${await addressOf('main')}`, 'job undefined', 'port 0x40001000']);
  await gdb('set disable-randomization off');
  await stopAfter(() => session.start(true));
  const [main, work] = [await addressOf('main'), await addressOf('work')];
  expect(work).not.toBe(before);
  await expect.poll(placed).toEqual([`start ${main}`, `job ${work}`, 'port 0x40001000']);
  expect(await gdb('output/x $job + 16')).toBe(hexAddress(BigInt(work) + 16n));
  expect(await ask.resolveAddress('$job + 0x10')).toBe(hexAddress(BigInt(work) + 16n));

  await ask.removeLabel('job');
  expect(await gdb('output $job')).toBe('void');
});

test('a label reaches as far as its size, the next label or the next symbol', () => {
  const labels = [
    { name: 'a', address: '0x1000' },
    { name: 'b', address: '0x1100', size: 8 },
    { name: 'gone' },
  ];
  const at = (address: bigint, symbolOffset?: number) => labelAt(labels, address, symbolOffset);
  expect([0xfffn, 0x1000n, 0x1010n, 0x1107n, 0x1108n, 0x1400n].map((each) => at(each))).toEqual([
    undefined,
    'a',
    'a+16',
    'b+7',
    'a+264',
    undefined,
  ]);
  expect([at(0x1010n, 4), at(0x1010n, 32), at(0x1104n, 0)]).toEqual([undefined, 'a+16', 'b+4']);
  for (const name of ['', '1a', 'a b', 'a=1', '_exitcode', 'bpnum', 'pc', 'a\nkill'])
    expect(labelNameSchema.safeParse(name).success).toBe(false);
});

test("a library's symbols load on request, and from a file, in this run and the next", async () => {
  const { program, library: path, debugFile } = build();
  const { session, ask, gdb, stopAfter } = await open(program);
  const status = async () =>
    (await ask.modules(undefined)).find((module) => module.path === path)?.symbols;
  expect(await ask.modules(undefined)).toMatchObject([
    { path: program, symbols: 'debug', willMove: true },
  ]);
  await gdb('set auto-solib-add off');
  await stopAfter(() => session.start(true));
  expect(await status()).toBe('not-loaded');
  await ask.loadSymbols({ path });
  expect(await status()).toBe('names');

  await expect(ask.loadSymbols({ path, debugFile: path })).rejects.toThrow('no debug information');
  await expect(ask.loadSymbols({ path, debugFile: program })).rejects.toThrow(
    'not from this build',
  );
  await expect(ask.loadSymbols({ path, debugFile: fixture('code/caller.c') })).rejects.toThrow(
    'not an ELF file',
  );
  await ask.loadSymbols({ path, debugFile });
  expect(await status()).toBe('debug');

  await gdb('set disable-randomization off');
  await stopAfter(() => session.start(true));
  await ask.addBreakpoint(breakAt({ spec: 'consume' }));
  const { stop } = await stopAfter(() => ask.resume({ allThreads: false }));
  expect(stop?.frame).toMatchObject({ function: 'consume', file: fixture('code/lifetimes.c') });
});

test("finds the files of a server's program when they are on this machine too", async () => {
  const { program, library } = build();
  const { session, ask, until, gdb, stopAfter, addressOf } = await open(program);
  const address = `127.0.0.1:${await freePort()}`;
  const server = spawn('gdbserver', ['--once', address, program]);
  onTestFinished(() => void server.kill('SIGKILL'));
  await printed(server, /Listening/);
  await session.open({ kind: 'remote', address });
  await until(({ phase }) => phase === 'stopped');
  await gdb('break main');
  await stopAfter(() => ask.resume({ allThreads: false }));

  const modules = await ask.modules(undefined);
  expect(moduleAt(modules, BigInt(await addressOf('main')))).toMatchObject({
    file: program,
    isProgram: true,
    symbols: 'debug',
  });
  expect(moduleAt(modules, BigInt(await addressOf('work')))).toMatchObject({
    file: library,
    symbols: 'names',
  });
});

test("a program's labels do not carry over to one that it executes", async () => {
  const { session, store, ask, gdb, stopAfter } = await open('/usr/bin/env');
  const [program] = await ask.modules(undefined);
  await ask.setLabel({ name: 'first', address: program!.entry });
  await gdb('set args /bin/true');
  await gdb('catch exec');
  await stopAfter(() => session.start(false));
  await expect.poll(() => store.state.labels).toEqual([{ name: 'first', module: '' }]);
});
